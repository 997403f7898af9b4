# A compiled Fortran module suits only the compiler that made it, so each user's build compiles its own.

# Defines catune::lookup_fortran, if the project has enabled Fortran.
function(catune_fortran_module source)
  if(NOT CMAKE_Fortran_COMPILER_LOADED OR TARGET catune_lookup_fortran)
    return()
  endif()
  set(modules ${CMAKE_CURRENT_BINARY_DIR}/catune-modules)
  file(MAKE_DIRECTORY ${modules})
  add_library(catune_lookup_fortran STATIC EXCLUDE_FROM_ALL ${source})
  add_library(catune::lookup_fortran ALIAS catune_lookup_fortran)
  set_target_properties(catune_lookup_fortran PROPERTIES Fortran_MODULE_DIRECTORY ${modules}
                                                         POSITION_INDEPENDENT_CODE ON)
  target_include_directories(catune_lookup_fortran INTERFACE ${modules})
  target_link_libraries(catune_lookup_fortran PUBLIC catune::lookup)
endfunction()
