// Studies how a program scales: its laws, where they stop it, and which run would teach most.
#pragma once

#include <catune/results/program_scaling.hpp>
#include <catune/tuner/analysis/scalability.hpp>
#include <catune/tuner/tunable.hpp>

namespace catune::tuner {

/// Throws UsageError if there are no formulas, and the runs are not on two numbers of ranks.
results::ProgramScaling study_program(const Problem& problem, const ScalingQuestion& question,
                                      const MachineOptions& options, Progress& progress);

}  // namespace catune::tuner
