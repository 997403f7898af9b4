// What an answer says of an external program, and not of a kernel.
#pragma once

#include <catune/cli/answer.hpp>
#include <catune/cli/terminal.hpp>
#include <catune/model/json.hpp>

namespace catune::cli {

/// "its formulas, fitted to 12 runs"
std::string basis_label(const tuner::program::Findings& findings);

/// Drops the columns in which no row below the first has a figure, since a program need not give them all.
std::vector<Row> without_blank_columns(std::vector<Row> rows);

/// The coefficients, and how well they fit; empty if there are none.
std::string formulas_text(const tuner::program::FittedFormulas& formulas);

/// Of the winner; empty unless the default has run too.
std::string default_gain_text(const Answer& answer, const tuner::program::Findings& findings);

/// The fields that the answer's case gains.
model::Json program_json(const Answer& answer, const tuner::program::Findings& findings);

}  // namespace catune::cli
