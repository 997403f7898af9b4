cmake_minimum_required(VERSION 3.21)
project(ring_fortran LANGUAGES Fortran)

find_package(catune REQUIRED)
find_package(MPI REQUIRED COMPONENTS Fortran)

add_executable(ring_fortran ring.f90)
target_link_libraries(ring_fortran PRIVATE catune::lookup_fortran MPI::MPI_Fortran)
