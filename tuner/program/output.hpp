// Reading times and results from what a program printed.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <catune/model/program/definition.hpp>

namespace catune::tuner::program {

struct Output {
  model::Seconds seconds;
  model::Result result;
  std::string failure;              ///< why it has no time; empty if it has
  std::vector<std::string> unread;  ///< patterns of phases and results that no line matched
};

Output read_output(const model::program::Definition& definition, std::string_view text);

/// The line that most likely says what went wrong: the first that speaks of an error, or else the last.
std::string telling_line(std::string_view text);

/// Why `result` is not `expected` within the definition's tolerances; empty if it is.
std::string mismatch(const model::program::Definition& definition, const model::Result& result,
                     const model::Result& expected);

/// Of one or more repetitions. Phases that add up to more than the total are scaled down to it.
model::Measurement median_of(std::vector<model::Seconds> repetitions);

}  // namespace catune::tuner::program
