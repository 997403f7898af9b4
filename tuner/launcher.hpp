// Runs jobs on a target, and outlives the trials that crash or hang.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include <catune/tuner/problem.hpp>
#include <catune/tuner/target.hpp>

namespace catune::tuner {

/// How the failure begins of a trial that was ended because it was no longer worth waiting for.
inline constexpr std::string_view given_up = "cut off";

class Launcher {
 public:
  explicit Launcher(const Placement& placement) : target_(placement) {}

  const Target& target() const { return target_; }
  const std::filesystem::path& scratch() const { return scratch_.path(); }

  /// Binary copies of the problem's files, by key. They are made once, and last until another problem's are.
  const std::map<std::string, std::string>& stage(const Problem& problem);

  /// How many ranks get a core each, and how they fill nodes. For a simulated cluster, a rank is asked.
  const model::Survey& capacity();
  /// Throws UsageError if this many ranks cannot be started.
  void check(Index ranks);

  using OnOutcome = std::function<void(std::size_t trial, const model::Outcome&, const model::Survey&)>;

  /// Reports each trial as it ends. After one that fails, the rest run in a new job, unless the fault lies in
  /// the input: that is a UsageError. `patience_seconds` is a limit for each trial, beside the timeout; 0 for
  /// none.
  void run(Index ranks, const model::Machine& machine, std::vector<model::TrialOrder> trials,
           const OnOutcome& report, bool skeleton, double patience_seconds = 0);
  model::Machine time_local_kernels(Index ranks, Index passes = 1);

 private:
  /// Passes on each line of the log up to the first failure, which it returns. None, if `lines` lines came.
  std::optional<model::Outcome> launch(model::Job job, std::size_t lines,
                                       const std::function<void(const model::LogLine&)>& take,
                                       double patience_seconds = 0);
  model::LogLine last_line(model::Job job, std::size_t lines);

  Target target_;
  ScratchFolder scratch_;
  model::Survey capacity_;
  std::string staged_problem_;
  std::map<std::string, std::string> staged_;
};

}  // namespace catune::tuner
