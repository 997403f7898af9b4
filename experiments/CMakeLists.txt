if(CATUNE_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
