// Parses times and results from a program's output.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <catune/model/program/definition.hpp>
#include <catune/results/named_regions.hpp>

namespace catune::tuner::program {

struct Output {
  model::Seconds seconds;
  results::RegionSeconds regions;
  model::Result result;
  std::string failure;              ///< why it has no time; empty if it has
  std::vector<std::string> unread;  ///< patterns of phases and results that no line matched
};

Output read_output(const model::program::Definition& definition, std::string_view text);

/// The line that most likely says what went wrong: the first that mentions an error, or else the last.
std::string error_line(std::string_view text);

/// Why `result` is not `expected` within the definition's tolerances; empty if it is.
std::string mismatch(const model::program::Definition& definition, const model::Result& result,
                     const model::Result& expected);

}  // namespace catune::tuner::program
