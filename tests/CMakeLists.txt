find_package(GTest 1.12 REQUIRED)
# Whatever the program is built with, the tests take streams from these.
pkg_check_modules(Compressors REQUIRED IMPORTED_TARGET libisal libdeflate)
include(GoogleTest)

add_library(test_support OBJECT support/main.cpp support/support.cpp support/gzip.cpp host/engine_test.cpp)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC spriss_host GTest::gmock)
target_compile_definitions(test_support PRIVATE "SPRISS_ALLOWED_SKIPS=\"${CMAKE_CURRENT_SOURCE_DIR}/allowed-skips.txt\"")
# How many seeds each property is tried on. Sanitizers are slow, so under them scripts/sanitize chooses.
set(seeds ENVIRONMENT SPRISS_SEEDS=600)
if(SPRISS_SANITIZE)
    set(seeds)
    target_compile_definitions(test_support PRIVATE SPRISS_SANITIZED)
endif()

file(GLOB host_tests CONFIGURE_DEPENDS host/*/*_test.cpp)
add_library(host_tests OBJECT ${host_tests} support/forms.cpp)
target_link_libraries(host_tests PUBLIC test_support PkgConfig::Compressors)
if(NOT DEFINED CMAKE_UNITY_BUILD)
    set_target_properties(host_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 5)
endif()
add_executable(spriss-tests)
target_link_libraries(spriss-tests PRIVATE host_tests test_support spriss_host spriss_gpu)
set_target_properties(spriss-tests PROPERTIES LINKER_LANGUAGE CXX)
find_package(CUDAToolkit QUIET)
if(CUDAToolkit_FOUND)
    target_sources(spriss-tests PRIVATE kernels/philox_test.cpp)
    target_include_directories(spriss-tests SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
    set_source_files_properties(kernels/philox_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()
gtest_discover_tests(spriss-tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES TEST_FILTER "-*DISABLED_*"
                     PROPERTIES LABELS host ${seeds})

# The program and the readers' tests again, as a build with no optional library has them.
file(GLOB_RECURSE lean_sources CONFIGURE_DEPENDS ../src/host/no_*.cpp)
add_library(lean OBJECT ${lean_sources})
target_link_libraries(lean PUBLIC spriss_dependencies)
add_executable(spriss-lean)
target_link_libraries(spriss-lean PRIVATE lean spriss_main spriss_commands spriss_host spriss_gpu)
add_executable(spriss-lean-tests)
target_link_libraries(spriss-lean-tests PRIVATE lean host_tests test_support spriss_host spriss_gpu)
set_target_properties(spriss-lean spriss-lean-tests PROPERTIES LINKER_LANGUAGE CXX)
gtest_discover_tests(spriss-lean-tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES TEST_PREFIX lean.
                     TEST_FILTER "Inflate.*:Bam.*:Scan.*" PROPERTIES LABELS lean ${seeds})

# The CUDA engine's own sources, compiled as C++ against the stand-in.
file(GLOB kernel_sources CONFIGURE_DEPENDS ../src/kernels/*.cu)
set_source_files_properties(${kernel_sources} kernels/cut_test.cu PROPERTIES LANGUAGE CXX)
add_library(stand_in OBJECT ${kernel_sources} kernels/stand_in/stand_in.cpp kernels/stand_in/grid.cpp)
target_include_directories(stand_in BEFORE PUBLIC kernels/stand_in)
target_compile_definitions(stand_in PRIVATE "SPRISS_CUDA_ARCHITECTURES=\"the host stand-in\"")
if(SPRISS_SANITIZE)
    # A fiber's first frame never returns, and the sanitizers would keep a record of each.
    set_source_files_properties(kernels/stand_in/grid.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=all SKIP_UNITY_BUILD_INCLUSION ON)
endif()
find_library(BOOST_CONTEXT_LIBRARY boost_context REQUIRED)
target_link_libraries(stand_in PUBLIC spriss_host ${BOOST_CONTEXT_LIBRARY})

add_executable(spriss-stand-in-tests kernels/choice_test.cpp kernels/cut_test.cu kernels/faults_test.cpp)
target_link_libraries(spriss-stand-in-tests PRIVATE stand_in test_support spriss_host)
gtest_discover_tests(spriss-stand-in-tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES TEST_PREFIX stand_in.
                     TEST_FILTER "-*/cpu_*:*DISABLED_*" PROPERTIES LABELS stand_in)

# Tests take longer to optimize than to run.
foreach(target test_support host_tests spriss-stand-in-tests)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()

add_executable(spriss-stand-in)
target_link_libraries(spriss-stand-in PRIVATE spriss_main spriss_commands spriss_host stand_in)

if(SPRISS_WITH_CUDA)
    add_subdirectory(kernels)
endif()

if(NOT SPRISS_SANITIZE)
    add_test(NAME past_32_bits COMMAND spriss-tests --gtest_also_run_disabled_tests --gtest_filter=*Past32Bits/cpu_tight:*Past32Bits/cuda_whole)
endif()

# They link only with libFuzzer, which scripts/fuzz asks for. Other builds just compile them.
file(GLOB_RECURSE parser_sources ../src/host/system/*.cpp ../src/host/kmers/*.cpp ../src/host/bytes/*.cpp
     ../src/host/reads/*.cpp ../src/host/formats/*.cpp ../src/host/results/kff_header.cpp
     ../src/host/results/provenance.cpp)
list(FILTER parser_sources EXCLUDE REGEX "/(no_[^/]*|version.cpp)$")
if(SPRISS_SANITIZE MATCHES fuzzer)
    set_source_files_properties(../src/host/bytes/inflate/token_loops.cpp ../src/host/reads/text_kernels.cpp
                                ../src/host/kmers/philox.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    add_library(parsers STATIC ${parser_sources} fuzz/entry.cpp support/gzip.cpp)
else()
    add_library(parsers STATIC fuzz/entry.cpp)
endif()
target_include_directories(parsers PRIVATE .)
target_link_libraries(parsers PUBLIC spriss_dependencies)
foreach(library ${spriss_optional_libraries})
    target_link_libraries(parsers PUBLIC ${spriss_${library}_target})
endforeach()
foreach(parser gzip reads kff kmc dump sheet histogram)
    add_library(fuzz_${parser} OBJECT fuzz/${parser}.cpp)
    target_include_directories(fuzz_${parser} PRIVATE .)
    target_link_libraries(fuzz_${parser} PUBLIC spriss_dependencies)
    if(SPRISS_SANITIZE MATCHES fuzzer)
        add_executable(fuzz-${parser})
        target_link_libraries(fuzz-${parser} PRIVATE fuzz_${parser} -fsanitize=fuzzer parsers)
    endif()
endforeach()

add_custom_target(engine-tests DEPENDS spriss-tests spriss-stand-in-tests)
add_custom_target(test-programs DEPENDS engine-tests spriss spriss-simulate spriss-stand-in spriss-lean
                  spriss-lean-tests)

# test_install.py builds it for real. This is so that warnings and clang-tidy reach it.
add_library(example OBJECT ../examples/library/most_frequent.cpp)
target_link_libraries(example PRIVATE spriss_settings)

# Debian's Python packages serve Debian's Python.
find_program(SPRISS_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB command_tests CONFIGURE_DEPENDS cli/test_*.py)
set(pytest -B -m pytest -q -rs -p no:cacheprovider)
set(cli_environment SPRISS_BUILD=${PROJECT_BINARY_DIR} SPRISS_SANITIZE=${SPRISS_SANITIZE})
foreach(file ${command_tests})
    get_filename_component(name ${file} NAME_WE)
    add_test(NAME cli.${name} COMMAND ${SPRISS_PYTHON} ${pytest} -m "not release" ${file})
    set_tests_properties(cli.${name} PROPERTIES LABELS cli ENVIRONMENT "${cli_environment}")
endforeach()
# Only `ctest -C Full` has this test.
add_test(NAME cli.for_release CONFIGURATIONS Full
         COMMAND ${SPRISS_PYTHON} ${pytest} -m release ${CMAKE_CURRENT_SOURCE_DIR}/cli)
set_tests_properties(cli.for_release PROPERTIES LABELS release ENVIRONMENT "${cli_environment}")
if(SPRISS_MODULE)
    add_test(NAME python COMMAND ${Python_EXECUTABLE} ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/python)
    set_tests_properties(python PROPERTIES LABELS python ENVIRONMENT
                         "SPRISS_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_BINARY_DIR}/python:${CMAKE_CURRENT_SOURCE_DIR}/cli")
endif()
