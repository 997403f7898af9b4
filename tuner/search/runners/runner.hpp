// The runner interface: all that the tuner needs of one kind of workload, for one case.
#pragma once

#include <functional>
#include <span>

#include <catune/results/database/database.hpp>
#include <catune/tuner/launch/launcher.hpp>
#include <catune/tuner/search/forecast.hpp>
#include <catune/tuner/search/surrogates/surrogate.hpp>

namespace catune::tuner {

/// About what it takes to start ranks and end them.
inline constexpr double launch_overhead_seconds = 0.3;

struct TrialOptions {
  Index repetitions = 0;  ///< 0 adapts them to the noise
  bool verify = false;
  std::string output;  ///< the user's file for the result; empty for none
  // For a solver:
  std::string edges;       ///< a second result file, for the edge list
  std::string checkpoint;  ///< empty for none
  double checkpoint_seconds = 60;
  bool whole = false;       ///< a search times whole solves, however long they take
  bool may_replay = false;  ///< with --machine alone, a program is recorded here and replayed there
  bool for_result = false;  ///< it runs once, and reports each iteration

  double node_memory_bytes = 0;  ///< the most that a node's ranks may take together; 0 for what it has
};

/// When a trial is not worth finishing. 0 is no limit.
struct TrialLimits {
  double hopeless_seconds = 0;  ///< a repetition that takes longer cannot win
  double wall_seconds = 0;      ///< what is left of the budget
  double leader_seconds = 0;    ///< the wall time of one repetition of the fastest trial so far
  Index repetitions = 0;        ///< of a runner that accumulates, if they exceed its own
};

struct SearchPolicy {
  /// Predictions are usable as times before any run. They then tell how long a trial will take, rank the
  /// splits of some cores against each other, and give the gain over c = 1.
  bool calibrated = true;
  /// Each repetition is a launch of its own. A search then builds on all stored trials of its case, and
  /// takes the noise from repeated runs. Otherwise it starts afresh, or replays itself if it resumes.
  bool accumulates = false;
  Index repetitions = 0;  ///< of each trial, if it accumulates
};

/// Runs configurations of one problem on a number of ranks of a target. Constructors throw UsageError if the
/// ranks or the options are not possible there.
class Runner {
 public:
  using OnTrial = std::function<void(const results::Trial&)>;

  virtual ~Runner() = default;

  const Problem& problem() const { return problem_; }
  const results::Case& where() const { return where_; }
  const TrialOptions& options() const { return options_; }
  const SearchPolicy& policy() const { return policy_; }
  double timeout_seconds() const { return launcher_.target().placement().timeout_seconds; }

  /// Ranks the configurations that the target has memory for, by all that the runner knows so far.
  virtual Forecast forecast() const = 0;
  virtual CaseFindings findings() const { return {}; }
  /// An estimate for one trial.
  virtual double wall_seconds(const model::Prediction& predicted) const = 0;
  /// Fills in the outcome of each candidate, and reports each trial as it ends.
  virtual void run(std::span<results::Candidate* const> candidates, const OnTrial& report,
                   const TrialLimits& limits = {}) = 0;

  /// Does what must precede a search's forecast, such as a pilot run. The database may be null.
  virtual void prepare_search(const results::Database* /*database*/, Progress& /*progress*/) {}
  virtual std::unique_ptr<Surrogate> surrogate(const results::Case& where,
                                               const std::vector<results::Candidate>& candidates,
                                               const std::vector<results::Trial>& history) const = 0;

  /// Returns the stored trials of this case, and keeps what else in the database bears on runs and forecasts.
  virtual std::vector<results::Trial> recall(const results::Database& database, Progress& progress) = 0;
  /// After recall(): the trials before an id from which a surrogate can learn about these candidates.
  virtual std::vector<results::Trial> history(const results::Database& database, Index before_id,
                                              const std::vector<results::Candidate>& candidates) const = 0;
  /// Whether a recalled trial can stand for a new one with this limit.
  virtual bool can_reuse(const results::Candidate& stored, double hopeless_seconds = 0) const = 0;
  virtual bool is_of_this_build(const results::Trial& /*trial*/) const { return true; }
  virtual bool is_of_like_hosts(const results::Trial& /*trial*/) const { return true; }
  /// Whether each result is checked.
  virtual bool verifies() const { return true; }
  /// Identifies the profile that predicts the trials; empty if there is none.
  virtual std::string profile_digest() const { return ""; }

 protected:
  Runner(const Problem& problem, Launcher& launcher, TrialOptions options, SearchPolicy policy)
      : problem_(problem), launcher_(launcher), options_(std::move(options)), policy_(policy) {}

  const Problem& problem_;
  Launcher& launcher_;
  TrialOptions options_;
  SearchPolicy policy_;
  results::Case where_;
};

}  // namespace catune::tuner
