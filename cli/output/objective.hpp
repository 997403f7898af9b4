// Compares the counts of one command by time or by node-hours.
#pragma once

#include <catune/cli/options.hpp>
#include <catune/cli/output/answer.hpp>

namespace catune::cli {

/// --objective, or else time if several counts of nodes were given; empty if nothing is compared.
std::string objective_of(const ProblemOptions& given, std::size_t counts);

/// Of one run of the answer's first candidate. A node is charged whole.
double node_hours(const Answer& answer);

/// The count whose best split has least of the objective. Within 2%, the one with fewer nodes wins.
std::size_t best_count(const std::vector<SplitAnswers>& counts, const std::string& objective);

/// Empty if the objective is.
std::string objective_text(const std::vector<SplitAnswers>& counts, const std::string& objective);

}  // namespace catune::cli
