cmake_minimum_required(VERSION 3.21)
project(ring_c LANGUAGES C)

find_package(catune REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)

add_executable(ring_c ring.c)
target_compile_features(ring_c PRIVATE c_std_99)
target_link_libraries(ring_c PRIVATE catune::lookup MPI::MPI_C m)
