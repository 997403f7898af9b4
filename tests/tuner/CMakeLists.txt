catune_test(tuner SOURCES tuner_test.cpp LIBRARIES catune_tuner)
add_dependencies(test_tuner catune)
