# The package finds the rest of catune by a relative path. The build tree is laid out as an installation is.
set(CATUNE_PYTHON_DIR lib/python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}/site-packages
    CACHE STRING "Where the Python package is installed, relative to the prefix")
if(SKBUILD)
  set(destination ${SKBUILD_PLATLIB_DIR}/catune)
  set(to_prefix prefix)
else()
  set(destination ${CATUNE_PYTHON_DIR}/catune)
  file(RELATIVE_PATH to_prefix /${destination} /)
endif()
set(package ${PROJECT_BINARY_DIR}/${CATUNE_PYTHON_DIR}/catune)
file(MAKE_DIRECTORY ${package})

file(GLOB sources CONFIGURE_DEPENDS catune/*.py catune/*.pyi catune/py.typed)
foreach(source IN LISTS sources)
  cmake_path(GET source FILENAME name)
  file(CREATE_LINK ${source} ${package}/${name} SYMBOLIC)
endforeach()

# _core links no MPI, so that `import catune` works on a login node.
foreach(name core runtime)
  Python_add_library(python_${name} MODULE WITH_SOABI ${name}.cpp)
  target_link_libraries(python_${name} PRIVATE pybind11::headers)
  target_compile_options(python_${name} PRIVATE -O1)
  target_link_options(python_${name} PRIVATE LINKER:--exclude-libs,ALL)
  set_target_properties(python_${name} PROPERTIES
    OUTPUT_NAME _${name} LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden
    INSTALL_RPATH $ORIGIN/${to_prefix}/${CMAKE_INSTALL_LIBDIR} INSTALL_RPATH_USE_LINK_PATH ON)
  catune_warnings(python_${name})
  catune_hide_source_folder(python_${name})
  add_dependencies(catune_installed python_${name})
endforeach()
target_link_libraries(python_core PRIVATE catune_command_line)
target_compile_definitions(python_core PRIVATE CATUNE_VERSION="${PROJECT_VERSION}" CATUNE_TO_PREFIX="${to_prefix}")
target_link_libraries(python_runtime PRIVATE catune::runtime)
add_dependencies(python_core catune)

if(CATUNE_INSTALL)
  install(TARGETS python_core python_runtime DESTINATION ${destination})
  install(FILES ${sources} DESTINATION ${destination})
endif()
