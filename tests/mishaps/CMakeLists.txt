add_library(faulty_rank MODULE faulty_rank.cpp)
target_include_directories(faulty_rank SYSTEM PRIVATE ${MPI_CXX_INCLUDE_DIRS})
target_compile_definitions(faulty_rank PRIVATE ${MPI_CXX_COMPILE_DEFINITIONS})
# It is loaded into mpiexec and its shell too, which have no sanitizer.
target_compile_options(faulty_rank PRIVATE -fno-sanitize=all)
target_link_options(faulty_rank PRIVATE -fno-sanitize=all)
catune_warnings(faulty_rank)

catune_test(mishaps SOURCES disk_test.cpp identity_test.cpp interruption_test.cpp names_test.cpp rank_test.cpp
  LIBRARIES catune_plots)
target_compile_definitions(test_mishaps PRIVATE CATUNE_FAULTY_RANK="$<TARGET_FILE:faulty_rank>")
add_dependencies(test_mishaps catune faulty_rank)
