add_library(catune_lammps STATIC lammps.cpp)
target_link_libraries(catune_lammps PRIVATE catune_tuner fmt::fmt)
catune_warnings(catune_lammps)

catune_program(bench_triplets benchmarks SOURCES triplets.cpp LIBRARIES catune_lammps catune_local)
catune_program(bench_tuples benchmarks SOURCES tuples.cpp LIBRARIES catune_local)
catune_program(bench_melt benchmarks SOURCES melt.cpp LIBRARIES catune_lammps catune_local catune_tuner)
add_dependencies(bench_melt catune-ranks)
catune_program(bench_halo benchmarks
  SOURCES halo.cpp lammps_search.cpp
  LIBRARIES catune_lammps catune_local catune_tuner benchmark::benchmark)
add_dependencies(bench_halo catune-ranks)

set_source_files_properties(peak.cpp PROPERTIES COMPILE_OPTIONS -march=native)
catune_program(bench_treepm benchmarks SOURCES peak.cpp treepm.cpp LIBRARIES catune_kernels catune_lammps catune_tuner)
add_dependencies(bench_treepm catune-ranks)
