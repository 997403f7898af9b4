# Highway compiles each of these once for each vector target, by including the file itself.
set(vector_sources pair_bounds.cpp pair_gravity.cpp pair_list.cpp pair_list_sums.cpp pair_rows.cpp pair_tiles.cpp
               scan.cpp short_range.cpp sparse_panel.cpp)
set(vector_tuple_sources triplet_tiles.cpp tuple_cycles.cpp)
set_source_files_properties(${vector_sources} ${vector_tuple_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

catune_library(local
  HOT ${vector_sources} aligned_buffer.cpp dense_product.cpp pair_drift.cpp pair_field.cpp pair_packing.cpp
      pair_sweeps.cpp pair_team.cpp pairs.cpp pairs_reference.cpp pencils.cpp reference.cpp singular_values.cpp
      sparse_product.cpp sparse_tuning.cpp team.cpp threads.cpp
      ${vector_tuple_sources} triplet_tables.cpp tuple_cells.cpp tuple_cloud.cpp tuple_reference.cpp
      tuple_walker.cpp tuples.cpp pair_zones.cpp
  PRIVATE hwy::hwy OpenMP::OpenMP_CXX PkgConfig::openblas)

# Fusing at the compiler's choice would let two paths disagree on a pair at the very edge of the cutoff.
set_source_files_properties(${vector_tuple_sources} triplet_tables.cpp tuple_cells.cpp tuple_cloud.cpp
  tuple_reference.cpp tuple_walker.cpp tuples.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=off)

# Register blocks are arrays of vectors, which need a size at compile time, so Arm runs the NEON target. No cluster has
# SSSE3 without SSE4.
target_compile_definitions(catune_local PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

# Inlined into the unrolled tiles, these checks take clang many minutes a file. AddressSanitizer still sees each access.
if(CATUNE_SANITIZE)
  target_compile_options(catune_local PRIVATE -fno-sanitize=null,alignment,object-size,pointer-overflow,bounds
                                          -fno-sanitize-address-use-after-scope -U_GLIBCXX_ASSERTIONS)
endif()
