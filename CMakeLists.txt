cmake_minimum_required(VERSION 3.22)
project(spriss VERSION 0.3.0 DESCRIPTION "Frequent k-mers of sequencing reads, from a sample of the reads" LANGUAGES CXX)

set(SPRISS_CUDA AUTO CACHE STRING "Build the CUDA engine: ON, OFF, AUTO if nvcc works, or DRIVER if there is also a driver")
set(SPRISS_LIBRARIES AUTO CACHE STRING "Use the optional libraries: ON, OFF, or AUTO for those that are found")
option(SPRISS_MODULE "Build the Python module" OFF)
option(SPRISS_ALL_CARDS "Compile for every GPU that the toolkit supports, as for a package" OFF)
set(SPRISS_SANITIZE "" CACHE STRING "Sanitizers for -fsanitize=, such as address,undefined or thread")
option(SPRISS_WERROR "Make warnings errors" OFF)
set(SPRISS_PTX_RUNNER "" CACHE PATH "The sources of the PTX runner, on which the tests then run the CUDA engine")
option(SPRISS_BENCHMARKS "Build the programs of bench/" OFF)
if(PROJECT_IS_TOP_LEVEL)
    option(BUILD_TESTING "Build the tests, and the programs of bench/" ON)
else()
    set(BUILD_TESTING OFF)
endif()

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Cuda.cmake)

# Fused multiply-add is off, because it would make plans and tables differ between x86 and ARM.
add_library(spriss_flags INTERFACE)
target_compile_options(spriss_flags INTERFACE
    "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wshadow;-Wconversion;-Wno-missing-field-initializers;-ffp-contract=off;-fno-semantic-interposition>"
    "$<$<AND:$<COMPILE_LANGUAGE:CXX>,$<BOOL:${SPRISS_WERROR}>>:-Werror>"
    # For a parent project that sets no build type.
    "$<$<AND:$<COMPILE_LANGUAGE:CXX>,$<CONFIG:>>:-O3>"
    # GCC 12 reports overlaps that cannot happen inside std::string.
    "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-restrict>")
add_library(spriss_settings INTERFACE)
target_include_directories(spriss_settings INTERFACE include src)
target_link_libraries(spriss_settings INTERFACE spriss_flags fmt::fmt Threads::Threads)
if(SPRISS_SANITIZE)
    add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-fsanitize=${SPRISS_SANITIZE};-fno-sanitize-recover=all;-D_GLIBCXX_ASSERTIONS>")
    add_link_options(-fsanitize=${SPRISS_SANITIZE})
endif()

add_subdirectory(src)
if(SPRISS_BENCHMARKS OR BUILD_TESTING)
    add_subdirectory(bench)
endif()
if(SPRISS_MODULE)
    add_subdirectory(python)
endif()
if(NOT SKBUILD)
    include(cmake/Install.cmake)
endif()
if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(tests)
endif()
