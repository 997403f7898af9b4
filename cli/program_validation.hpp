// catune validate, for a program.
#pragma once

#include <catune/cli/options.hpp>

namespace catune::cli {

/// Unless `stored_only`, a listed count that has no trial is tuned first, with so many trials (0: the
/// default).
void validate_program(const ProblemOptions& given, const LaunchOptions& options, Index trials,
                      bool stored_only, const std::string& output);

}  // namespace catune::cli
