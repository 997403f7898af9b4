// The search: the model proposes, and a few runs decide.
#pragma once

#include <catune/results/database.hpp>
#include <catune/tuner/progress.hpp>
#include <catune/tuner/trials.hpp>

namespace catune::tuner {

struct Effort {
  Index trials = 5;
  bool exhaustive = false;
  bool resume = false;  ///< what the database has already run is not run again
};

/// Runs the best-predicted candidates, and the best one with c = 1 as a baseline unless that would take too
/// long. Each trial is stored as it ends. Returns the forecast with the winner first.
Forecast tune(const Problem& problem, Trials& trials, const Effort& effort, double timeout_seconds,
              results::Database& database, Progress& progress);

/// Runs one configuration: the fastest in `known` that the problem's keys allow, or else the best predicted.
Forecast run_best_known(Trials& trials, const std::vector<results::Trial>& known);

}  // namespace catune::tuner
