catune_test(tuner SOURCES scaling_test.cpp tuner_test.cpp LIBRARIES catune_tuner)
add_dependencies(test_tuner catune)
catune_test(fits SOURCES fit_test.cpp import_test.cpp LIBRARIES catune_tuner)
