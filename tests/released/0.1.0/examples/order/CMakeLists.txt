cmake_minimum_required(VERSION 3.21)
project(springs LANGUAGES C)

find_package(catune REQUIRED)

add_executable(springs springs.c)
target_compile_features(springs PRIVATE c_std_99)
target_link_libraries(springs PRIVATE catune::order m)
