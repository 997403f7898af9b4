// Bayesian optimisation by expected improvement: which configuration to run next, and when to stop.
// It runs nothing itself, so the same search can be replayed on stored runs.
#pragma once

#include <functional>

#include <catune/tuner/search/surrogates/surrogate.hpp>

namespace catune::tuner {

using model::Index;

struct SearchLimits {
  Index trials = 5;      ///< configurations to run
  double seconds = 0;    ///< of waiting for them; 0 for no limit
  bool baseline = true;  ///< a spare trial may be spent on c = 1, to measure the gain
  bool confirm = true;   ///< the winner runs once more, which counts against the seconds but not the trials
  std::string each_of;   ///< a configuration key, each of whose values gets a trial before any gets a second
  std::optional<model::Settings> first;  ///< runs first, if it is a candidate
  /// It goes on while the gains of this many candidates add up to enough. A learned model errs more.
  Index lookahead = 1;
  /// A winner with more repetitions has been run again already, and needs no confirmation. 0 for no limit.
  Index usual_repetitions = 0;
};

struct Objective {
  /// Fills in the outcome of a fresh run, which may be cut off beyond `hopeless_seconds` (0: never).
  std::function<void(results::Candidate& candidate, double hopeless_seconds)> run;
  /// The wall time of a candidate's trial: estimated, or actual once it has run.
  std::function<double(const results::Candidate& candidate)> wait_seconds;
};

/// Runs some of the candidates, which come best predicted first, and leaves the winner first. Candidates
/// that have already run count as trials.
SearchEnd search(Surrogate& surrogate, std::vector<results::Candidate>& candidates,
                 const SearchLimits& limits, const Objective& objective);

}  // namespace catune::tuner
