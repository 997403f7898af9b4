// Draws how a program scales: its time, efficiency, parts and node-hours against the ranks.
#pragma once

#include <catune/plots/drawing/figure.hpp>
#include <catune/results/program_scaling.hpp>

namespace catune::plots {

Figure scaling_figure(const results::ProgramScaling& study);

}  // namespace catune::plots
