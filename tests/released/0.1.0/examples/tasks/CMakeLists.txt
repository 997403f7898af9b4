cmake_minimum_required(VERSION 3.21)
project(wavefront LANGUAGES CXX)

find_package(catune REQUIRED)

add_executable(wavefront wavefront.cpp)
target_compile_features(wavefront PRIVATE cxx_std_20)
target_link_libraries(wavefront PRIVATE catune::tasks)
