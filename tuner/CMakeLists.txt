pkg_check_modules(hwloc REQUIRED IMPORTED_TARGET hwloc>=2.5)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)

catune_library(tuner
  SOURCES belief.cpp calibrate.cpp choice.cpp fabric_fit.cpp fit.cpp forecast.cpp growth.cpp host.cpp
          import.cpp import_evidence.cpp import_request.cpp import_tables.cpp launcher.cpp network_probes.cpp
          output.cpp probes.cpp problem.cpp process.cpp profiles.cpp rank_search.cpp regimes.cpp
          scalability.cpp search.cpp splits.cpp stored_series.cpp sweep.cpp target.cpp trial_book.cpp
          trials.cpp tune.cpp validate.cpp validation_file.cpp
  PUBLIC catune_formats catune_model catune_results
  PRIVATE Eigen3::Eigen OpenMP::OpenMP_CXX PkgConfig::hwloc)
include(${CMAKE_CURRENT_SOURCE_DIR}/program/sources.cmake OPTIONAL)
