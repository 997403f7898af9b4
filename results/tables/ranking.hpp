// Ranks the candidates of a case: the winner, ties within noise, and the gain over c = 1.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include <catune/results/trial.hpp>

namespace catune::model {
struct Kernel;
}

namespace catune::results {

/// Null for a user's program, or for a kernel that this build lacks.
const model::Kernel* built_in_kernel(std::string_view name);

/// Whether the candidate was run, and not only predicted.
inline bool was_run(const Candidate& candidate) { return candidate.measured || !candidate.failure.empty(); }

/// Whether the run ended without a failure. A run with both a time and a failure gave a wrong answer.
inline bool succeeded(const Candidate& candidate) { return candidate.measured && candidate.failure.empty(); }

/// Whether the result was checked against the reference and found wrong.
inline bool is_refuted(const Candidate& candidate) {
  return candidate.failed_by(FailureKind::wrong_result) && candidate.result.contains("error");
}

/// The latest trial that refuted each configuration of one case, unless a later trial has verified it.
std::vector<Trial> refutations(std::span<const Trial> trials);

/// The relative standard error of a total, as another launch would find it.
double run_noise(const model::Measurement& measured);

/// Sorts stably: successful runs by measured total, then predictions by predicted total, then failures. Among
/// the fastest and its ties, the one with least memory comes first.
void sort_candidates(std::vector<Candidate>& candidates);

/// How many of the sorted candidates, from the first on, cannot be told from the fastest. That is 1 if the
/// winner is clear, and 0 if there is none.
Index tied(const std::vector<Candidate>& candidates);

/// Applies a confirmation run. If the two differ by more than their noise, the fresh one replaces the first.
void confirm(Candidate& candidate, const Candidate& fresh);

/// The first candidate if it succeeded, or else null.
const Candidate* winner(const Ranking& ranking);

inline Index nodes_of(const Case& where) { return model::ceil_div(where.ranks, where.ranks_per_node); }

/// What the ranks of its fullest node take together, as measured or else as predicted; 0 if it is not known.
double node_memory_bytes(const Candidate& candidate, const Case& where);

struct Gain {
  double factor = 1;
  model::Source source = model::Source::measured;
};

/// The best time without replication over the first candidate's. Where no candidate with c = 1 succeeded,
/// both times are the predicted ones: a measurement is never divided into a prediction.
std::optional<Gain> gain_over_c1(const Ranking& ranking);

/// One ranking a case, ordered by kernel, problem, machine, threads and ranks. The latest trial of each
/// configuration counts, except that a prediction never displaces a run, nor a timeout, a crash or a cut-off
/// run a full one, and that a confirmation counts as in confirm(). Times of different builds are never
/// compared: only those of the latest to have finished a run of the case count. A refutation overrides both
/// rules.
std::vector<Ranking> rankings(const std::vector<Trial>& trials);

/// The case's problem with its file names blanked, since the digest identifies their contents.
model::Settings nameless_problem(const Case& where);
/// Compares files by content, and not by name.
bool same_problem(const Case& a, const Case& b);

/// Whether the cases are one problem on one machine, and differ at most in ranks, ranks a node and threads.
bool same_series(const Case& a, const Case& b);

model::Settings sorted_by_key(const model::Settings& settings);

}  // namespace catune::results
