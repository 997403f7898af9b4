catune_test(kernels SOURCES finite_test.cpp measuring_test.cpp physics_test.cpp platform_test.cpp skeleton_test.cpp
                            precision_test.cpp variants_test.cpp
            LIBRARIES catune_tuner)
add_dependencies(test_kernels catune)

catune_test(halo SOURCES halo_test.cpp LIBRARIES catune_tuner)
add_dependencies(test_halo catune)

catune_test(laps SOURCES call_timer_test.cpp delta_coder_test.cpp descriptors_test.cpp
                         repetitions_test.cpp LIBRARIES catune_kernels)
catune_test(cores SOURCES cores_test.cpp ${PROJECT_SOURCE_DIR}/kernels/engine/comm/cores.cpp
            LIBRARIES catune_local OpenMP::OpenMP_CXX)
