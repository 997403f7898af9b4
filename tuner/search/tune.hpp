// The tuner, for every kind of workload: a model proposes configurations, and a few runs decide.
#pragma once

#include <catune/tuner/search/runners/runner.hpp>

namespace catune::tuner {

struct Effort {
  Index trials = 0;  ///< 0 for the workload's default
  bool exhaustive = false;
  bool resume = false;        ///< trials that are in the database are not run again
  double seconds = 0;         ///< the budget of one search; 0 for none
  bool retry_failed = false;  ///< on resuming
  bool of_nodes = false;      ///< the splits are of equally many nodes, and not of cores
};

/// The outcome of a prediction, a run or a search of one case.
struct Answer {
  SharedTunable tunable;
  results::Case where;  ///< of a prediction, its source is `predicted`
  Forecast forecast;    ///< with the winner first
  CaseFindings findings;
  std::optional<model::Interval> allocations;  ///< the best's predicted times on the hosts that a job may get
};

/// An answer for each split of some cores or nodes into ranks and threads.
struct SplitAnswers {
  std::vector<Answer> answers;
  std::size_t best = 0;
  std::vector<std::size_t> tied;  ///< with the best
  bool of_nodes = false;
  Index profile_threads = 0;  ///< of the one profile from which all rates were scaled; else 0
};

/// Searches, or runs every candidate, and confirms the winner. Each trial is stored as it ends. Splits of
/// nodes, and those with calibrated predictions, share one search and its effort, and the others get a search
/// each.
SplitAnswers tune(std::span<Runner* const> splits, const Effort& effort, results::Database& database,
                  Progress& progress);
Answer tune(Runner& runner, const Effort& effort, results::Database& database, Progress& progress);

/// A step of a dry run.
struct PlannedWork {
  std::string kind;  ///< calibration, local_kernels or search
  std::string name;
  Index nodes = 1;
  Index runs = 0;                 ///< at most: a search may stop early
  std::optional<double> seconds;  ///< of waiting, without the queue; none if there is no estimate
};

/// The searches that tune() would make. It runs and stores nothing, and the database may be null.
std::vector<PlannedWork> planned_searches(std::span<Runner* const> splits, const Effort& effort,
                                          results::Database* database);

}  // namespace catune::tuner
