// The Fortran formats in the header of a Rutherford-Boeing file, such as (16I5) or (1X,4(1P,E19.11)).
#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace catune::formats {

/// Where the numbers of a line stand.
struct FortranFormat {
  struct Field {
    std::size_t start, width;
  };
  std::vector<Field> fields;  ///< at least one
  bool is_integer = false;
  int scale = 0;  ///< the k of kP: a number without an exponent is written 10^k times too large

  /// The fields of a line that are not blank. Where blanks part them, they need not keep to their columns.
  std::vector<std::string_view> split(std::string_view line) const;
  /// The number in one of them; it may be NaN or infinite.
  std::optional<double> real(std::string_view field) const;
};

/// The formats that `text` starts with, up to the first that has more than I, F, E, D, G, X, P and groups.
std::vector<FortranFormat> parse_fortran_formats(std::string_view text);

}  // namespace catune::formats
