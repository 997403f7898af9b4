// Finding numbers in what a program prints.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace catune::model::program {

/// A regular expression as `grep -E` takes it, with \d, \s and \w. It is matched by the C library, because
/// std::regex overflows the stack on a long line.
class Pattern {
 public:
  struct Match {
    std::string_view line;
    std::string_view group;  ///< the part of the line in the first parentheses; empty if there are none
  };

  /// Throws UsageError.
  explicit Pattern(std::string text);

  const std::string& text() const { return text_; }
  bool has_group() const;
  /// The first match in each line that has one. A carriage return ends a line too.
  std::vector<Match> matches(std::string_view output) const;

 private:
  struct Compiled;

  std::string text_;
  std::shared_ptr<const Compiled> compiled_;
};

}  // namespace catune::model::program
