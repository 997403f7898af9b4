catune_test(device SOURCES command_test.cpp local_test.cpp model_test.cpp LIBRARIES catune_kernels catune_tuner)
target_compile_definitions(test_device PRIVATE CATUNE_FOUND_FFTW=$<BOOL:${CATUNE_HAS_FFTW}>)
add_dependencies(test_device catune)
