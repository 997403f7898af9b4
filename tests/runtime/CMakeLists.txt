# Every rank runs every case, so these are launched by tag and not discovered one by one.
catune_program(test_runtime tests/bin
  SOURCES choice_test.cpp failure_test.cpp forces_test.cpp product_test.cpp ranks.cpp timers_test.cpp
          ${PROJECT_SOURCE_DIR}/runtime/internal/contest.cpp
  LIBRARIES catune_test_support catune::runtime catune_kernels)
target_compile_options(test_runtime PRIVATE -O0)

set(environment
  OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_plm_rsh_agent=
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none)
foreach(tag choice failure forces product timers)
  add_test(NAME runtime/${tag}
           COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 8 $<TARGET_FILE:test_runtime> [${tag}] --order decl)
  # Ranks that yield their core get little of it beside a program that does not.
  set_tests_properties(runtime/${tag} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600 RUN_SERIAL ON)
endforeach()
