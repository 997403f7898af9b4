add_library(cpp_products MODULE cpp_products.cpp)
target_link_libraries(cpp_products PRIVATE catune::runtime)
set_target_properties(cpp_products PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/benchmarks)
catune_warnings(cpp_products)
