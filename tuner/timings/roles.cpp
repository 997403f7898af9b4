#include <catune/tuner/timings/roles.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include <catune/formats/error.hpp>
#include <catune/formats/text/words.hpp>
#include <catune/formats/timings/time_heading.hpp>
#include <catune/model/error.hpp>
#include <catune/tuner/timings/column_traits.hpp>

namespace catune::tuner::timings {
namespace {

class RoleGuesser {
 public:
  RoleGuesser(std::span<const RawColumn> columns, const std::filesystem::path& path) : path_(path) {
    for (const RawColumn& column : columns) roles_.push_back({&column});
  }

  /// Returns the first heading that the table lacks.
  std::optional<std::string> take(const Meanings& meanings, const std::string& reason) {
    const bool had_total = is_taken("total");
    std::optional<std::string> missing;
    for (const auto& [heading, meaning] : meanings) {
      const auto heading_of = [](const ColumnRole& role) { return role.column->heading; };
      auto role = std::ranges::find(roles_, heading, heading_of);
      if (role == roles_.end()) {
        role = std::ranges::find(roles_, plain_name(heading),
                                 [&](const ColumnRole& each) { return plain_name(heading_of(each)); });
      }
      if (role == roles_.end() && !missing) missing = heading;
      if (role == roles_.end() || !role->meaning.empty() ||
          (single_meaning(meaning) == "total" ? had_total : is_taken(meaning)))
        continue;
      *role = {role->column, meaning.empty() ? "ignore" : meaning, reason};
    }
    return missing;
  }

  std::vector<ColumnRole> guess(bool has_ranks) && {
    take_known_names();
    if (!has_ranks) find_ranks();
    find_total();
    for (ColumnRole* role : open()) guess_measurement(*role);
    for (ColumnRole* role : open()) guess_by_name(*role);
    for (ColumnRole* role : open()) guess_by_effect(*role);
    drop_fixed_parameters();
    return std::move(roles_);
  }

 private:
  std::vector<ColumnRole*> open() {
    std::vector<ColumnRole*> all;
    for (ColumnRole& role : roles_) {
      if (role.meaning.empty()) all.push_back(&role);
    }
    return all;
  }

  /// "total", "ranks" and the like; empty for what several columns may hold.
  static std::string single_meaning(const std::string& meaning) {
    std::optional<TimingsColumn> known = column_named(meaning, {});
    if (!known && formats::read_time_heading(meaning).unit > 0) known = column_named("total " + meaning, {});
    return known && (known->phase == nullptr || known->name == "total") ? known->name : "";
  }

  const RawColumn* column_of(const std::string& name) const {
    const auto found =
        std::ranges::find(roles_, name, [](const ColumnRole& each) { return single_meaning(each.meaning); });
    return found == roles_.end() ? nullptr : found->column;
  }

  bool is_taken(const std::string& meaning) const {
    return !single_meaning(meaning).empty() && column_of(single_meaning(meaning)) != nullptr;
  }

  void take_known_names() {
    // Of two totals, the one with the plainest name counts.
    std::vector<ColumnRole*> roles = open();
    std::ranges::stable_sort(roles, {}, [](const ColumnRole* each) { return each->column->heading.size(); });
    for (ColumnRole* role : roles) {
      const std::string& heading = role->column->heading;
      const std::optional<TimingsColumn> known = column_named(heading, {});
      if (const std::string outcome = outcome_meaning(*role->column); !outcome.empty()) {
        *role = {role->column, is_taken(outcome) ? "ignore" : outcome, "by its name"};
      } else if (has_word(heading, bookkeeping_words) && !looks_measured(*role->column) &&
                 !has_word(heading, repetition_words)) {
        *role = {role->column, "ignore", "bookkeeping"};
      } else if (has_word(heading, repetition_words) && !looks_measured(*role->column) &&
                 !formats::is_digit(heading.back())) {
        *role = {role->column, "repetition", "by its name"};
      } else if (known && known->region.empty()) {
        const bool is_second = is_taken(heading);
        *role = {role->column, known->name.empty() || is_second ? "ignore" : known->name,
                 is_second ? "a second column for " + known->name : "by its name"};
      }
    }
  }

  void find_ranks() {
    // sacct leaves the tasks of a whole job empty.
    for (ColumnRole& role : roles_) {
      if (role.meaning == "ranks" && role.reason == "by its name" &&
          std::ranges::count(role.column->cells, "") > 0)
        role = {role.column, "ignore", "it has gaps"};
    }
    if (is_taken("ranks") || (is_taken("nodes") && is_taken("ranks_per_node"))) return;
    for (ColumnRole* role : open()) {
      if (!may_count_ranks(role->column->heading) || !is_whole(*role->column)) continue;
      *role = {role->column, "ranks", "no other column counts them"};
      return;
    }
  }

  /// Such as run1, run2 and run3.
  bool take_repeated_totals() {
    std::vector<ColumnRole*> numbered = open();
    std::erase_if(numbered, [](const ColumnRole* each) {
      const std::string name = plain_name(each->column->heading);
      const std::string stem = name.substr(0, name.find_last_not_of("0123456789_") + 1);
      return each->column->numbers.empty() || stem == name ||
             !(has_word(stem, repetition_words) || has_word(stem, time_words));
    });
    if (numbered.size() < 2) return false;
    for (ColumnRole* role : numbered) *role = {role->column, "total", "one of several repetitions"};
    return true;
  }

  /// Without a total, the parts add up to it.
  void find_total() {
    if (is_taken("total") || take_repeated_totals()) return;
    std::vector<ColumnRole*> times = open();
    std::erase_if(times, [](const ColumnRole* each) { return !is_named_as_time(*each->column); });
    const auto standing = [](const ColumnRole* each) {
      const std::string& heading = each->column->heading;
      double sum = 0;
      for (const double seconds : seconds_of(*each->column)) sum += std::isnan(seconds) ? 0 : seconds;
      return std::tuple(has_word(heading, total_words), !has_word(heading, "std stddev min max cpu user sys"),
                        sum);
    };
    const auto is_part = [](const ColumnRole& each) {
      const std::optional<TimingsColumn> known =
          each.meaning.empty() ? std::nullopt : column_named(each.meaning, {});
      return known && (known->phase != nullptr || !known->region.empty());
    };
    const auto is_whole_run = [](const ColumnRole* each) {
      return has_word(each->column->heading, total_words) || has_word(each->column->heading, statistic_words);
    };
    if (std::ssize(times) + std::ranges::count_if(roles_, is_part) > 1 &&
        std::ranges::none_of(times, is_whole_run)) {
      for (ColumnRole* role : times) take_as_part(*role);
      for (ColumnRole& role : roles_) role.reason += is_part(role) ? "; the total is the sum of these" : "";
      return;
    }
    if (times.empty())
      throw formats::ReadError(path_, "no column is named as a time; give --column NAME=seconds");
    ColumnRole& chosen = **std::ranges::max_element(times, {}, standing);
    chosen = {chosen.column, "total", times.size() > 1 ? "the likeliest of several times" : "the only time"};
  }

  /// Of each row; NaN where it is missing, or is a sum.
  std::vector<double> totals() const {
    const RawColumn* total = column_of("total");
    return total != nullptr ? seconds_of(*total)
                            : std::vector<double>(roles_.front().column->cells.size(), NAN);
  }

  static std::optional<std::string_view> phase_of(const std::string& heading) {
    const auto* const phase =
        std::ranges::find_if(phase_words, [&](const auto& each) { return has_word(heading, each.second); });
    if (phase == phase_words.end() || !formats::read_time_heading(heading).unreadable.empty())
      return std::nullopt;
    return phase->first;
  }

  static void take_as_part(ColumnRole& role) {
    const std::optional<std::string_view> phase = phase_of(role.column->heading);
    role = {role.column, std::string(phase.value_or("region")),
            phase ? "by its name, and kept as a region" : "a time within the total"};
  }

  void guess_measurement(ColumnRole& role) const {
    constexpr double slack = 1.05;
    const RawColumn& column = *role.column;
    const std::string& heading = column.heading;
    const bool names_size =
        has_word(heading, "rank process core node task") && has_word(heading, problem_words);
    if (!column.numbers.empty() && has_word(heading, outcome_words) && !names_size &&
        distinct_cells(column) > 1) {
      role = {&column, "ignore", "an outcome, and no time"};
      return;
    }
    // Whole seconds are told from settings by their heading, and by hardly ever recurring.
    const bool has_whole_seconds = is_whole(column) && 2 * distinct_cells(column) > column.cells.size() &&
                                   (phase_of(heading) || has_word(heading, "io init setup solve output")) &&
                                   !has_word(heading, parameter_words);
    const bool is_measured =
        looks_measured(column) && !has_word(heading, "tolerance resolution density dt version");
    if (!is_measured && !has_whole_seconds && !(is_named_as_time(column) && plain_name(heading).size() > 2))
      return;
    const bool fits = std::ranges::equal(seconds_of(column), totals(), [](double own, double total) {
      return !(own < 0) && !(own > slack * total);
    });
    if (fits && !has_word(heading, statistic_words)) return take_as_part(role);
    role = {&column, "ignore", "measured, but no part of the total"};
  }

  static void guess_by_name(ColumnRole& role) {
    const RawColumn& column = *role.column;
    if (has_word(column.heading, parameter_words)) {
      role = {&column, parameter_role, "by its name"};
    } else if (has_word(column.heading, problem_words)) {
      role = {&column, problem_role, "by its name"};
    } else if (distinct_cells(column) == 1) {
      role = {&column, problem_role, "it never changes"};
    } else if (std::ranges::any_of(column.numbers, [](double each) { return each > std::floor(each); })) {
      role = {&column, problem_role, "it has fractions"};
    }
  }

  /// The rows that agree in the layout, the problem and, if asked for, all other settings.
  std::map<std::string, std::vector<std::size_t>> rows_alike(const RawColumn& except,
                                                             bool in_all_settings) const {
    std::vector<std::string> names(except.cells.size());
    for (const ColumnRole& role : roles_) {
      const std::optional<TimingsColumn> known = column_named(role.meaning, {});
      const bool counts = role.meaning == problem_role || (known && known->is_layout) ||
                          (in_all_settings && (role.meaning.empty() || role.meaning == parameter_role));
      for (std::size_t row = 0; counts && role.column != &except && row < names.size(); ++row)
        names[row] += role.column->cells[row] + '\n';
    }
    std::map<std::string, std::vector<std::size_t>> groups;
    for (std::size_t row = 0; row < names.size(); ++row) groups[names[row]].push_back(row);
    return groups;
  }

  /// A size makes every run slower, and about in proportion or more.
  void guess_by_effect(ColumnRole& role) const {
    constexpr double least_elasticity = 0.6;
    constexpr double least_share = 0.9;
    const RawColumn& column = *role.column;
    const std::vector<double> times = totals();
    double pairs = 0;
    double rising = 0;
    for (auto [name, rows] : rows_alike(column, true)) {
      if (column.numbers.empty()) break;
      std::erase_if(rows, [&](std::size_t row) { return !(column.numbers[row] > 0 && times[row] > 0); });
      std::ranges::sort(rows, {}, [&](std::size_t row) { return column.numbers[row]; });
      for (std::size_t i = 1; i < rows.size(); ++i) {
        const double growth = std::log(column.numbers[rows[i]] / column.numbers[rows[i - 1]]);
        pairs += growth > 0 ? 1 : 0;
        rising +=
            growth > 0 && std::log(times[rows[i]] / times[rows[i - 1]]) > least_elasticity * growth ? 1 : 0;
      }
    }
    const bool is_size = pairs > 0 && rising >= least_share * pairs;
    role = {&column, is_size ? problem_role : parameter_role,
            is_size ? "the time grows with it" : "it varies"};
  }

  /// Such a column was chosen for each case, or by the program, and its values do not carry over to others.
  void drop_fixed_parameters() {
    constexpr std::size_t most_kept_values = 6;
    const std::vector<const RawColumn*> grid = grid_of(roles_);
    for (ColumnRole& role : roles_) {
      const RawColumn& column = *role.column;
      const bool is_guessed = role.reason == "it varies" || role.reason == "by its name";
      if (role.meaning != parameter_role || !is_guessed || std::ranges::count(grid, &column) > 0 ||
          distinct_cells(column) <= most_kept_values)
        continue;
      const auto cases = rows_alike(column, false);
      const auto varies = [&](const auto& each) {
        return std::ranges::any_of(
            each.second, [&](std::size_t row) { return column.cells[row] != column.cells[each.second[0]]; });
      };
      if (4 * std::ranges::count_if(cases, varies) < std::ssize(cases))
        role = {&column, "ignore", "few cases vary it; there its rows count as repetitions"};
    }
  }

  const std::filesystem::path& path_;
  std::vector<ColumnRole> roles_;
};

}  // namespace

std::vector<const RawColumn*> grid_of(std::span<const ColumnRole> roles) {
  constexpr std::size_t most_tried = 12;
  const auto ranks = std::ranges::find(roles, "ranks", &ColumnRole::meaning);
  if (ranks == roles.end() || !is_whole(*ranks->column)) return {};
  std::vector<const RawColumn*> factors;
  for (const ColumnRole& role : roles) {
    if (role.meaning == parameter_role && is_whole(*role.column) && distinct_cells(*role.column) > 1 &&
        std::ranges::min(role.column->numbers) >= 1 && factors.size() < most_tried)
      factors.push_back(role.column);
  }
  for (unsigned subset = 1; subset < 1U << factors.size(); ++subset) {
    if (std::popcount(subset) < 2 || std::popcount(subset) > 4) continue;
    std::vector<const RawColumn*> sides;
    std::vector<double> products(ranks->column->numbers.size(), 1);
    for (std::size_t i = 0; i < factors.size(); ++i) {
      if ((subset >> i & 1U) == 0) continue;
      sides.push_back(factors[i]);
      std::ranges::transform(products, factors[i]->numbers, products.begin(), std::multiplies{});
    }
    if (products == ranks->column->numbers) return sides;
  }
  return {};
}

std::vector<ColumnRole> guess_roles(std::span<const RawColumn> columns, const Meanings& given,
                                    const Meanings& known, bool has_ranks,
                                    const std::filesystem::path& path) {
  RoleGuesser guesser(columns, path);
  if (const std::optional<std::string> missing = guesser.take(given, "as given")) {
    std::vector<std::string> headings;
    for (const RawColumn& column : columns) headings.push_back(column.heading);
    throw formats::ReadError(path, model::unknown_name("column", *missing, headings));
  }
  guesser.take(known, "as before, or by the file's format");
  return std::move(guesser).guess(has_ranks);
}

}  // namespace catune::tuner::timings
