add_library(catune_race STATIC race.cpp)
target_link_libraries(catune_race PUBLIC benchmark::benchmark PRIVATE fmt::fmt)
catune_warnings(catune_race)

# The peers that are compiled here get the best flags for this machine. Our kernels stay portable.
set_source_files_properties(l2_roof.cpp peer_eigen.cpp PROPERTIES
  COMPILE_OPTIONS "-O3;-march=native;-DEIGEN_DONT_PARALLELIZE")
set_source_files_properties(peer_loops.cpp PROPERTIES
  COMPILE_OPTIONS "-O3;-march=native;-ffast-math;-fopenmp-simd")

catune_program(bench_pair_field benchmarks
  SOURCES pair_field.cpp peer_loops.cpp LIBRARIES catune_local catune_race)

if(CATUNE_HAS_OPENCL)
  catune_program(bench_device benchmarks SOURCES device.cpp LIBRARIES catune_kernels catune_race)
endif()

pkg_check_modules(rsb QUIET IMPORTED_TARGET librsb)
find_path(GRAPHBLAS_INCLUDE_DIR GraphBLAS.h PATH_SUFFIXES suitesparse)
find_library(GRAPHBLAS_LIBRARY graphblas)

set(missing "")
if(NOT GRAPHBLAS_INCLUDE_DIR OR NOT GRAPHBLAS_LIBRARY)
  list(APPEND missing libgraphblas-dev)
endif()
if(NOT rsb_FOUND)
  list(APPEND missing librsb-dev)
endif()
if(missing)
  list(JOIN missing ", " missing)
  message(STATUS "Skipping bench_sparse_product, which needs ${missing}")
  return()
endif()

catune_program(bench_sparse_product benchmarks
  SOURCES sparse_product.cpp operands.cpp peer_cholmod.cpp peer_eigen.cpp peer_graphblas.cpp peer_librsb.cpp
          peer_mkl.cpp l2_roof.cpp
  LIBRARIES catune_engine catune_formats catune_local catune_race Eigen3::Eigen OpenMP::OpenMP_CXX PkgConfig::rsb
            ${CHOLMOD_LIBRARY} ${GRAPHBLAS_LIBRARY} ${CMAKE_DL_LIBS})
target_include_directories(bench_sparse_product SYSTEM PRIVATE ${SUITESPARSE_INCLUDE_DIR} ${GRAPHBLAS_INCLUDE_DIR})
