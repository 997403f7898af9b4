// The runner of a workload with plans: catune's own worker executes them, on real or simulated ranks.
#pragma once

#include <catune/tuner/search/runners/runner.hpp>

namespace catune::tuner {

class Trials final : public Runner {
 public:
  Trials(const Problem& problem, Index ranks, Launcher& launcher, const model::Machine& profile,
         TrialOptions options);

  /// With the nodes that the ranks will get.
  const model::Machine& profile() const { return predictor_.machine; }
  /// With the pilot's findings, if there are any.
  const model::Workload& workload() const { return informed_ ? *informed_ : *problem_.workload; }
  /// Takes a pilot's findings from the first of these trials that is of the same problem.
  void recall_pilot(std::span<const results::Trial> stored);

  Forecast forecast() const override;
  double wall_seconds(const model::Prediction& predicted) const override;
  /// It also prices each candidate again, from its true blocks.
  void run(std::span<results::Candidate* const> candidates, const OnTrial& report,
           const TrialLimits& limits = {}) override;

  /// Runs the pilots whose findings the database lacks. For a solver, it decides whether to time a few
  /// iterations in place of whole solves.
  void prepare_search(const results::Database* database, Progress& progress) override;
  std::unique_ptr<Surrogate> surrogate(const results::Case& where,
                                       const std::vector<results::Candidate>& candidates,
                                       const std::vector<results::Trial>& history) const override;

  std::vector<results::Trial> recall(const results::Database& database, Progress& progress) override;
  std::vector<results::Trial> history(const results::Database& database, Index before_id,
                                      const std::vector<results::Candidate>& candidates) const override;
  /// It must have succeeded, been verified if that is asked for, and as a skeleton have had the compute time
  /// that this profile gives it. A trial that was cut off must still be hopeless.
  bool can_reuse(const results::Candidate& stored, double hopeless_seconds = 0) const override;
  /// Imported timings have no build, and count for every build.
  bool is_of_this_build(const results::Trial& trial) const override;
  /// Whether its hosts had the same pattern of switches and slow links as the present ones.
  bool is_of_like_hosts(const results::Trial& trial) const override;
  bool verifies() const override { return options_.verify; }
  std::string profile_digest() const override;

 private:
  /// A digest of that pattern; empty unless the real hosts of these ranks differ from each other.
  std::string wiring() const;
  bool models_work() const {
    return where_.source == model::Source::skeleton || problem_.kernel.is_written();
  }
  void check_options() const;
  model::TrialRequest common_request();
  /// Runs the best predicted of these configurations once. The result is empty if it fails.
  model::Result run_pilot(const model::Narrowing& suitable, model::TrialExtent extent, Progress& progress);
  void try_shortcuts(const results::Database* database, Progress& progress);
  void prepare_solver(const results::Database* database, Progress& progress);
  void take_pilot_result(const model::Result& result);
  void check_result(results::Candidate& candidate, const std::string& staged_output) const;

  double whole_seconds(const model::Prediction& predicted) const;
  /// Less than the whole if only some iterations are timed.
  double repetition_seconds(const model::Prediction& predicted) const;
  model::Repetitions repetitions(const model::Prediction& predicted) const;
  double wall_limit(const model::TrialRequest& request, const model::Prediction& predicted) const;

  Predictor predictor_;
  std::string worker_digest_;
  double overhead_seconds_ = 0;  ///< the most that a trial has taken beside its repetitions
  model::Result pilot_result_;
  model::Settings informed_problem_ = problem_.settings;
  std::unique_ptr<model::Workload> informed_;
  model::TrialExtent extent_ = model::TrialExtent::whole;
};

/// Throws the error that write_output() would for this name. Call it before long work.
void check_output(const Problem& problem, const std::string& path);
/// Joins the parts that the ranks have written into the staged table.
void join_output(const Problem& problem, const std::string& staged, model::Index ranks);
/// From the staged table that join_output() has made. An estimate carries the `warning`, if there is one.
void write_output(const Problem& problem, const std::string& staged, const std::string& path,
                  const std::string& warning);

}  // namespace catune::tuner
