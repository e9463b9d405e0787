add_executable(spriss-simulate simulate.cpp)
target_link_libraries(spriss-simulate PRIVATE spriss_settings)

find_package(benchmark REQUIRED)
add_executable(spriss-inner-loops inner_loops.cpp)
target_link_libraries(spriss-inner-loops PRIVATE spriss_host spriss_gpu benchmark::benchmark)
set_target_properties(spriss-inner-loops PROPERTIES LINKER_LANGUAGE CXX)

add_custom_target(bench-programs DEPENDS spriss spriss-simulate spriss-inner-loops)
