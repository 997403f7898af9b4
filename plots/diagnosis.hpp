// The report's account of why a case's runs differ from their predictions.
#pragma once

#include <string>

#include <catune/results/trial.hpp>

namespace catune::plots {

/// HTML for the fastest few runs that disagree; empty if none does.
std::string diagnosis_html(const results::Ranking& ranking);

}  // namespace catune::plots
