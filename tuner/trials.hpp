// Running chosen configurations of one problem.
#pragma once

#include <functional>
#include <span>

#include <catune/tuner/forecast.hpp>
#include <catune/tuner/launcher.hpp>
#include <catune/tuner/problem.hpp>

namespace catune::tuner {

/// A larger error than this is a wrong result.
inline constexpr double verify_tolerance = 1e-12;

struct TrialOptions {
  Index repetitions = 0;  ///< 0 adapts them to the noise
  bool verify = false;
  std::string output;  ///< the user's file for the result; empty for none
};

/// When a trial is not worth finishing. 0 is no limit.
struct Patience {
  double hopeless_seconds = 0;  ///< for one repetition
  double wall_seconds = 0;      ///< for the whole trial
};

/// Whether it was stopped for being slow, between two repetitions or within one.
bool was_cut_off(const results::Candidate& candidate);

/// One problem on a number of ranks of a target.
class Trials {
 public:
  /// Throws UsageError if the ranks or the options are not possible there.
  Trials(const Problem& problem, Index ranks, Launcher& launcher, const model::Machine& profile,
         TrialOptions options);

  const results::Case& where() const { return where_; }
  /// With the nodes that the ranks will get.
  const model::Machine& profile() const { return judge_.machine; }
  /// The ranking by the profile, less what the target has no memory for.
  Forecast forecast() const;
  /// About how long the user would wait for this trial.
  double wall_seconds(const model::Prediction& predicted) const;

  /// Whether a stored trial of this case can stand for a new one: it succeeded, was verified if that is asked
  /// for, and as a skeleton had the compute time that this profile gives it. One that was cut off can only
  /// if it is still hopeless.
  bool can_reuse(const results::Candidate& stored, double hopeless_seconds = 0) const;

  /// Prices each candidate from its true blocks, runs it, and fills in what came of it.
  void run(std::span<results::Candidate* const> candidates,
           const std::function<void(const results::Trial&)>& report, const Patience& patience = {});

 private:
  double lap_seconds(const model::Prediction& predicted) const;
  model::Repetitions repetitions(const model::Prediction& predicted) const;
  double wall_limit(const model::TrialOrder& order, const model::Prediction& predicted) const;

  const Problem& problem_;
  Launcher& launcher_;
  TrialOptions options_;
  Judge judge_;
  results::Case where_;
  double overhead_seconds_ = 0;  ///< the most that a trial has taken beside its laps
};

}  // namespace catune::tuner
