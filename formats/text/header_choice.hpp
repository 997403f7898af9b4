// What the user has said about the first row of a table.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace catune::formats {

struct HeaderChoice {
  std::optional<bool> has_header;  ///< if it is not given, the content decides
  std::string_view option;         ///< how it is given: "header=" or "--header "; empty if it cannot be
  /// The names must be understood, so that a row of numbers is data, unless it is how pandas counts columns.
  bool names_are_words = false;

  /// How to settle a first row that could be either: by the option, or without one by `edit`.
  std::string advice(std::string_view edit) const {
    const std::string name(option);
    return name.empty() ? std::string(edit) : "give " + name + "true or " + name + "false";
  }
};

}  // namespace catune::formats
