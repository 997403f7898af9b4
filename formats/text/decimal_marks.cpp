#include <catune/formats/text/decimal_marks.hpp>

#include <fmt/core.h>

#include <catune/formats/error.hpp>
#include <catune/formats/text/cells.hpp>

namespace catune::formats {
namespace {

/// True of "1,234" and "-12,500", but not of "0,125", "1,25" or "1234,567".
bool could_group_thousands(std::string_view cell) {
  const std::string_view digits = cell.substr(cell.find_first_of("0123456789,"));
  const std::size_t comma = digits.find(',');
  return comma >= 1 && comma <= 3 && digits[0] != '0' && digits.size() == comma + 4 &&
         parse_count(digits.substr(comma + 1));
}

}  // namespace

void DecimalMarks::note(std::string_view cell, const std::filesystem::path& path, std::int64_t line) {
  if (cell.find(',') != std::string_view::npos) {
    if (comma_.cell.empty()) comma_ = {cell, line};
    comma_is_decimal_ = comma_is_decimal_ || !could_group_thousands(cell);
  } else if (point_.cell.empty() && cell.find('.') != std::string_view::npos) {
    point_ = {cell, line};
  }
  if (point_.cell.empty() || comma_.cell.empty()) return;
  throw ReadError(path, line,
                  fmt::format("{} on line {} has a point and {} on line {} a comma; use one decimal mark and "
                              "no thousands separators",
                              excerpt(point_.cell), point_.line, excerpt(comma_.cell), comma_.line));
}

void DecimalMarks::require_certain(const std::filesystem::path& path) const {
  if (comma_.cell.empty() || comma_is_decimal_) return;
  throw ReadError(path, comma_.line,
                  fmt::format("the comma in {} could mark decimals or thousands; save the table with "
                              "decimal points and no thousands separators",
                              excerpt(comma_.cell)));
}

}  // namespace catune::formats
