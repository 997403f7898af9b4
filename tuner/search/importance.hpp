// Which parameters matter: the main effects of a functional analysis of variance.
#pragma once

#include <catune/tuner/search/findings.hpp>

namespace catune::tuner {

/// From each candidate's measured time, or else its predicted one. Keys that determine each other, such as
/// the sides of a grid, count once, under the first. Empty if fewer than two keys are left, or too few have
/// run.
std::vector<Importance> importances(std::span<const results::Candidate> candidates);

}  // namespace catune::tuner
