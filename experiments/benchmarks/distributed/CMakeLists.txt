pkg_check_modules(petsc QUIET IMPORTED_TARGET PETSc>=3.18)
if(NOT petsc_FOUND)
  message(STATUS "Skipping bench_distributed_product, which needs PETSc 3.18 or later (petsc-dev)")
  return()
endif()

catune_program(petsc_ranks benchmarks
  SOURCES petsc_ranks.cpp
  LIBRARIES catune_formats catune_model MPI::MPI_CXX PkgConfig::petsc)

catune_program(bench_distributed_product benchmarks
  SOURCES distributed_product.cpp contenders.cpp
  LIBRARIES catune_tuner benchmark::benchmark CLI11::CLI11)
add_dependencies(bench_distributed_product catune-ranks petsc_ranks)
