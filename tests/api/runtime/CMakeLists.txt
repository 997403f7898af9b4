# Every rank runs every case, so these are launched by tag and not discovered one by one.
catune_program(test_runtime tests/bin KIND test
  SOURCES c_product_test.cpp choice_test.cpp failure_test.cpp forces_test.cpp product_test.cpp ranks.cpp timers_test.cpp
          ${PROJECT_SOURCE_DIR}/api/runtime/internal/contest.cpp
  LIBRARIES catune_test_support catune::runtime catune_kernels catune_results)

foreach(tag choice failure forces product timers)
  add_test(NAME runtime/${tag}
           COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 8 $<TARGET_FILE:test_runtime> [${tag}] --order decl)
  # Ranks that yield their core get little of it beside a program that does not.
  set_tests_properties(runtime/${tag} PROPERTIES ENVIRONMENT "${catune_shared_cores}" TIMEOUT 600 RUN_SERIAL ON)
endforeach()

# gfortran does not link the sanitizers of clang.
if(NOT CATUNE_SANITIZE)
  add_test(NAME runtime/fortran
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/fortran.sh ${PROJECT_BINARY_DIR}/lib ${MPIEXEC_EXECUTABLE})
  set_tests_properties(runtime/fortran PROPERTIES ENVIRONMENT "${catune_shared_cores}" TIMEOUT 300 SKIP_RETURN_CODE 77)
endif()
