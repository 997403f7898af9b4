find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)

catune_program(bench_read benchmarks
  SOURCES bench_read.cpp
  LIBRARIES catune_formats benchmark::benchmark ${CHOLMOD_LIBRARY})
target_include_directories(bench_read SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
