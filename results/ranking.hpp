// Which candidate wins a case, and by how much.
#pragma once

#include <optional>
#include <vector>

#include <catune/results/trial.hpp>

namespace catune::results {

/// Whether it is more than a prediction.
inline bool was_run(const Candidate& candidate) { return candidate.measured || !candidate.failure.empty(); }

/// Whether it ran to the end without a failure. One that has both a time and a failure gave a wrong answer.
inline bool succeeded(const Candidate& candidate) { return candidate.measured && candidate.failure.empty(); }

/// Those that succeeded by measured total, then those only predicted by predicted total, then the failures.
/// Ties keep their order.
void sort_candidates(std::vector<Candidate>& candidates);

/// The first candidate if it succeeded, or else null.
const Candidate* winner(const Ranking& ranking);

struct Gain {
  double factor = 1;
  model::Source source = model::Source::measured;
};

/// The best time without replication over the first candidate's. Where no candidate with c = 1 succeeded,
/// both times are the predicted ones: a measurement is never divided into a prediction.
std::optional<Gain> gain_over_c1(const Ranking& ranking);

/// One ranking a case, ordered by kernel, problem, machine, threads and ranks. The latest trial of each
/// configuration counts, except that a prediction never displaces a run, nor a timeout or a crash one
/// that ran to the end.
std::vector<Ranking> rankings(const std::vector<Trial>& trials);

/// Whether the cases are one problem on one machine, and differ at most in ranks, ranks a node and threads.
bool same_series(const Case& a, const Case& b);

/// Settings that are equal in any order come out identical.
model::Settings sorted_by_key(const model::Settings& settings);

}  // namespace catune::results
