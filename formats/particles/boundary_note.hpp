// Telling the user where a run's boundary is not the one that a file declares.
#pragma once

#include <array>
#include <optional>
#include <string>

namespace catune::formats {

/// None if the file's flags agree with the run, in the first `dims` directions.
std::optional<std::string> boundary_note(const std::string& path, const std::array<bool, 3>& periodic_in_file,
                                         bool periodic_in_run, std::size_t dims);

}  // namespace catune::formats
