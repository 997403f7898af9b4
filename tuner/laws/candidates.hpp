// The terms from which scaling laws are made, and how plausible each is before any run is predicted.
#pragma once

#include <catune/tuner/laws/law.hpp>

namespace catune::tuner::laws {

/// A positive figure of a run, such as a phase's seconds.
struct Observation {
  Point point;
  double value = 0;
};

struct CandidateTerm {
  Term term;
  double penalty = 0;  ///< the negative logarithm of its prior odds
};

/// The values of one coordinate, rising and each once.
std::vector<double> values_along(std::span<const Observation> observations, std::size_t coordinate);

/// The most plausible first. A coordinate that never varies is in none of them.
std::vector<CandidateTerm> candidate_terms(std::span<const Observation> observations);

}  // namespace catune::tuner::laws
