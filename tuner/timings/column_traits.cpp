#include <catune/tuner/timings/column_traits.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include <catune/formats/text/words.hpp>
#include <catune/formats/timings/time_heading.hpp>

namespace catune::tuner::timings {

bool has_word(const std::string& heading, std::string_view words) {
  std::string name = plain_name(heading);
  std::ranges::replace(name, '_', ' ');
  const std::vector<std::string_view> own = formats::split_words(name);
  const std::vector<std::string_view> listed = formats::split_words(words);
  return std::ranges::any_of(own, [&](std::string_view word) {
    return (word.size() > 1 || own.size() == 1) && std::ranges::count(listed, word) > 0;
  });
}

std::size_t distinct_cells(const RawColumn& column) {
  return std::set(column.cells.begin(), column.cells.end()).size();
}

/// Whether it takes more than three digits.
static bool is_precise(double number) {
  return formats::parse_number(fmt::format("{:.3g}", number)) != number;
}

bool looks_measured(const RawColumn& column) {
  if (column.numbers.empty()) return false;
  const bool has_fractions =
      std::ranges::any_of(column.numbers, [](double each) { return each > std::floor(each); });
  std::set<std::string> values;
  std::size_t filled = 0;
  std::size_t precise = 0;
  for (std::size_t row = 0; row < column.cells.size(); ++row) {
    if (!(column.numbers[row] > 0)) continue;
    values.insert(column.cells[row]);
    ++filled;
    precise += is_precise(column.numbers[row]) ? 1 : 0;
  }
  return column.has_durations || (has_fractions && 2 * std::max(values.size(), precise) > filled);
}

bool is_whole(const RawColumn& column) {
  return !column.numbers.empty() && !column.has_durations &&
         std::ranges::all_of(column.numbers,
                             [](double each) { return each == std::floor(each) && std::abs(each) < 0x1p53; });
}

bool is_named_as_time(const RawColumn& column) {
  const bool is_named =
      has_word(column.heading, time_words) || formats::read_time_heading(column.heading).unit > 0;
  return !column.numbers.empty() && (is_named || column.has_durations) &&
         !has_word(column.heading, "steps step limit");
}

std::vector<double> seconds_of(const RawColumn& column) {
  const double named = formats::read_time_heading(column.heading).unit;
  const double unit = named > 0 && !column.has_durations ? named : 1;
  std::vector<double> all;
  all.reserve(column.cells.size());
  for (std::size_t row = 0; row < column.cells.size(); ++row) {
    all.push_back(unit * (column.numbers.empty() ? formats::parse_number(column.cells[row]).value_or(NAN)
                                                 : column.numbers[row]));
  }
  return all;
}

std::string outcome_meaning(const RawColumn& column) {
  const std::string name = plain_name(column.heading);
  if (formats::is_one_of(name, {"success", "succeeded", "ok", "passed"})) return "success";
  const auto says_success = [](const std::string& cell) {
    return formats::is_one_of(cell, {"0", "0:0", "ok", "completed", "success", "done", "passed", "false"});
  };
  const bool is_named =
      formats::is_one_of(name, {"status", "state", "exit", "exitcode", "exit_code", "exit_status",
                                "returncode", "return_code", "retcode", "rc", "failed"});
  return is_named && std::ranges::any_of(column.cells, says_success) ? "failure" : "";
}

}  // namespace catune::tuner::timings
