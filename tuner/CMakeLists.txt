# Apart, so that the rest is compiled without OpenMP and can use the precompiled headers.
catune_library(parallel HOT parallel.cpp PRIVATE catune_model OpenMP::OpenMP_CXX)

catune_library(tuner
  HOT belief.cpp fit.cpp calibrate/fabric_fit.cpp calibrate/patterns.cpp calibrate/shapes.cpp
      calibrate/sharing_fit.cpp calibrate/switch_search.cpp program/regression.cpp
  COLD choice.cpp dry_run.cpp factor_search.cpp failures.cpp forecast.cpp growth.cpp host.cpp import.cpp
       import_evidence.cpp import_request.cpp import_tables.cpp launcher.cpp mpiexec.cpp needed_rates.cpp output.cpp
       problem.cpp process.cpp profiles.cpp rank_search.cpp regimes.cpp scalability.cpp scratch.cpp search.cpp
       splits.cpp stored_series.cpp sweep.cpp table_update.cpp tail.cpp target.cpp trial_book.cpp trials.cpp tune.cpp
       validate.cpp validation_file.cpp batch/batch_job.cpp batch/inside_job.cpp batch/scheduler.cpp
       batch/scheduler_file.cpp batch/shared_paths.cpp batch/slurm.cpp batch/words.cpp calibrate/allocation.cpp
       calibrate/cache_fit.cpp calibrate/calibrate.cpp calibrate/core_probes.cpp calibrate/journal.cpp
       calibrate/network_probes.cpp calibrate/probed_table.cpp calibrate/prober.cpp calibrate/table_probes.cpp
       calibrate/topology.cpp launch/carried_checkpoint.cpp launch/carried_files.cpp launch/cgroup.cpp
       launch/local_paths.cpp launch/slurm_clients.cpp launch/slurm_request.cpp program/cost_model.cpp
       program/learner.cpp program/likeness.cpp program/noise.cpp program/output.cpp program/program.cpp
       program/runs.cpp program/timings.cpp program/timings_columns.cpp program/timings_file.cpp program/tune.cpp
  PUBLIC catune_formats catune_model catune_results
  PRIVATE Eigen3::Eigen PkgConfig::hwloc catune_parallel)

# Where several MPIs are installed, FindMPI may pair one's library with another's mpiexec.
include(CheckCXXSymbolExists)
set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_CXX)
check_cxx_symbol_exists(OPEN_MPI mpi.h CATUNE_OPEN_MPI)
if(CATUNE_OPEN_MPI)
  set(family openmpi)
else()
  set(family mpich)
endif()
get_filename_component(wrappers "${MPI_CXX_COMPILER}" DIRECTORY)
find_program(CATUNE_MPIEXEC NAMES mpiexec.${family} mpiexec PATHS ${wrappers} NO_DEFAULT_PATH
             DOC "What starts ranks for --on local")
set(mpiexec ${CATUNE_MPIEXEC})
if(NOT mpiexec)
  set(mpiexec ${MPIEXEC_EXECUTABLE})
endif()
set_source_files_properties(mpiexec.cpp PROPERTIES COMPILE_DEFINITIONS
  "CATUNE_MPIEXEC=\"${mpiexec}\";CATUNE_OPEN_MPI=$<BOOL:${CATUNE_OPEN_MPI}>")
