// Holding a file's numbers to one decimal mark, and refusing a comma that could group thousands.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

namespace catune::formats {

/// Both functions throw ReadError. The cells must outlive this.
class DecimalMarks {
 public:
  /// Spreadsheets turn to semicolons precisely where the comma is the decimal mark.
  explicit DecimalMarks(char delimiter) : comma_is_decimal_(delimiter == ';') {}

  /// Takes in a cell that holds a number.
  void note(std::string_view cell, const std::filesystem::path& path, std::int64_t line);
  /// Call it after the last cell.
  void require_certain(const std::filesystem::path& path) const;

 private:
  /// A cell that shows which decimal mark the file uses.
  struct Witness {
    std::string_view cell;
    std::int64_t line = 0;
  };

  Witness point_, comma_;
  bool comma_is_decimal_;  ///< false while every comma so far could separate thousands
};

}  // namespace catune::formats
