add_subdirectory(local)

# What the runtime library shares with the workers. It must not need CHOLMOD, FFTW or HDF5.
set(shared nbody/halo.cpp nbody/particles.cpp probe/patterns.cpp spmm/grid_tasks.cpp spmm/local_product.cpp
           spmm/needed_rows.cpp spmm/row_exchange.cpp spmm/tiles.cpp spmm/transposer.cpp spmm/tuning.cpp)
catune_library(engine
  HOT engine/executor.cpp engine/store.cpp engine/comm/comm.cpp engine/comm/timeline.cpp ${shared}
  PUBLIC catune_model catune_local)

# Of a kernel's sources, those that only write files and results are cold.
catune_kernel_sources(hot . engine/rank_kernel.hpp Implementation implementation implementations)
list(REMOVE_ITEM hot ${shared})
set(cold ${hot})
set(cold_names "/(activities|checkpoint|history|kernel_list|outcome|path)\\.cpp$")
list(FILTER hot EXCLUDE REGEX ${cold_names})
list(FILTER cold INCLUDE REGEX ${cold_names})

# All else that does not see mpi.h is compiled once, and linked into both workers.
catune_library(kernels
  HOT engine/dense_io.cpp engine/finite.cpp engine/comm/call_timer.cpp engine/comm/reference_loop.cpp
      engine/worker/main.cpp ${hot}
  COLD engine/registry.cpp engine/worker/device_probes.cpp engine/worker/local_rates.cpp engine/worker/measure.cpp
       ${cold}
  PUBLIC catune_engine catune_device
  PRIVATE catune_formats ${CHOLMOD_LIBRARY})
catune_device_program(catune_kernels sub_cycles local/device/lanes.cl treepm/device/motion.cl treepm/device/short_range.cl)
target_include_directories(catune_kernels SYSTEM PRIVATE ${SUITESPARSE_INCLUDE_DIR})
set_source_files_properties(engine/worker/main.cpp PROPERTIES COMPILE_DEFINITIONS
  "CATUNE_BUILD=\"catune ${PROJECT_VERSION}, ${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}, $<CONFIG>\"")

# Only one file of each sees the library, or else refuses in its place.
set(optional_files treepm/long_range/fft.cpp treepm/hdf5_file.cpp)
set(optional_libraries FFTW HDF5)
foreach(file name IN ZIP_LISTS optional_files optional_libraries)
  if(CATUNE_HAS_${name})
    set_source_files_properties(${file} PROPERTIES COMPILE_DEFINITIONS CATUNE_HAS_${name}
                                                   INCLUDE_DIRECTORIES "${${name}_INCLUDE_DIRS}")
    target_link_libraries(catune_kernels PRIVATE $<LINK_ONLY:PkgConfig::${name}>)
  endif()
endforeach()

catune_program(catune-ranks libexec/catune KIND hot
  SOURCES engine/comm/cores.cpp engine/comm/mpi_transport.cpp engine/comm/real_ranks.cpp
  LIBRARIES catune_kernels MPI::MPI_CXX OpenMP::OpenMP_CXX)

if(CATUNE_HAS_SIMGRID)
  catune_program(catune-simulator libexec/catune KIND hot
    SOURCES engine/comm/background_traffic.cpp engine/comm/skeleton_transport.cpp engine/comm/mpi_transport.cpp engine/comm/simulated_ranks.cpp
            engine/comm/simulated_world.cpp
    LIBRARIES catune_kernels ${SIMGRID_LIBRARY})
  target_include_directories(catune-simulator SYSTEM PRIVATE ${SMPI_INCLUDE_DIR} ${SMPI_INCLUDE_DIR}/..)
endif()

set_source_files_properties(pairlist/loops.cpp PROPERTIES COMPILE_OPTIONS -fno-math-errno)
