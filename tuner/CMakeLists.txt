# Apart, so that the rest is compiled without OpenMP and can use the precompiled headers.
catune_library(parallel HOT parallel.cpp PRIVATE catune_model OpenMP::OpenMP_CXX)

catune_library(tuner
  HOT calibrate/fit.cpp calibrate/network/fabric_fit.cpp calibrate/network/patterns.cpp calibrate/network/shapes.cpp
      calibrate/network/sharing_fit.cpp calibrate/network/switch_search.cpp calibrate/network/latency_fit.cpp
      profile/breakdown.cpp profile/matching.cpp profile/read_trace.cpp profile/recorded_plans.cpp
      profile/start_after.cpp program/coefficients.cpp program/covariance.cpp program/features.cpp
      program/regression.cpp laws/ensemble.cpp laws/least_squares.cpp
      search/surrogates/gaussian_process.cpp search/surrogates/phase_errors.cpp
  COLD input_files.cpp machine_options.cpp problem.cpp tunable.cpp analysis/growth.cpp analysis/regimes.cpp
       analysis/plane.cpp analysis/refinement.cpp analysis/standings.cpp
       analysis/held_out.cpp analysis/next_runs.cpp analysis/program_scaling.cpp analysis/scaling_limits.cpp
       analysis/scalability.cpp analysis/stored_series.cpp analysis/validate.cpp analysis/validation_file.cpp
       calibrate/allocation.cpp calibrate/cache_fit.cpp calibrate/calibrate.cpp calibrate/core_probes.cpp
       calibrate/journal.cpp calibrate/needed_rates.cpp calibrate/probed_table.cpp calibrate/probe_runner.cpp
       calibrate/profiles.cpp calibrate/table_probes.cpp calibrate/import/import.cpp
       calibrate/import/request.cpp calibrate/import/tables.cpp calibrate/network/network_probes.cpp
       calibrate/network/topology.cpp launch/carried_checkpoint.cpp launch/carried_files.cpp launch/cgroup.cpp
       launch/host.cpp launch/launcher.cpp launch/local_paths.cpp launch/mpiexec.cpp launch/process.cpp
       launch/scratch.cpp launch/tail.cpp launch/target.cpp launch/batch/batch_job.cpp launch/batch/inside_job.cpp
       launch/batch/scheduler.cpp launch/batch/scheduler_file.cpp launch/batch/shared_paths.cpp launch/batch/slurm.cpp
       launch/batch/slurm_clients.cpp launch/batch/slurm_request.cpp launch/batch/words.cpp program/cost_model.cpp
       program/case_laws.cpp program/learned_model.cpp program/learned_surrogate.cpp laws/candidates.cpp laws/law.cpp
       search/importance.cpp search/split_pool.cpp search/surrogates/surrogate.cpp program/output.cpp program/predictions.cpp program/program.cpp program/replays.cpp
       program/algorithm.cpp program/runner.cpp profile/recorded_workload.cpp profile/recorder.cpp
       search/choice.cpp search/factor_search.cpp search/forecast.cpp search/noise.cpp
       search/rank_search.cpp search/search.cpp search/splits.cpp search/sweep.cpp search/table_update.cpp
       search/trial_store.cpp search/tune.cpp search/runners/kernel_history.cpp search/runners/kernel_pilots.cpp search/runners/kernel_runner.cpp
       search/runners/result_files.cpp timings/columns.cpp timings/file.cpp timings/import.cpp
       timings/column_traits.cpp timings/extrap_table.cpp timings/proposal.cpp timings/roles.cpp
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
set_source_files_properties(launch/mpiexec.cpp PROPERTIES COMPILE_DEFINITIONS
  "CATUNE_MPIEXEC=\"${mpiexec}\";CATUNE_OPEN_MPI=$<BOOL:${CATUNE_OPEN_MPI}>")
