catune_program(bench_read benchmarks
  SOURCES bench_read.cpp
  LIBRARIES catune_formats benchmark::benchmark ${CHOLMOD_LIBRARY})
target_include_directories(bench_read SYSTEM PRIVATE ${SUITESPARSE_INCLUDE_DIR})
