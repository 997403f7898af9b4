catune_program(bench_lookup benchmarks
  SOURCES bench_lookup.cpp
  LIBRARIES catune::lookup catune_tables benchmark::benchmark SQLite3::SQLite3)
