// The figures that several commands draw: heat maps and curves along a problem key.
#pragma once

#include <catune/cli/options.hpp>
#include <catune/cli/output/terminal.hpp>

namespace catune::cli {

/// Throws UsageError unless the heat map, if there is a path for one, can be drawn.
void check_heat_map(const std::string& path, const ProblemOptions& given, const model::Kernel& kernel);
/// Of the best algorithm that has two replication factors. It does nothing if the path is empty.
void draw_heat_map(const std::string& path, const model::Kernel& kernel, results::Ranking ranking,
                   Terminal& terminal);

/// Each algorithm's time along a key of the problem. It also prints where one overtakes another.
void draw_curves(const std::string& path, const std::string& key, const std::vector<results::Ranking>& series,
                 Terminal& terminal);

}  // namespace catune::cli
