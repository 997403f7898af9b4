# Each folder is a release, as freeze.py has kept it. Nothing in one is ever changed.
if(NOT CATUNE_INSTALL)
  return()
endif()

function(released_test release part name)
  add_test(NAME "released/${release}: ${name}"
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check.py ${PROJECT_BINARY_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/${release} ${part})
  set(environment ${catune_shared_cores} CATUNE_PATIENCE=0 PYTHONDONTWRITEBYTECODE=1 MPIEXEC=${MPIEXEC_EXECUTABLE}
                  CXX=${CMAKE_CXX_COMPILER})
  # The data has a program, a simulated cluster and a checkpoint of treepm.
  if(NOT part STREQUAL examples AND NOT (CATUNE_HAS_SIMGRID AND CATUNE_HAS_MUPARSER AND CATUNE_HAS_FFTW AND CATUNE_HAS_HDF5))
    set_tests_properties("released/${release}: ${name}" PROPERTIES DISABLED ON)
  endif()
  set_tests_properties("released/${release}: ${name}" PROPERTIES TIMEOUT 600 ENVIRONMENT "${environment}")
endfunction()

foreach(release 0.1.0)
  released_test(${release} data "its database, profile, tables, job and checkpoints open whole")
  released_test(${release} interface "its options, keys, symbols and JSON fields are all there")
  released_test(${release} examples "its examples build and run, with its headers and with the new ones")
endforeach()
