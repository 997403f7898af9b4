// Evaluates a written plan for one rank.
//
// Every rank gets the same stages: the rounds of loops, and overlap, are the same on all. A loop whose rounds
// are alike becomes one stage with a count, or a Loop. Any other is unrolled.
#pragma once

#include <catune/model/program/plan/bindings.hpp>

namespace catune::model::program {

/// The most steps of all ranks that are followed one by one.
inline constexpr Index most_followed_steps = 10'000'000;

Plan expand(const Instance& instance, const RankGrid& grid, Index rank);

/// An unrolled loop gives way to a few of its rounds, each of which stands for a run. Where a condition holds
/// on none of the `samples`, such as "this rank owns the panel", rank 0 takes the step of a rank on which it
/// holds.
Plan expand_summary(const Instance& instance, const RankGrid& grid, Index rank,
                    std::span<const RankClass> samples);

/// One rank's part in a message or a collective.
struct Call {
  enum Kind { send, receive, collective };

  Kind kind = send;
  Index position = 0;  ///< counts steps and rounds, alike on all ranks
  Index partner = 0;   ///< or the first rank of the team
  Index words = 0;     ///< `nobody` if a condition keeps the rank out of the collective
  Index root = 0;
  const WrittenStep* step = nullptr;
  const WrittenMessage* message = nullptr;
};

/// In order. Of a loop whose rounds are alike, only the first round.
std::vector<Call> calls_of(const Instance& instance, const RankGrid& grid, Index rank);
/// As Bindings::round_text(), at the position of a call.
std::string round_at(const Instance& instance, const RankGrid& grid, Index position);

/// About how many steps a rank's expand() and calls_of() go through.
struct StepCounts {
  double expanded = 0;
  double checked = 0;
};
StepCounts step_counts(const Instance& instance, const RankGrid& grid);

}  // namespace catune::model::program
