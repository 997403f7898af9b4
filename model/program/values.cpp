#include <catune/model/program/values.hpp>

#include <fmt/format.h>

#include <cctype>
#include <charconv>
#include <cmath>

#include <catune/model/random.hpp>

namespace catune::model::program {

std::optional<double> spelled_number(std::string_view text) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(number)) return std::nullopt;
  return number;
}

double as_number(const Value& value) {
  if (const auto* whole = std::get_if<Index>(&value)) return static_cast<double>(*whole);
  if (const auto* real = std::get_if<double>(&value)) return *real;
  const auto& text = std::get<std::string>(value);
  std::uint64_t bits = 0;
  for (const unsigned char letter : text) bits = mix(bits, letter);
  return spelled_number(text).value_or(static_cast<double>(bits >> 16));
}

std::optional<Value> as_value(const Key& key, double number) {
  if (!std::isfinite(number)) return std::nullopt;
  // So that three steps of 0.1 are 0.3, and the cube root of 64 is 4.
  if (key.type == Type::real) return spelled_number(fmt::format("{:.12g}", number));
  const double whole = std::round(number);
  if (std::abs(number - whole) > 1e-9 || std::abs(whole) > 0x1p53) return std::nullopt;
  return static_cast<Index>(whole);
}

std::string choice_name(std::string_view text) {
  std::string name(text);
  for (char& letter : name) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return name;
}

}  // namespace catune::model::program
