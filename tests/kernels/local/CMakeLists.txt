catune_test(local
  SOURCES pair_field_test.cpp pair_lists_test.cpp pairs_test.cpp product_test.cpp setup_test.cpp short_range_test.cpp
          pair_zones_test.cpp tuples_test.cpp
  LIBRARIES catune_local hwy::hwy)
