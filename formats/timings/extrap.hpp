// Reads the measurements of Extra-P's text, JSON and JSON Lines formats.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace catune::formats {

struct ExtrapMeasurements {
  /// The repetitions at each point, whose coordinates are in the order of the parameters.
  using Values = std::map<std::vector<double>, std::vector<double>>;

  std::vector<std::string> parameters;
  /// By metric, and then by call path, such as "main->solve". Either name is empty if the file gives none.
  std::map<std::string, std::map<std::string, Values>> metrics;
};

bool is_extrap(std::string_view text);

/// There is at least one value, and all are finite. Throws ReadError.
ExtrapMeasurements read_extrap(std::string_view text, const std::filesystem::path& path);

}  // namespace catune::formats
