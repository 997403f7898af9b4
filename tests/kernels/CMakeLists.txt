add_subdirectory(local)

catune_test(kernels SOURCES measuring_test.cpp physics_test.cpp variants_test.cpp LIBRARIES catune_tuner)
add_dependencies(test_kernels catune)

catune_test(laps SOURCES laps_test.cpp LIBRARIES catune_kernels)
