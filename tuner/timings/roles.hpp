// Guesses what each column of a table of timings holds. See docs/reference/input-files.md.
#pragma once

#include <catune/tuner/timings/file.hpp>

namespace catune::tuner::timings {

inline const std::string problem_role = "problem";
inline const std::string parameter_role = "parameter";

struct ColumnRole {
  const RawColumn* column = nullptr;
  std::string meaning;  ///< one of the two above, or as in Meanings
  std::string reason;
};

/// A role for each column. `given` holds the user's, and `known` those of the format or of an earlier import.
/// `has_ranks` says that the command line gives them. Throws ReadError if no column can be the time.
std::vector<ColumnRole> guess_roles(std::span<const RawColumn> columns, const Meanings& given,
                                    const Meanings& known, bool has_ranks, const std::filesystem::path& path);

/// The first two to four parameters whose product is the ranks in every row, as the sides of a grid are.
std::vector<const RawColumn*> grid_of(std::span<const ColumnRole> roles);

}  // namespace catune::tuner::timings
