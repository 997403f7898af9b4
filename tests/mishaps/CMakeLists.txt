add_library(faulty_rank MODULE faulty_rank.cpp)
target_include_directories(faulty_rank SYSTEM PRIVATE ${MPI_CXX_INCLUDE_DIRS})
target_compile_definitions(faulty_rank PRIVATE ${MPI_CXX_COMPILE_DEFINITIONS})
add_library(cluster_file_system MODULE cluster_file_system.cpp)
# It defines functions that fortified headers define too.
target_compile_options(cluster_file_system PRIVATE -U_FORTIFY_SOURCE)
# They are loaded into mpiexec and its shell too, which have no sanitizer.
foreach(preloaded faulty_rank cluster_file_system)
  target_compile_options(${preloaded} PRIVATE -fno-sanitize=all)
  target_link_options(${preloaded} PRIVATE -fno-sanitize=all)
  catune_warnings(${preloaded})
endforeach()

catune_test(mishaps
  SOURCES disk_test.cpp identity_test.cpp interruption_test.cpp locks_test.cpp names_test.cpp rank_test.cpp
          writers_test.cpp
  LIBRARIES catune_plots SQLite3::SQLite3)
target_compile_definitions(test_mishaps PRIVATE CATUNE_FAULTY_RANK="$<TARGET_FILE:faulty_rank>"
  CATUNE_CLUSTER_FILE_SYSTEM="$<TARGET_FILE:cluster_file_system>")
add_dependencies(test_mishaps catune faulty_rank cluster_file_system)
