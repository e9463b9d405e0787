add_executable(spriss-simulate simulate.cpp)
target_link_libraries(spriss-simulate PRIVATE spriss_settings)
