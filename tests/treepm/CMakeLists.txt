catune_test(treepm SOURCES command_test.cpp parts_test.cpp physics_test.cpp LIBRARIES catune_kernels catune_tuner)
target_compile_definitions(test_treepm PRIVATE CATUNE_FOUND_FFTW=$<BOOL:${FFTW_FOUND}> CATUNE_FOUND_HDF5=$<BOOL:${HDF5_FOUND}>)
add_dependencies(test_treepm catune)
