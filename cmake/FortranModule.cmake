# A compiled Fortran module suits only the compiler that made it, so each user's build compiles its own.

# Defines catune::NAME_fortran, if the project has enabled Fortran.
function(catune_fortran_module name library source)
  set(target catune_${name}_fortran)
  if(NOT CMAKE_Fortran_COMPILER_LOADED OR TARGET ${target})
    return()
  endif()
  set(modules ${CMAKE_CURRENT_BINARY_DIR}/catune-modules)
  file(MAKE_DIRECTORY ${modules})
  add_library(${target} STATIC EXCLUDE_FROM_ALL ${source})
  add_library(catune::${name}_fortran ALIAS ${target})
  set_target_properties(${target} PROPERTIES Fortran_MODULE_DIRECTORY ${modules} POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} INTERFACE ${modules})
  target_link_libraries(${target} PUBLIC ${library})
endfunction()
