if(CATUNE_INSTALL AND TARGET catune-simulator)
  add_test(NAME "install/a moved installation tunes, and the examples build against it and run"
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/moved.sh ${PROJECT_BINARY_DIR})
  set_tests_properties("install/a moved installation tunes, and the examples build against it and run"
    PROPERTIES TIMEOUT 600 ENVIRONMENT "CATUNE_PATIENCE=0;MPIEXEC=${MPIEXEC_EXECUTABLE};CXX=${CMAKE_CXX_COMPILER};PYTHON=$<$<BOOL:${CATUNE_HAS_PYTHON}>:${Python_EXECUTABLE}>")
endif()

# What this build would not compile otherwise, so that it too meets the warnings and clang-tidy.
add_library(catune_elsewhere OBJECT ${PROJECT_SOURCE_DIR}/examples/cpp/ring.cpp
  ${PROJECT_SOURCE_DIR}/examples/runtime/tuned_kernels.cpp ${PROJECT_SOURCE_DIR}/model/program/no_formula.cpp)
target_link_libraries(catune_elsewhere PRIVATE catune::lookup catune::runtime catune_model fmt::fmt)
target_compile_options(catune_elsewhere PRIVATE -O0)
catune_warnings(catune_elsewhere)
