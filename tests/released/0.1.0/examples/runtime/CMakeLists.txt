cmake_minimum_required(VERSION 3.21)
project(tuned_kernels LANGUAGES CXX)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(catune REQUIRED COMPONENTS runtime)

add_executable(tuned_kernels tuned_kernels.cpp)
target_link_libraries(tuned_kernels PRIVATE catune::runtime)
