# Each top-level folder is a layer whose headers are included as <catune/LAYER/...>. A layer's include
# directory shows that layer alone, so including one that a target does not link fails to compile.

function(catune_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                                           $<$<BOOL:${CATUNE_WERROR}>:-Werror>)
endfunction()

# catune_library(NAME SOURCES file... [PUBLIC library...] [PRIVATE library...])
# Defines catune_NAME, in the layer that holds the calling CMakeLists.txt.
function(catune_library name)
  cmake_parse_arguments(arg "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  string(REGEX MATCH "^[^/]+" layer ${folder})
  set(include_dir ${PROJECT_BINARY_DIR}/include/${layer})
  file(MAKE_DIRECTORY ${include_dir}/catune)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${layer} ${include_dir}/catune/${layer} SYMBOLIC)

  add_library(catune_${name} STATIC ${arg_SOURCES})
  target_include_directories(catune_${name} PUBLIC ${include_dir})
  target_link_libraries(catune_${name} PUBLIC ${arg_PUBLIC} PRIVATE fmt::fmt ${arg_PRIVATE})
  catune_warnings(catune_${name})
endfunction()

# catune_program(NAME FOLDER SOURCES file... LIBRARIES library...)
# Builds a program into FOLDER of the build tree, which is laid out as an installation is.
function(catune_program name folder)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE fmt::fmt ${arg_LIBRARIES})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
  catune_warnings(${name})
endfunction()
