// What a model that is learned from trials reports beside its ranking.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <catune/tuner/search/noise.hpp>

namespace catune::tuner {

struct Coefficient {
  std::string term;          ///< "messages", "words 2" or "constant"
  double seconds = 0;        ///< for a unit of the term
  model::Interval interval;  ///< 90%
};

struct FittedFormulas {
  std::vector<Coefficient> coefficients;  ///< none without formulas, or without runs
  double error = 0;  ///< the root mean square of the logarithm of each run's time over that of the formulas
  model::Index runs = 0;
};

struct SearchEnd {
  std::optional<double> next_gain;  ///< expected of one more trial; none if there is none to make
  bool converged = false;           ///< it had trials left, but none was worth running
};

/// The share of the variance of the logarithm of the time, over all configurations, that one key explains.
struct Importance {
  std::string key;
  double share = 0;
};

/// A workload with plans has only a `basis`.
struct CaseFindings {
  std::optional<model::Settings> default_config;
  FittedFormulas formulas;
  RunNoise noise;     ///< of the case's runs after a search, and of the machine's runs in a prediction
  std::string basis;  ///< of a prediction: "the textbook model", "its formulas, fitted to 12 runs on big"
  SearchEnd end;
  std::vector<Importance> importances;  ///< the greatest first
};

}  // namespace catune::tuner
