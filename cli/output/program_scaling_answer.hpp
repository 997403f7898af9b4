// The answers of scaling and validate for a program, as text and as JSON.
#pragma once

#include <catune/results/program_scaling.hpp>
#include <catune/tuner/analysis/held_out.hpp>

namespace catune::cli {

std::string scaling_text(const results::ProgramScaling& study);
std::string scaling_json(const results::ProgramScaling& study);

std::string held_out_text(const tuner::HeldOutScores& scores);
std::string held_out_json(const tuner::HeldOutScores& scores);

}  // namespace catune::cli
