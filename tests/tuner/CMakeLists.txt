catune_test(tuner SOURCES scaling_test.cpp tuner_test.cpp LIBRARIES catune_tuner)
catune_test(search SOURCES search_test.cpp tuning_test.cpp LIBRARIES catune_tuner)
add_dependencies(test_search catune)
add_dependencies(test_tuner catune)
