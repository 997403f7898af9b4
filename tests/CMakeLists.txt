find_package(Catch2 REQUIRED)

add_library(catune_test_support STATIC support/files.cpp)
target_include_directories(catune_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(catune_test_support PUBLIC fmt::fmt)
target_compile_definitions(catune_test_support PUBLIC CATUNE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                      CATUNE_BINARY_DIR="${PROJECT_BINARY_DIR}")
catune_warnings(catune_test_support)
if(Catch2_VERSION VERSION_LESS 3)
  target_sources(catune_test_support PRIVATE support/main.cpp)
  set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -O0)
  target_link_libraries(catune_test_support PUBLIC Catch2::Catch2)
else()
  target_link_libraries(catune_test_support PUBLIC Catch2::Catch2WithMain)
endif()
include(Catch)

# catune_test(NAME SOURCES file... LIBRARIES library...)
# Builds test_NAME and registers each of its cases with CTest.
function(catune_test name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  catune_program(test_${name} tests/bin SOURCES ${arg_SOURCES} LIBRARIES catune_test_support ${arg_LIBRARIES})
  # Optimising Catch2's macros takes longer than running them.
  target_compile_options(test_${name} PRIVATE -O0)
  catune_precompile(test_${name} ${PROJECT_SOURCE_DIR}/tests/support/catch.hpp)
  # Tests run side by side, and a simulation need not wait for a quiet core.
  catch_discover_tests(test_${name} TEST_PREFIX "${name}/"
                       PROPERTIES TIMEOUT 600 SKIP_REGULAR_EXPRESSION "SKIPPED:" ENVIRONMENT CATUNE_PATIENCE=0)
endfunction()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list ${lists})
  cmake_path(GET list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
