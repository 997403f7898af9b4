find_package(ZLIB REQUIRED)

add_library(catune_test_readers STATIC readers.cpp)
target_include_directories(catune_test_readers PUBLIC ..)
target_link_libraries(catune_test_readers PUBLIC catune_kernels catune_tuner fmt::fmt)
target_compile_options(catune_test_readers PRIVATE -O0)
catune_warnings(catune_test_readers)

catune_test(inputs SOURCES limits_test.cpp saving_test.cpp LIBRARIES catune_test_readers ZLIB::ZLIB)
find_package(LibArchive 3.3.3 QUIET)
target_compile_definitions(test_inputs PRIVATE CATUNE_FOUND_MUPARSER=$<BOOL:${muparser_FOUND}>
                                               CATUNE_FOUND_LIBARCHIVE=$<BOOL:${LibArchive_FOUND}>)
add_dependencies(test_inputs catune)

if(CATUNE_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  catune_program(fuzz tests/bin SOURCES fuzz.cpp LIBRARIES catune_test_readers)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
else()
  # So that it too meets the warnings and clang-tidy.
  add_library(fuzz OBJECT fuzz.cpp)
  target_link_libraries(fuzz PRIVATE catune_test_readers)
  catune_warnings(fuzz)
endif()
