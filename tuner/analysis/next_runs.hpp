// Which run of a program would teach its scaling laws most for its node-hours.
#pragma once

#include <catune/results/program_scaling.hpp>
#include <catune/tuner/program/case_laws.hpp>

namespace catune::tuner {

/// The best few runs for predicting the `asked` cases, which share their problem. A run has their ranks, and
/// their sizes or ones that have run. Its worth is the variance that it is expected to remove from the
/// logarithms of their times. Empty if all of them have run.
std::vector<results::AdvisedRun> next_runs(const program::CaseLaws& laws,
                                           std::span<const results::ScaledCase> asked);

}  // namespace catune::tuner
