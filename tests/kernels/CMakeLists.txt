# The tests that need nvcc. Those of the stand-in are in the folder above.
add_library(kernel_tests OBJECT cut_test.cu)
target_link_libraries(kernel_tests PRIVATE test_support)
target_sources(spriss-tests PRIVATE $<TARGET_OBJECTS:kernel_tests>)

# The program and the engine's tests again, with the PTX runner in place of the CUDA runtime. It interprets the PTX of
# the same objects that the real program has.
if(SPRISS_PTX_RUNNER)
    include(ExternalProject)
    set(runner_library ${PROJECT_BINARY_DIR}/ptx-runner/lib/libcudart_static.a)
    ExternalProject_Add(ptx_runner SOURCE_DIR ${SPRISS_PTX_RUNNER} BINARY_DIR ${PROJECT_BINARY_DIR}/ptx-runner
                        CMAKE_ARGS -DBUILD_TESTING=OFF BUILD_ALWAYS ON BUILD_BYPRODUCTS ${runner_library} INSTALL_COMMAND "")
    target_compile_options(spriss_gpu PRIVATE --no-compress -lineinfo)
    target_compile_options(kernel_tests PRIVATE --no-compress -lineinfo)
    add_executable(spriss-ptx $<TARGET_OBJECTS:spriss_gpu>)
    target_link_libraries(spriss-ptx PRIVATE spriss_main spriss_commands)
    add_executable(spriss-ptx-tests $<TARGET_OBJECTS:spriss_gpu> $<TARGET_OBJECTS:kernel_tests>)
    target_link_libraries(spriss-ptx-tests PRIVATE test_support)
    foreach(target spriss-ptx spriss-ptx-tests)
        target_link_libraries(${target} PRIVATE spriss_host ${runner_library} ${CMAKE_DL_LIBS})
        set_target_properties(${target} PROPERTIES LINKER_LANGUAGE CXX CUDA_RUNTIME_LIBRARY None)
        add_dependencies(${target} ptx_runner)
    endforeach()
endif()
