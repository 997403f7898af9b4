# Each top-level folder is a layer whose headers are included as <catune/LAYER/...>. A layer's include
# directory shows that layer alone, so including one that a target does not link fails to compile.

function(catune_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                                           $<$<BOOL:${CATUNE_WERROR}>:-Werror>)
endfunction()

# What is installed does not name the place where it was built, as assertions would.
function(catune_hide_source_folder target)
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=>)
endfunction()

# Parsing these headers and the given ones is much of a build. scripts/lint goes without them, and so still finds a
# missing #include.
function(catune_precompile target)
  get_target_property(sources ${target} SOURCES)
  list(LENGTH sources count)
  if(count GREATER 4)
    target_precompile_headers(${target} PRIVATE <algorithm> <cmath> <filesystem> <fstream> <functional> <map> <memory>
      <numeric> <optional> <set> <span> <sstream> <string> <variant> <vector> <fmt/format.h> ${ARGN})
  endif()
endfunction()

# Adds catune_NAME to the layer that holds the calling CMakeLists.txt.
function(catune_add_to_layer name type sources)
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  string(REGEX MATCH "^[^/]+" layer ${folder})
  set(include_dir ${PROJECT_BINARY_DIR}/include/${layer})
  file(MAKE_DIRECTORY ${include_dir}/catune)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${layer} ${include_dir}/catune/${layer} SYMBOLIC)

  add_library(catune_${name} ${type} ${sources})
  target_include_directories(catune_${name} PUBLIC $<BUILD_INTERFACE:${include_dir}>)
  target_link_libraries(catune_${name} PRIVATE fmt::fmt)
  # Any of them may end up in a shared library, and then need be no slower than in a program.
  set_target_properties(catune_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(catune_${name} PRIVATE -fno-semantic-interposition)
  catune_warnings(catune_${name})
  catune_hide_source_folder(catune_${name})
  # These compile some files with other arithmetic or for other processors, which precompiled headers do not suit.
  if(NOT layer MATCHES "^(kernels|runtime|experiments)$")
    catune_precompile(catune_${name})
  endif()
endfunction()

# catune_library(NAME SOURCES file... [PUBLIC library...] [PRIVATE library...])
# Defines catune_NAME, which is static and is not installed.
function(catune_library name)
  cmake_parse_arguments(arg "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  catune_add_to_layer(${name} STATIC "${arg_SOURCES}")
  target_link_libraries(catune_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
endfunction()

# catune_public_library(NAME SOURCES file... HEADERS file... [PUBLIC library...] [PRIVATE library...])
# Defines catune::NAME for users, in the layer NAME. It is shared, and hides the static libraries within it, so
# that users need none of their dependencies. HEADERS are installed, and include nothing of ours that is not.
function(catune_public_library name)
  cmake_parse_arguments(arg "" "" "SOURCES;HEADERS;PUBLIC;PRIVATE" ${ARGN})
  catune_add_to_layer(${name} SHARED "${arg_SOURCES}")
  add_library(catune::${name} ALIAS catune_${name})
  target_link_libraries(catune_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  target_include_directories(catune_${name} INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  # The runtime of a sanitizer comes with the program.
  target_link_options(catune_${name} PRIVATE LINKER:--exclude-libs,ALL
                                             $<$<NOT:$<BOOL:${CATUNE_SANITIZE}>>:LINKER:--no-undefined>)
  set_target_properties(catune_${name} PROPERTIES
    EXPORT_NAME ${name} VERSION ${PROJECT_VERSION} SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
    INSTALL_RPATH $ORIGIN INSTALL_RPATH_USE_LINK_PATH ON)
  if(CATUNE_INSTALL)
    install(TARGETS catune_${name} EXPORT catune-${name})
    install(EXPORT catune-${name} NAMESPACE catune:: DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/catune)
    install(FILES ${arg_HEADERS} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/catune/${name})
  endif()
endfunction()

# Only its functions of C are exported, and not the standard library's templates that they use.
function(catune_export_c_functions target)
  target_link_options(${target} PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
  set_target_properties(${target} PROPERTIES LINK_DEPENDS ${PROJECT_SOURCE_DIR}/cmake/exports.map)
endfunction()

# catune_program(NAME FOLDER SOURCES file... LIBRARIES library...)
# Builds a program into FOLDER of the build tree, which is laid out as an installation is.
function(catune_program name folder)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE fmt::fmt ${arg_LIBRARIES})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${folder}
                                           INSTALL_RPATH_USE_LINK_PATH ON)
  catune_warnings(${name})
  if(CATUNE_INSTALL AND folder MATCHES "^(bin|libexec/catune)$")
    catune_hide_source_folder(${name})
    install(TARGETS ${name} DESTINATION ${folder})
  endif()
endfunction()
