// Between the values of keys and the numbers that formulas work with.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <catune/model/keys.hpp>

namespace catune::model::program {

/// The finite number that the whole text spells, if any.
std::optional<double> spelled_number(std::string_view text);

/// A text that spells no number becomes one that is good only for == and !=.
double as_number(const Value& value);

/// What a formula's result is to a numeric key; nothing if it is not finite, or should be whole and is not.
std::optional<Value> as_value(const Key& key, double number);

/// Choices are in lower case, whatever the program wants to be given.
std::string choice_name(std::string_view text);

}  // namespace catune::model::program
