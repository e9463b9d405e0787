# The reports' pages are compiled in. A page is the frame, filled with the HTML and script of its name.
function(read_page_part variable name)
    file(GLOB part ${CMAKE_CURRENT_SOURCE_DIR}/host/*/pages/${name})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${part})
    file(READ ${part} text)
    set(${variable} "${text}" PARENT_SCOPE)
endfunction()
read_page_part(frame frame.html)
read_page_part(common common.js)
foreach(title comparison assembly groups screening profile)
    read_page_part(body ${title}.html)
    read_page_part(script ${title}.js)
    string(CONFIGURE "${frame}" ${title}_page @ONLY)
endforeach()
configure_file(host/formats/pages/pages.hpp.in generated/pages.hpp @ONLY)

add_library(spriss_dependencies INTERFACE)
target_include_directories(spriss_dependencies SYSTEM INTERFACE ${BOOST_MATH_INCLUDE_DIR} ${RANDOM123_INCLUDE_DIR})
target_link_libraries(spriss_dependencies INTERFACE spriss_settings TBB::tbb ZLIB::ZLIB PkgConfig::Highway
                      nlohmann_json::nlohmann_json $<$<BOOL:${ICONV_LIBRARY}>:${ICONV_LIBRARY}>)
# Each target is one more compilation of the vector code, and these add little to their neighbours.
target_compile_definitions(spriss_dependencies INTERFACE
                           "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")

# Each optional library has a file or folder, and a no_*.cpp in its place. They are an archive, so that tests can link
# the second kind ahead of it.
file(GLOB_RECURSE host_sources CONFIGURE_DEPENDS host/*.cpp)
add_library(spriss_optional STATIC)
target_link_libraries(spriss_optional PRIVATE spriss_dependencies)
foreach(library ${spriss_optional_libraries})
    set(sources ${host_sources})
    if(spriss_${library}_target)
        list(FILTER sources INCLUDE REGEX "/host/[a-z/]*/${library}(/[a-z_]*)?\\.cpp$")
    else()
        list(FILTER sources INCLUDE REGEX "/no_${library}\\.cpp$")
    endif()
    target_sources(spriss_optional PRIVATE ${sources})
    target_link_libraries(spriss_optional PRIVATE ${spriss_${library}_target})
    list(FILTER host_sources EXCLUDE REGEX "/host/[a-z/]*/(no_)?${library}(/[a-z_]*)?\\.cpp$")
endforeach()

# The host code and the GPU engine are apart, so that tests can link the one with a stand-in for the other.
list(FILTER host_sources EXCLUDE REGEX "/host/cli/[^/]*$")
add_library(spriss_host OBJECT ${host_sources})
target_include_directories(spriss_host PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_link_libraries(spriss_host PUBLIC spriss_dependencies spriss_optional PRIVATE Eigen3::Eigen)
set_source_files_properties(host/system/version.cpp PROPERTIES COMPILE_DEFINITIONS
    "SPRISS_VERSION=\"${PROJECT_VERSION}\";SPRISS_BUILD=\"$<CONFIG>, ${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}, ${CMAKE_SYSTEM_PROCESSOR}\"")
# Highway includes these once for each target.
set_source_files_properties(host/bytes/inflate/token_loops.cpp host/reads/text_kernels.cpp
                            host/kmers/philox.cpp host/cpu/super_kmer.cpp host/cpu/pick_kmers.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(SPRISS_SANITIZE MATCHES thread)
    set_source_files_properties(host/system/workers.cpp PROPERTIES COMPILE_OPTIONS "-fno-sanitize=thread;-DSPRISS_THREAD_SANITIZER")
endif()

if(SPRISS_WITH_CUDA)
    file(GLOB kernel_sources CONFIGURE_DEPENDS kernels/*.cu)
    add_library(spriss_gpu OBJECT ${kernel_sources})
    target_link_libraries(spriss_gpu PUBLIC spriss_settings CUDA::cudart_static ${CMAKE_DL_LIBS})
    target_compile_definitions(spriss_gpu PRIVATE "SPRISS_CUDA_ARCHITECTURES=\"$<JOIN:${CMAKE_CUDA_ARCHITECTURES}, >\"")
    target_compile_options(spriss_gpu PRIVATE -Xcompiler=-Wall,-Wextra,-Wno-missing-field-initializers
                           $<$<BOOL:${SPRISS_WERROR}>:-Werror=all-warnings>)
    # On some GPUs, CUB's own kernels spill registers, which we cannot change.
    list(FILTER kernel_sources EXCLUDE REGEX "/library.cu$")
    set_source_files_properties(${kernel_sources} PROPERTIES COMPILE_OPTIONS -Xptxas=-warn-spills)
else()
    add_library(spriss_gpu OBJECT kernels/no_cuda.cpp)
    target_link_libraries(spriss_gpu PUBLIC spriss_settings)
endif()

# Shared, so that a program which embeds it needs none of its dependencies' headers.
add_library(spriss_library SHARED)
add_library(spriss::spriss ALIAS spriss_library)
target_link_libraries(spriss_library PRIVATE spriss_host spriss_gpu)
target_include_directories(spriss_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(spriss_library INTERFACE cxx_std_20)
set_target_properties(spriss_library PROPERTIES OUTPUT_NAME spriss EXPORT_NAME spriss LINKER_LANGUAGE CXX)
if(NOT SKBUILD)  # a wheel cannot hold links
    set_target_properties(spriss_library PROPERTIES VERSION ${PROJECT_VERSION}
                          SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()

file(GLOB command_sources CONFIGURE_DEPENDS host/cli/*.cpp)
list(FILTER command_sources EXCLUDE REGEX "/(main|manual).cpp$")
add_library(spriss_commands OBJECT ${command_sources})
target_link_libraries(spriss_commands PUBLIC spriss_settings PRIVATE CLI11::CLI11)
target_compile_options(spriss_commands PRIVATE $<$<CONFIG:Release>:-O1>)  # no inner loop is here

# Headers are most of the time that a file takes, so each folder is compiled as one. The inner loops stay apart, where
# the inliner's limits do not touch them. -DCMAKE_UNITY_BUILD=OFF suits work on single files.
if(NOT DEFINED CMAKE_UNITY_BUILD)
    set_target_properties(spriss_host spriss_commands PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    set_target_properties(spriss_optional PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    foreach(file ${host_sources} ${command_sources})
        file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR}/host ${file})
        if(NOT name MATCHES "^cpu/|/inflate/(block_|lanes|speculation|token_)")
            string(REGEX MATCH "^[^/]+" folder ${name})
            set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${folder})
        endif()
    endforeach()
endif()

add_library(spriss_main OBJECT host/cli/main.cpp)
target_link_libraries(spriss_main PUBLIC spriss_settings)
add_executable(spriss)
if(SKBUILD)
    target_link_libraries(spriss PRIVATE spriss_main spriss_commands spriss_library)
else()
    # It holds its own copy of the library, and so runs from wherever it is copied.
    target_link_libraries(spriss PRIVATE spriss_main spriss_commands spriss_host spriss_gpu)
endif()
set_target_properties(spriss PROPERTIES LINKER_LANGUAGE CXX)

add_executable(spriss-manual host/cli/manual.cpp)
target_link_libraries(spriss-manual PRIVATE spriss_commands spriss_library)
add_custom_command(TARGET spriss-manual POST_BUILD COMMAND ${CMAKE_COMMAND} -E make_directory ${PROJECT_BINARY_DIR}/manual
                   COMMAND spriss-manual ${PROJECT_BINARY_DIR}/manual)
