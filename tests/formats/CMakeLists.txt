catune_test(formats
  SOURCES test_benchmarks.cpp test_dense.cpp test_particles.cpp test_sparse.cpp test_writing.cpp
          test_archives.cpp test_edge_lists.cpp test_headers.cpp
  LIBRARIES catune_formats ZLIB::ZLIB)

set_source_files_properties(test_archives.cpp PROPERTIES
  COMPILE_DEFINITIONS CATUNE_FOUND_LIBARCHIVE=$<BOOL:${CATUNE_HAS_LIBARCHIVE}>)
if(CATUNE_HAS_LIBARCHIVE)
  target_link_libraries(test_formats PRIVATE LibArchive::LibArchive)
endif()
