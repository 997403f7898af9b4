pkg_check_modules(hwloc REQUIRED IMPORTED_TARGET hwloc>=2.5)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)

catune_library(tuner
  SOURCES fabric_fit.cpp network_probes.cpp probes.cpp
          belief.cpp calibrate.cpp choice.cpp fit.cpp forecast.cpp growth.cpp host.cpp launcher.cpp output.cpp
          problem.cpp process.cpp profiles.cpp rank_search.cpp regimes.cpp scalability.cpp search.cpp
          splits.cpp stored_series.cpp sweep.cpp target.cpp trial_book.cpp trials.cpp tune.cpp
          validate.cpp validation_file.cpp
  PUBLIC catune_formats catune_model catune_results
  PRIVATE Eigen3::Eigen OpenMP::OpenMP_CXX PkgConfig::hwloc)
