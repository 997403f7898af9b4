// Each algorithm's time along one key of a problem, and where one overtakes another.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <catune/results/trial.hpp>

namespace catune::results {

/// Seconds, by the value of the key.
using Timings = std::map<double, double>;

/// Of its best configuration at each point.
struct AlgorithmCurve {
  std::string algorithm;
  Timings measured;
  Timings predicted;
};

/// Every problem has the key. Algorithms come in the order of their names.
std::vector<AlgorithmCurve> curves_along(const std::string& key, const std::vector<Ranking>& series);

/// From where on `later` stays the faster, read between the points on logarithmic axes. None unless it is the
/// slower at some point that both have, and the faster at the last.
std::optional<double> overtakes_at(const Timings& later, const Timings& earlier);

}  // namespace catune::results
