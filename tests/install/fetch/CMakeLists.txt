# A user's project that builds catune within itself. It takes minutes, so CTest does not run it:
#
#     cmake -S tests/install/fetch -B fetched -DURL=file://$PWD && cmake --build fetched
cmake_minimum_required(VERSION 3.21)
project(fetching LANGUAGES C CXX Fortran)

include(FetchContent)
option(CATUNE_LOOKUP_ONLY "" ON)
FetchContent_Declare(catune GIT_REPOSITORY ${URL} GIT_TAG main)
FetchContent_MakeAvailable(catune)

find_package(MPI REQUIRED COMPONENTS C Fortran)
add_executable(ring_c ${catune_SOURCE_DIR}/examples/c/ring.c)
target_link_libraries(ring_c PRIVATE catune::lookup MPI::MPI_C m)
add_executable(ring_fortran ${catune_SOURCE_DIR}/examples/fortran/ring.f90)
target_link_libraries(ring_fortran PRIVATE catune::lookup_fortran MPI::MPI_Fortran)
