if(NOT CATUNE_HAS_PYTHON)
  return()
endif()

set(environment ${catune_shared_cores} PYTHONPATH=${PROJECT_BINARY_DIR}/${CATUNE_PYTHON_DIR} PYTHONDONTWRITEBYTECODE=1
                CATUNE_PATIENCE=0)
add_test(NAME python/commands COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/test_commands.py)
add_test(NAME python/guide COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/test_guide.py)
add_test(NAME python/product COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3 ${Python_EXECUTABLE}
                                     ${CMAKE_CURRENT_SOURCE_DIR}/test_product.py)
set_tests_properties(python/commands python/guide python/product PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 300
                     SKIP_REGULAR_EXPRESSION "No module named '(numpy|scipy|pandas|mpi4py)'")
