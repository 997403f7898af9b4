catune_test(slurm SOURCES cluster.cpp launch_test.cpp slurm_test.cpp template_test.cpp LIBRARIES catune_tuner)
add_dependencies(test_slurm catune)
