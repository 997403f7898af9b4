if(CATUNE_INSTALL AND TARGET catune-simulator)
  add_test(NAME "install/a moved installation tunes, and the examples build against it and run"
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/moved.sh ${PROJECT_BINARY_DIR})
  set_tests_properties("install/a moved installation tunes, and the examples build against it and run"
    PROPERTIES TIMEOUT 600 ENVIRONMENT "CATUNE_PATIENCE=0;MPIEXEC=${MPIEXEC_EXECUTABLE};CXX=${CMAKE_CXX_COMPILER}")
endif()
