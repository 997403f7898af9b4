# Highway compiles each of these once for each vector target, by including the file itself.
set(vector_sources matrix/scan.cpp matrix/sliced_product.cpp matrix/sparse_panel.cpp mesh/short_range.cpp pairs/gravity.cpp pairs/rows.cpp
                   pairs/single_field.cpp pairs/tiles.cpp pairs/cutoff/bounds.cpp pairs/cutoff/list.cpp pairs/cutoff/list_sums.cpp)
set(vector_tuple_sources tuples/triplet_tiles.cpp tuples/cycles.cpp)
set_source_files_properties(${vector_sources} ${vector_tuple_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

set(tuple_sources ${vector_tuple_sources} tuples/triplet_tables.cpp tuples/cells.cpp tuples/cloud.cpp
                  tuples/reference.cpp tuples/walker.cpp tuples/tuples.cpp)
# Fusing at the compiler's choice would let two paths disagree on a pair at the very edge of the cutoff.
set_source_files_properties(${tuple_sources} PROPERTIES COMPILE_OPTIONS -ffp-contract=off)

catune_library(local
  HOT ${vector_sources} ${tuple_sources} aligned_buffer.cpp matrix/dense_product.cpp pairs/cutoff/drift.cpp
      pairs/field.cpp pairs/packing.cpp pairs/cutoff/sweeps.cpp pairs/threads.cpp pairs/pairs.cpp pairs/reference.cpp
      pairs/cutoff/pencils.cpp matrix/reference.cpp matrix/singular_values.cpp matrix/sparse_product.cpp threads.cpp
      pairs/cutoff/zones.cpp matrix/sliced_matrix.cpp
  PRIVATE hwy::hwy OpenMP::OpenMP_CXX PkgConfig::openblas)

# Register blocks are arrays of vectors, which need a size at compile time, so Arm runs the NEON target. No cluster has
# SSSE3 without SSE4.
target_compile_definitions(catune_local PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

# Inlined into the unrolled tiles, these checks take clang many minutes a file. AddressSanitizer still sees each access.
if(CATUNE_SANITIZE)
  target_compile_options(catune_local PRIVATE -fno-sanitize=null,alignment,object-size,pointer-overflow,bounds
                                          -fno-sanitize-address-use-after-scope -U_GLIBCXX_ASSERTIONS)
endif()

# Apart from the others, so that the runtime library does not need OpenCL.
catune_library(device HOT device/all_pairs.cpp device/choice.cpp device/opencl.cpp
  PRIVATE catune_model OpenMP::OpenMP_CXX)
catune_device_program(catune_device all_pairs device/lanes.cl device/all_pairs.cl)
if(CATUNE_HAS_OPENCL)
  target_compile_definitions(catune_device PRIVATE CATUNE_HAS_OPENCL)
  target_link_libraries(catune_device PRIVATE OpenCL::OpenCL)
endif()
