# g++ 12 warns of its own AVX-512 intrinsics.
set_source_files_properties(peer_ista.cpp PROPERTIES
  COMPILE_OPTIONS "-O3;-march=native;-DEIGEN_DONT_PARALLELIZE;$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>")
catune_program(bench_concord benchmarks
  SOURCES concord.cpp peer_ista.cpp LIBRARIES catune_kernels catune_tuner Eigen3::Eigen)
add_dependencies(bench_concord catune-ranks)
