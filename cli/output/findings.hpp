// The parts of an answer that only a learned model has: its fit, its noise and the gain over the default.
#pragma once

#include <catune/cli/output/answer.hpp>

namespace catune::cli {

/// Empty unless the runs behind a prediction were noisy or never repeated.
std::string noise_text(const tuner::CaseFindings& findings);
/// The coefficients, and how well they fit; empty if there are none.
std::string formulas_text(const tuner::FittedFormulas& formulas);
/// Empty unless the default has run too. It says if the runs were too noisy to decide.
std::string default_gain_text(const Answer& answer);
/// To the JSON of the answer's case.
/// Why the runner-up and the default of a recorded program lose to the first that `ran`; a line each.
std::string losers_text(const Answer& answer, const std::vector<results::Candidate>& ran);
void add_findings(model::Json& json, const Answer& answer);

/// The answer of explain: the best's command and costs, and its rivals beside the case's stored `runs`.
std::string learned_model_text(const Answer& answer, const results::Ranking& runs);
/// Which parameters matter, and whether more trials would pay.
std::string search_text(const tuner::CaseFindings& findings);

/// A plan of thousands of phases is shown by its two ends.
std::string shortened(const std::string& plan, int lines_each);

}  // namespace catune::cli
