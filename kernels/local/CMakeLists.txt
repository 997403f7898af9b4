find_package(hwy REQUIRED)
pkg_check_modules(openblas REQUIRED IMPORTED_TARGET openblas)

# Fusing at the compiler's choice would let two paths disagree on a pair at the very edge of the cutoff.
set(tuple_sources triplet_tables.cpp triplet_tiles.cpp tuple_cells.cpp tuple_cloud.cpp tuple_cycles.cpp
                  tuple_reference.cpp tuple_walker.cpp tuples.cpp)
set_source_files_properties(${tuple_sources} PROPERTIES COMPILE_OPTIONS -ffp-contract=off)

catune_library(local
  SOURCES aligned_buffer.cpp dense_product.cpp pair_field.cpp pair_tiles.cpp reference.cpp
          pair_bounds.cpp pair_drift.cpp pair_gravity.cpp pair_list.cpp pair_list_sums.cpp
          pair_packing.cpp pair_rows.cpp pair_sweeps.cpp pair_team.cpp
          pairs.cpp pairs_reference.cpp pencils.cpp
          scan.cpp short_range.cpp singular_values.cpp sparse_panel.cpp sparse_product.cpp sparse_tuning.cpp
          team.cpp threads.cpp
          ${tuple_sources}
  PRIVATE hwy::hwy OpenMP::OpenMP_CXX PkgConfig::openblas)

# Register blocks are arrays of vectors, which need a size at compile time. Arm runs the NEON target.
target_compile_definitions(catune_local PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

# Inlined into the unrolled tiles, these checks take clang many minutes a file. AddressSanitizer still sees each access.
if(CATUNE_SANITIZE)
  target_compile_options(catune_local PRIVATE -fno-sanitize=null,alignment,object-size,pointer-overflow,bounds
                                              -fno-sanitize-address-use-after-scope -U_GLIBCXX_ASSERTIONS)
endif()
