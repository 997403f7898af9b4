catune_test(cli
  SOURCES cli_test.cpp diagnosis_test.cpp import_test.cpp manual_test.cpp profiles_test.cpp scaling_test.cpp
          search_test.cpp validation_test.cpp
  LIBRARIES nlohmann_json::nlohmann_json)
add_dependencies(test_cli catune)
