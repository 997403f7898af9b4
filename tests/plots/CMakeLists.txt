catune_test(plots SOURCES figures_test.cpp fits_test.cpp network_test.cpp report_test.cpp LIBRARIES catune_plots)
