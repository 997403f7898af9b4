catune_program(outcomes tests/bin KIND test SOURCES outcomes.cpp LIBRARIES catune_test_support)

foreach(part Setup Jobs Lint Outcomes)
  add_test(NAME scripts/${part} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_scripts.py -v ${part})
  set_tests_properties(scripts/${part} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "PYTHONDONTWRITEBYTECODE=1;OUTCOMES=$<TARGET_FILE:outcomes>;CXX=${CMAKE_CXX_COMPILER}")
endforeach()
