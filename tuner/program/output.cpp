#include <catune/tuner/program/output.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include <catune/formats/text/words.hpp>
#include <catune/formats/timings/duration.hpp>
#include <catune/results/tables/labels.hpp>

namespace catune::tuner::program {
namespace {

using model::program::Definition;
using model::program::Pattern;
using model::program::phases;
using model::program::Reading;

/// Ends the reading of one output.
struct Unreadable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

enum class Quantity { time, number };

/// Returns nothing if no line matches. A time that shows its own unit overrides the reading's.
std::optional<double> read(const Reading& reading, std::string_view text, Quantity quantity) {
  std::vector<Pattern::Match> matches = reading.pattern.matches(text);
  if (matches.empty()) return std::nullopt;
  if (reading.take == Reading::Take::first) matches = {matches.front()};
  if (reading.take == Reading::Take::last) matches = {matches.back()};
  std::vector<double> numbers;
  for (const Pattern::Match& match : matches) {
    const std::string_view word = formats::trim(match.group);
    const std::optional<double> number = word.empty() ? std::nullopt : formats::parse_number(word);
    const std::optional<double> seconds =
        quantity == Quantity::time && !number ? formats::parse_duration(word, reading.unit) : std::nullopt;
    if (!number && !seconds) {
      throw Unreadable(fmt::format("the pattern '{}' took {}, which is not a number{}, from the line {}",
                                   reading.pattern.text(), formats::excerpt(word),
                                   quantity == Quantity::time ? " or a time" : "",
                                   formats::excerpt(match.line)));
    }
    numbers.push_back(number ? *number * reading.unit : seconds.value_or(0));
  }
  if (reading.take == Reading::Take::max) return std::ranges::max(numbers);
  return std::accumulate(numbers.begin(), numbers.end(), 0.0);
}

[[noreturn]] void refuse_unmatched(std::string_view lack, const Pattern& pattern, std::string_view text) {
  const std::string line = error_line(text);
  throw Unreadable(fmt::format("{}: no line matches '{}'; {}", lack, pattern.text(),
                               line.empty() ? "it printed nothing" : "it said: " + line));
}

void read_all(const Definition& definition, std::string_view text, Output& output) {
  for (std::size_t i = 0; i < phases.size(); ++i) {
    for (const Reading& reading : definition.times[i]) {
      const std::optional<double> seconds = read(reading, text, Quantity::time);
      if (!seconds && i == 0) refuse_unmatched("no time in its output", reading.pattern, text);
      if (!seconds) output.unread.push_back(reading.pattern.text());
      output.seconds.*phases[i].seconds += seconds.value_or(0);
    }
    const double sum = output.seconds.*phases[i].seconds;
    if (!std::isfinite(sum) || sum < 0 || (i == 0 && sum == 0 && definition.prints_time()))
      throw Unreadable(fmt::format("its output gives {} s as the {} time", sum, phases[i].name));
  }
  for (const auto& [name, reading] : definition.regions) {
    const std::optional<double> seconds = read(reading, text, Quantity::time);
    if (!seconds) output.unread.push_back(reading.pattern.text());
    if (seconds && (!std::isfinite(*seconds) || *seconds < 0))
      throw Unreadable(fmt::format("its output gives {} s as the time in {}", *seconds, name));
    if (seconds) output.regions[name] = *seconds;
  }
  for (const Pattern& pattern : definition.required) {
    if (pattern.matches(text).empty()) refuse_unmatched("a required line is missing", pattern, text);
  }
  for (const auto& [name, reading, tolerance] : definition.results) {
    const std::optional<double> value = read(reading, text, Quantity::number);
    if (!value && tolerance)
      refuse_unmatched(fmt::format("no {} in its output", name), reading.pattern, text);
    if (value) output.result[name] = *value;
    if (!value) output.unread.push_back(reading.pattern.text());
  }
}

}  // namespace

Output read_output(const Definition& definition, std::string_view text) {
  Output output;
  try {
    read_all(definition, text, output);
  } catch (const Unreadable& error) {
    output.failure = results::one_line(error.what());
  }
  return output;
}

std::string error_line(std::string_view text) {
  constexpr std::size_t longest = 200;
  static const Pattern alarm(
      R"((^|[^A-Za-z])([Ee]rror|ERROR|[Ff]atal|FATAL|Assertion|Segmentation)|Error:|what\(\))");
  std::string_view found;
  // Open MPI adds its own advice between rulers.
  bool in_advice = false;
  for (bool alarmed = false; !text.empty() && !alarmed;) {
    // A progress bar ends its lines with a carriage return alone.
    const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
    const std::string_view line = formats::trim(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
    const bool is_ruler = line.find_first_not_of("-=*") == std::string_view::npos;
    if (is_ruler && line == std::string(74, '-')) in_advice = !in_advice;
    if (is_ruler || (in_advice && !found.empty())) continue;
    found = line;
    alarmed = !alarm.matches(line).empty();
  }
  std::size_t length = std::min(found.size(), longest);
  while (length > 0 && length < found.size() && (found[length] & 0xc0) == 0x80) --length;
  return std::string(formats::trim(results::one_line(found.substr(0, length))));
}

std::string mismatch(const Definition& definition, const model::Result& result,
                     const model::Result& expected) {
  constexpr std::string_view wrong = results::failure_text::wrong_result;
  for (const auto& [name, reading, tolerance] : definition.results) {
    if (!tolerance) continue;
    const double value = result.at(name);
    if (!std::isfinite(value)) return fmt::format("{}: {} is {}", wrong, name, value);
    const double other = expected.contains(name) ? expected.at(name) : value;
    if (std::abs(value - other) > *tolerance * std::abs(other))
      return fmt::format("{}: {} is {}, but was {} in the first run", wrong, name, value, other);
  }
  return "";
}

}  // namespace catune::tuner::program
