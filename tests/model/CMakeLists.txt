catune_test(model SOURCES costs_test.cpp plans_test.cpp reading_test.cpp LIBRARIES catune_model)
