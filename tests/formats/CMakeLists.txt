find_package(ZLIB REQUIRED)

catune_test(formats
  SOURCES test_benchmarks.cpp test_dense.cpp test_particles.cpp test_sparse.cpp test_writing.cpp
  LIBRARIES catune_formats ZLIB::ZLIB)
