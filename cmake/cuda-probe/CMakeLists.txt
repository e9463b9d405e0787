# Cuda.cmake configures this first, because enable_language cannot fail without ending the whole run.
cmake_minimum_required(VERSION 3.22)
project(probe LANGUAGES CUDA)
file(WRITE ${PROJECT_BINARY_DIR}/probe.cu "#include <functional>\n#include <span>\n__global__ void probe() {}\nint main() {}\n")
try_compile(works ${PROJECT_BINARY_DIR} ${PROJECT_BINARY_DIR}/probe.cu COMPILE_DEFINITIONS -std=c++20 OUTPUT_VARIABLE output)
if(NOT works)
    message(FATAL_ERROR "${output}")
endif()
