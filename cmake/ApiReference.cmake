# The target api-reference: Doxygen's HTML for the installed headers, in api-reference/html of the build folder.
find_program(CATUNE_DOXYGEN doxygen)
get_property(catune_documented GLOBAL PROPERTY catune_public_headers)
list(JOIN catune_documented , catune_documented)
set(catune_reference_command ${CMAKE_COMMAND} -DDOXYGEN=${CATUNE_DOXYGEN} -DVERSION=${PROJECT_VERSION}
                             -DHEADERS=${catune_documented},lookup/catune_lookup.f90,runtime/catune_runtime.f90)
add_custom_target(api-reference VERBATIM
  COMMAND ${catune_reference_command} -DAPI=${PROJECT_SOURCE_DIR}/api -DOUTPUT=${PROJECT_BINARY_DIR}/api-reference
          -P ${PROJECT_SOURCE_DIR}/api/reference/build.cmake)
