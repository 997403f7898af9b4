catune_test(results SOURCES database_test.cpp diagnosis_test.cpp health_test.cpp merge_test.cpp table_test.cpp
                            validation_test.cpp
            LIBRARIES catune_results SQLite3::SQLite3)
target_compile_definitions(test_results PRIVATE CATUNE_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
