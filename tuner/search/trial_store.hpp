// The trials of one case in one search: each is stored as it ends, or reused from the database.
#pragma once

#include <map>

#include <catune/tuner/search/tune.hpp>

namespace catune::tuner {

/// A resumed search is replayed from its start, with the history that it had then. So it asks for the same
/// trials, finds them here, and goes on from where it stopped.
class TrialStore {
 public:
  /// The database may be null if nothing will be run.
  TrialStore(Runner& runner, results::Database* database, const Effort& effort, Progress& progress);

  /// The id of the case's first trial by this build, or else the largest Index.
  Index first_id() const { return first_id_; }
  /// Whether the case has stored trials of other builds, and none of this one.
  bool is_outdated() const { return is_outdated_; }
  /// If the runner accumulates trials, fills in the candidates that need not run again. Returns the case's
  /// trials of other configurations.
  std::vector<results::Trial> restore(std::vector<results::Candidate>& candidates);

  /// `on_step` is called with null as a launch begins, and with each trial that has been run and stored. A
  /// second run of a configuration is stored as its confirmation.
  void run(std::span<results::Candidate* const> candidates, const TrialLimits& limits,
           const std::function<void(const results::Trial*)>& on_step);
  bool has_run(const model::Settings& config) const { return waited_.contains(to_string(config)); }
  /// Its next run then replaces the earlier one, and is no confirmation.
  void forget(const model::Settings& config) { waited_.erase(to_string(config)); }

  /// The wall time of a candidate that has run, or else an estimate.
  double wait_seconds(const results::Candidate& candidate) const;
  /// On all trials, including those that were restored or reused.
  double spent_seconds() const { return spent_; }
  /// Stored and new.
  const std::vector<results::Trial>& trials() const { return all_; }
  /// The most that a run of this configuration has had.
  Index repetitions_of(const model::Settings& config) const;

  /// Each does nothing if that is stored already.
  void store_prediction(const results::Candidate& candidate);
  void store_definition();

  Index reused() const { return reused_; }                ///< by run()
  Index kept_failures() const { return kept_failures_; }  ///< by run() and restore()

 private:
  const results::Trial* find_stored(const model::Settings& config, const TrialLimits& limits) const;
  void note_wait(const results::Trial& trial);

  Runner& runner_;
  results::Database* database_;
  const Effort& effort_;
  std::string profile_;
  std::vector<results::Trial> reusable_;  ///< of this build, on like hosts
  std::vector<results::Trial> refuted_;   ///< of any build
  std::vector<results::Trial> all_;
  std::map<std::string, double> waited_;  ///< by configuration
  double spent_ = 0;
  double lag_ = 1;  ///< the latest wait over its estimate
  Index first_id_ = std::numeric_limits<Index>::max();
  Index reused_ = 0;
  Index kept_failures_ = 0;
  bool is_outdated_ = false;
  bool has_stored_definition_ = false;
};

}  // namespace catune::tuner
