cmake_minimum_required(VERSION 3.21)
project(ring_cpp LANGUAGES CXX)

find_package(catune REQUIRED)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

add_executable(ring_cpp ring.cpp)
target_compile_features(ring_cpp PRIVATE cxx_std_17)
target_link_libraries(ring_cpp PRIVATE catune::lookup MPI::MPI_CXX)
