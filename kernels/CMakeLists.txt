add_subdirectory(local)

find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)

# All that does not see mpi.h is compiled once, and linked into both workers.
catune_library(kernels
  SOURCES comm/call_timer.cpp comm/comm.cpp comm/timeline.cpp comm/yardstick.cpp
          dense_io.cpp executor.cpp registry.cpp store.cpp
          concord/checkpoint.cpp concord/estimate.cpp concord/history.cpp concord/inputs.cpp concord/kernel.cpp
          concord/outcome.cpp concord/path.cpp concord/reference.cpp concord/sampler.cpp concord/steering.cpp
          concord/tasks.cpp concord/transposition.cpp concord/watch.cpp
          fmm/activities.cpp fmm/kernel.cpp fmm/operators.cpp fmm/passes.cpp fmm/solver.cpp fmm/timed_calls.cpp
          fmm/translator.cpp
          gram/kernel.cpp
          nbody/interactions.cpp nbody/kernel.cpp nbody/logbook.cpp nbody/particles.cpp nbody/reference.cpp
          nbody/swarm.cpp nbody/timed_calls.cpp
          pairlist/kernel.cpp pairlist/loops.cpp pairlist/particles.cpp pairlist/reference.cpp pairlist/scatter.cpp
          probe/kernel.cpp
          spmm/kernel.cpp spmm/operands.cpp spmm/tiles.cpp spmm/transposer.cpp spmm/tuning.cpp
          worker/local_rates.cpp worker/main.cpp worker/measure.cpp
  PUBLIC catune_model catune_local
  PRIVATE catune_formats ${CHOLMOD_LIBRARY})
target_include_directories(catune_kernels SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
set_source_files_properties(worker/main.cpp PROPERTIES COMPILE_DEFINITIONS
  "CATUNE_BUILD=\"catune ${PROJECT_VERSION}, ${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}, $<CONFIG>\"")

catune_program(catune-ranks libexec/catune
  SOURCES comm/cores.cpp comm/mpi_wire.cpp comm/real_ranks.cpp
  LIBRARIES catune_kernels MPI::MPI_CXX OpenMP::OpenMP_CXX)

find_path(SMPI_INCLUDE_DIR smpi.h PATH_SUFFIXES smpi)
find_library(SIMGRID_LIBRARY simgrid)
if(CATUNE_SIMGRID AND SMPI_INCLUDE_DIR AND SIMGRID_LIBRARY)
  catune_program(catune-simulator libexec/catune
    SOURCES comm/hollow_wire.cpp comm/mpi_wire.cpp comm/simulated_ranks.cpp
    LIBRARIES catune_kernels ${SIMGRID_LIBRARY})
  target_include_directories(catune-simulator SYSTEM PRIVATE ${SMPI_INCLUDE_DIR} ${SMPI_INCLUDE_DIR}/..)
elseif(CATUNE_SIMGRID)
  message(STATUS "SimGrid (libsimgrid-dev) was not found: --on sim: will not be available")
endif()

set_source_files_properties(pairlist/loops.cpp PROPERTIES COMPILE_OPTIONS -fno-math-errno)
