add_subdirectory(local)

find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)

# All that does not see mpi.h is compiled once, and linked into both workers.
catune_library(kernels
  SOURCES comm/call_timer.cpp comm/comm.cpp comm/timeline.cpp comm/yardstick.cpp
          dense_io.cpp executor.cpp finite.cpp registry.cpp store.cpp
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
          treepm/bisection_tree.cpp treepm/chaining_mesh.cpp treepm/checkpoint.cpp treepm/cloud_in_cell.cpp
          treepm/dynamics.cpp treepm/ewald.cpp treepm/fft.cpp treepm/grid_force.cpp treepm/hdf5_file.cpp
          treepm/kernel.cpp treepm/mesh.cpp treepm/outcome.cpp treepm/short_forces.cpp treepm/spectral.cpp
          treepm/start.cpp treepm/steering.cpp treepm/swarm.cpp treepm/timed_calls.cpp
          worker/local_rates.cpp worker/main.cpp worker/measure.cpp
  PUBLIC catune_model catune_local
  PRIVATE catune_formats ${CHOLMOD_LIBRARY})
target_include_directories(catune_kernels SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
set_source_files_properties(worker/main.cpp PROPERTIES COMPILE_DEFINITIONS
  "CATUNE_BUILD=\"catune ${PROJECT_VERSION}, ${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}, $<CONFIG>\"")

# catune_optional(FILE NAME PACKAGE PURPOSE module...)
# Compiles FILE with CATUNE_HAS_NAME and links the first of the modules that is found.
function(catune_optional file name package purpose)
  pkg_search_module(${name} QUIET IMPORTED_TARGET GLOBAL ${ARGN})
  if(${name}_FOUND)
    set_source_files_properties(${file} PROPERTIES COMPILE_DEFINITIONS CATUNE_HAS_${name}
                                                   INCLUDE_DIRECTORIES "${${name}_INCLUDE_DIRS}")
    target_link_libraries(catune_kernels PRIVATE $<LINK_ONLY:PkgConfig::${name}>)
  else()
    message(STATUS "${name} (${package}) was not found, so ${purpose}")
  endif()
endfunction()
catune_optional(treepm/fft.cpp FFTW libfftw3-dev "treepm can be predicted, but not run" fftw3)
catune_optional(treepm/hdf5_file.cpp HDF5 libhdf5-dev "treepm has no checkpoints" hdf5-serial>=1.10.2 hdf5>=1.10.2)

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
