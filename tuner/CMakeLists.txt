pkg_check_modules(hwloc REQUIRED IMPORTED_TARGET hwloc>=2.5)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)

catune_library(tuner
  SOURCES calibrate.cpp fabric_fit.cpp network_probes.cpp probes.cpp
          choice.cpp forecast.cpp growth.cpp host.cpp launcher.cpp output.cpp problem.cpp process.cpp
          profiles.cpp rank_search.cpp regimes.cpp scalability.cpp stored_series.cpp sweep.cpp
          target.cpp trials.cpp tune.cpp
          fit.cpp import.cpp import_evidence.cpp import_request.cpp import_tables.cpp
  PUBLIC catune_formats catune_model catune_results
  PRIVATE Eigen3::Eigen OpenMP::OpenMP_CXX PkgConfig::hwloc)
