catune_library(selection COLD internal/selection.cpp internal/switches.cpp PUBLIC catune_engine catune_tuner MPI::MPI_CXX)

catune_public_library(runtime
  SOURCES forces.cpp product.cpp product_c.cpp timers.cpp tuned.cpp
          internal/contest.cpp internal/driver.cpp internal/group.cpp internal/distributed_particles.cpp
          internal/distributed_product.cpp internal/priced_product.cpp internal/law_evaluator.cpp
          internal/halo_particles.cpp internal/team_particles.cpp
          ${PROJECT_SOURCE_DIR}/kernels/engine/comm/guest.cpp ${PROJECT_SOURCE_DIR}/kernels/engine/comm/mpi_transport.cpp
  HEADERS batch.hpp error.hpp forces.hpp product.h product.hpp timers.hpp tuned.hpp vectors.hpp
  PUBLIC MPI::MPI_CXX
  PRIVATE catune_engine catune_selection OpenMP::OpenMP_CXX)
target_compile_features(catune_runtime PUBLIC cxx_std_20)
set_target_properties(catune_runtime PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)

# The same library for C and Fortran, whose projects need not enable C++, and link MPI themselves.
add_library(catune_runtime_c INTERFACE)
add_library(catune::runtime_c ALIAS catune_runtime_c)
target_include_directories(catune_runtime_c INTERFACE $<TARGET_PROPERTY:catune_runtime,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(catune_runtime_c INTERFACE $<LINK_ONLY:catune_runtime>)
catune_fortran_module(runtime catune::runtime_c ${CMAKE_CURRENT_SOURCE_DIR}/catune_runtime.f90)

# All ranks must agree on a pair at the very edge of the cutoff, whichever loop meets it.
set_source_files_properties(internal/law_evaluator.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
