# nanobind has the stable ABI from Python 3.12 on.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

# With this folder on PYTHONPATH, the module runs from the build.
set(package ${CMAKE_CURRENT_BINARY_DIR}/spriss)
file(MAKE_DIRECTORY ${package})
file(GLOB package_files CONFIGURE_DEPENDS spriss/*.py spriss/py.typed)
foreach(file ${package_files})
    get_filename_component(name ${file} NAME)
    file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC COPY_ON_ERROR)
endforeach()

file(GLOB binding_sources CONFIGURE_DEPENDS binding/*.cpp)
nanobind_add_module(_core STABLE_ABI NB_SUPPRESS_WARNINGS ${binding_sources})
target_link_libraries(_core PRIVATE spriss::spriss spriss_flags)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package} UNITY_BUILD ON)
# Imported outside its package, which would need NumPy.
nanobind_add_stub(_core_stub MODULE _core OUTPUT ${package}/_core.pyi PYTHON_PATH ${package} DEPENDS _core)

if(SKBUILD)
    set_target_properties(_core spriss PROPERTIES INSTALL_RPATH $ORIGIN)
    install(TARGETS _core spriss spriss_library DESTINATION spriss)
    install(FILES ${package_files} ${package}/_core.pyi DESTINATION spriss)
    install(FILES _spriss_program.py DESTINATION .)
endif()
