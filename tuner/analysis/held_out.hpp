// Validates a program's learned model: it is fitted again without some runs, and then predicts them.
#pragma once

#include <catune/tuner/tunable.hpp>

namespace catune::tuner {

/// A run, and its prediction by a model that has not seen it.
struct HeldOut {
  Index ranks = 0;
  Index fitted_up_to = 0;  ///< ranks
  model::Settings config;
  double seconds = 0;
  model::Prediction predicted;
  std::optional<double> amdahl_seconds;  ///< by a/p + b, fitted to the same problem's smaller counts
  std::optional<double> regret;          ///< of the model's choice, among several configurations that ran

  double error() const { return predicted.seconds.total / seconds - 1; }
  bool holds() const { return predicted.interval.low <= seconds && seconds <= predicted.interval.high; }
};

struct HeldOutScores {
  results::Case where;
  std::vector<HeldOut> counts;   ///< the best time on a count, from the smaller counts and from one fewer
  std::vector<HeldOut> configs;  ///< each configuration of those cases, by five-fold cross-validation
};

/// Of the listed counts, or else of the largest two that have run. Throws UsageError if a listed count has
/// not run, or there are too few runs to leave any out.
HeldOutScores score_held_out(const Problem& problem, std::vector<Index> ranks, const MachineOptions& options,
                             Progress& progress);

}  // namespace catune::tuner
