// Running chosen configurations of a program's problem.
#pragma once

#include <set>

#include <catune/model/program/definition.hpp>
#include <catune/tuner/progress.hpp>
#include <catune/tuner/trials.hpp>

namespace catune::tuner::program {

/// One problem of a program on a number of ranks.
class Runs {
 public:
  /// Throws UsageError if the program, the ranks or the options are not possible there.
  Runs(const Problem& problem, Index ranks, Launcher& launcher, const TrialOptions& options,
       Progress& progress);

  const Problem& problem() const { return problem_; }
  double timeout_seconds() const { return launcher_.target().placement().timeout_seconds; }
  const results::Case& where() const { return where_; }
  const std::string& build() const { return build_; }

  /// Those of --repetitions, or 0.
  Index asked_repetitions() const { return asked_repetitions_; }

  /// The results that later runs must give. Until this is called, they are those of the first that succeeds.
  void expect(const model::Result& result) { expected_ = result; }

  /// Each repetition starts the program anew. `patience.wall_seconds` is for one of them.
  results::Trial run(const results::Candidate& candidate, const Patience& patience = {});

 private:
  /// Its output includes that of the program's files.
  ProgramRun launch(const model::Settings& config, double patience_seconds);
  /// Points to a file that the command names, which lies beside the definition and not in the run's folder.
  std::string hint() const;

  const Problem& problem_;
  const model::program::Definition& definition_;
  Launcher& launcher_;
  Progress& progress_;
  Index repetitions_;
  Index asked_repetitions_;
  results::Case where_;
  std::string build_;
  std::filesystem::path folder_;  ///< of the latest run
  std::optional<model::Result> expected_;
  std::set<std::string> unread_;  ///< patterns that the user has been told about
};

}  // namespace catune::tuner::program
