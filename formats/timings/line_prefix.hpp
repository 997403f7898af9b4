// What a launcher or a logger puts before each line that a program prints.
#pragma once

#include <string>
#include <string_view>

namespace catune::formats {

/// The form of a prefix such as "0: ", "[1,0]<stdout>:" or "Mon Mar  4 10:00:00 2024 node1: ". From line to
/// line its numbers, words and runs of blanks may differ, but not their order or its punctuation.
class LinePrefix {
 public:
  LinePrefix() = default;
  explicit LinePrefix(std::string_view example);

  /// A line that does not start with it comes back whole.
  std::string_view removed_from(std::string_view line) const;

 private:
  std::string form_;  ///< with 0 or a for each run of digits or letters, and no blanks
};

}  // namespace catune::formats
