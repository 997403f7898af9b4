find_library(SCALAPACK_LIBRARY NAMES scalapack-openmpi scalapack)
if(NOT SCALAPACK_LIBRARY)
  message(STATUS "Skipping bench_dense_product, which needs ScaLAPACK (libscalapack-openmpi-dev)")
  return()
endif()

catune_program(pdgemm_ranks benchmarks
  SOURCES pdgemm_ranks.cpp
  LIBRARIES catune_formats catune_model ${SCALAPACK_LIBRARY} MPI::MPI_CXX)

catune_program(bench_dense_product benchmarks
  SOURCES dense_product.cpp
  LIBRARIES catune_tuner benchmark::benchmark)
add_dependencies(bench_dense_product catune-ranks pdgemm_ranks)
