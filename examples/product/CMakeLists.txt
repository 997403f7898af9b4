cmake_minimum_required(VERSION 3.21)
project(heat LANGUAGES C)

include(CheckLanguage)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran)
endif()

find_package(catune REQUIRED COMPONENTS runtime_c)
find_package(MPI REQUIRED)

add_executable(heat_c heat.c)
target_link_libraries(heat_c PRIVATE catune::runtime_c MPI::MPI_C m)

if(CMAKE_Fortran_COMPILER)
  add_executable(heat_fortran heat.f90)
  target_link_libraries(heat_fortran PRIVATE catune::runtime_fortran MPI::MPI_Fortran)
endif()
