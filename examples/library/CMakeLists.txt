cmake_minimum_required(VERSION 3.22)
project(most_frequent CXX)

find_package(spriss 0.1 REQUIRED)
add_executable(most_frequent most_frequent.cpp)
target_link_libraries(most_frequent PRIVATE spriss::spriss)
