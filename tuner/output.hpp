// The file that --output names.
#pragma once

#include <string>

#include <catune/tuner/problem.hpp>

namespace catune::tuner {

/// Throws what write_output() would for this name. Call it before long work.
void check_output(const Problem& problem, const std::string& path);
/// Makes the staged table of what so many ranks have left under its name.
void join_output(const Problem& problem, const std::string& staged, model::Index ranks);
/// From the staged table that join_output() has made. An estimate carries the `warning`, if there is one.
void write_output(const Problem& problem, const std::string& staged, const std::string& path,
                  const std::string& warning);

}  // namespace catune::tuner
