// Strong scaling: predicts how a problem scales, and on how many ranks it is fastest. See
// docs/guides/sweeps.md.
#pragma once

#include <string>
#include <vector>

#include <catune/results/scalability.hpp>
#include <catune/tuner/problem.hpp>
#include <catune/tuner/progress.hpp>
#include <catune/tuner/search/forecast.hpp>

namespace catune::tuner {

struct ScalingQuestion {
  std::vector<Index> ranks;  ///< the only counts to consider; if empty, any
  std::string size_key;      ///< if empty, the kernel's own
  double efficiency = 0.5;   ///< the one that isoefficiency holds
  bool is_weak = false;      ///< of a program: its keys give the size of a rank's share
};

/// `trials` are set beside the predictions. Throws UsageError if nothing fits on any count.
results::Scalability study_scaling(const Problem& problem, const ScalingQuestion& question,
                                   const Predictor& predictor, std::vector<results::Series> trials,
                                   Progress& progress);

struct SizeKey {
  std::string name;    ///< empty if the problem cannot grow
  std::string reason;  ///< why it cannot
};

/// The key that was asked for, or else the kernel's first size key that the problem has. Throws UsageError if
/// the one that was asked for is no size of this problem.
SizeKey choose_size_key(const Problem& problem, const std::string& asked, const results::Timing& base,
                        const Predictor& predictor);

/// At every size, work and the base's time are those of the base's configuration, whether or not it would
/// still fit in memory. On `ranks`, the best configuration that fits counts.
results::Growth find_growth(const Problem& problem, const std::string& size_key, const results::Timing& base,
                            Index ranks, double efficiency, const Predictor& predictor);

}  // namespace catune::tuner
