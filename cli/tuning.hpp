// The searches of tune and sweep: on one target, into one database, with a calibration first if need be.
#pragma once

#include <list>

#include <catune/cli/options.hpp>
#include <catune/cli/output/terminal.hpp>
#include <catune/tuner/calibrate/allocation.hpp>
#include <catune/tuner/calibrate/needed_rates.hpp>
#include <catune/tuner/search/tune.hpp>

namespace catune::cli {

/// The splits into ranks and threads that one search covers.
using Layouts = std::vector<tuner::Split>;

class TuningSession {
 public:
  /// `node_cores` is 0 for those of the place.
  TuningSession(const LaunchOptions& options, Counted counted, Terminal& terminal, Index node_cores = 0);
  TuningSession(const TuningSession&) = delete;
  TuningSession& operator=(const TuningSession&) = delete;
  ~TuningSession();

  /// Throws the UsageError that the search would. Check every case before the first is tuned or planned.
  Layouts check(const tuner::Problem& problem, Index count);
  /// Prints the outcome too, unless JSON is asked for.
  tuner::SplitAnswers tune(const tuner::Problem& problem, const Layouts& layouts,
                           const tuner::Effort& effort);
  /// In a dry run, this takes the place of tune().
  void plan(const tuner::Problem& problem, const Layouts& layouts, const tuner::Effort& effort);
  void print_plan();

  /// Null only in a dry run.
  results::Database* database();

 private:
  tuner::Launcher& launcher(Index threads, Index ranks_per_node = 0);
  tuner::Launcher& launcher(const tuner::Split& split) {
    return launcher(split.threads, split.ranks_per_node);
  }
  tuner::Effort with_kind(tuner::Effort effort) const;
  /// Given, found or calibrated, and with the rates that the checked cases need. A dry run only plans the
  /// calibration, and goes on with what is known.
  const model::Machine& profile(Index threads);
  model::Machine completed(model::Machine machine, tuner::Launcher& ranks);
  model::Machine calibrated(tuner::Launcher& ranks);

  const LaunchOptions& options_;
  Counted counted_;
  Index node_cores_;
  Terminal& terminal_;
  std::list<tuner::Launcher> launchers_;      ///< one for each layout of a node
  std::map<Index, model::Machine> profiles_;  ///< by threads
  Index scaled_from_threads_ = 0;             ///< of a profile that has served other threads than its own
  tuner::NeededRates needed_;
  tuner::PresentHosts hosts_;
  std::unique_ptr<results::Database> database_;
  Index searches_left_ = 0;
  std::vector<tuner::PlannedWork> planned_;
  bool printed_ = false;
};

/// Throws unless some configuration ran to the end, and none gave a wrong result.
void require_winner(const tuner::SplitAnswers& splits);

}  // namespace catune::cli
