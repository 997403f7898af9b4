catune_test(cli
  SOURCES bound_test.cpp cli_test.cpp diagnosis_test.cpp import_test.cpp manual_test.cpp map_test.cpp profiles_test.cpp
          scaling_test.cpp search_test.cpp validation_test.cpp
  LIBRARIES catune_plots nlohmann_json::nlohmann_json)
add_dependencies(test_cli catune)

catune_test(planning SOURCES calibrate_test.cpp dry_run_test.cpp time_left_test.cpp LIBRARIES catune_cli)
add_dependencies(test_planning catune)
