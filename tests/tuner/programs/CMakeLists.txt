if(CATUNE_HAS_MUPARSER)
  catune_test(programs
    SOURCES algorithms_test.cpp commands_test.cpp definition_test.cpp import_test.cpp labels_test.cpp noise_test.cpp running_test.cpp
            laws_test.cpp nodes_test.cpp pricing_test.cpp proposal_test.cpp search_test.cpp times_test.cpp
    LIBRARIES catune_tuner)
  add_dependencies(test_programs catune)
endif()
