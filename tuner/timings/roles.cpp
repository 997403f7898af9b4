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

namespace catune::tuner::timings {
namespace {

// Words that headings have in this field.
constexpr std::string_view problem_words =
    "n m k nx ny nz size input case problem dataset data graph matrix mesh steps timesteps epochs iterations "
    "iters "
    "bytes rows cols columns nnz atoms particles neurons cells elements dofs zones points precision "
    "operation "
    "benchmark system platform arch series tolerance resolution density dt";
constexpr std::string_view parameter_words =
    "block blocksize tile nb panel chunk algorithm method variant backend library build version compiler "
    "solver c "
    "grid depth halo layout order unroll buffer batch";
constexpr std::string_view repetition_words = "run rep reps repetition repeat trial sample seed";
constexpr std::string_view outcome_words =
    "sent received memory mem rss flops gflops tflops rate bandwidth throughput speedup efficiency error "
    "residual "
    "joules watts percent per";
constexpr std::string_view time_words =
    "time seconds secs sec runtime walltime wall elapsed duration latency total t";
constexpr std::string_view statistic_words =
    "mean avg average median min max std stddev elapsed wall cpu user sys";
constexpr std::array<std::pair<std::string_view, std::string_view>, 4> phase_words{
    {{"idle", "wait barrier idle sync imbalance"},
     {"collective", "allreduce reduce alltoall allgather gather scatter bcast broadcast collective"},
     {"shift", "comm communication exchange halo shift send recv sendrecv"},
     {"compute", "compute computation comp calc force kernel"}}};

bool has_word(const std::string& heading, std::string_view words) {
  std::string name = plain_name(heading);
  std::ranges::replace(name, '_', ' ');
  const std::vector<std::string_view> own = formats::split_words(name);
  const std::vector<std::string_view> listed = formats::split_words(words);
  // A single letter counts only as the whole heading.
  return std::ranges::any_of(own, [&](std::string_view word) {
    return (word.size() > 1 || own.size() == 1) && std::ranges::count(listed, word) > 0;
  });
}

std::size_t distinct_cells(const RawColumn& column) {
  return std::set(column.cells.begin(), column.cells.end()).size();
}

/// Whether it takes more than three digits.
bool is_precise(double number) { return formats::parse_number(fmt::format("{:.3g}", number)) != number; }

/// Settings are whole numbers, or are round and recur.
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

/// As the state or the exit code of a job.
bool holds_outcomes(const RawColumn& column) {
  return formats::is_one_of(plain_name(column.heading), {"status", "state", "exitcode", "exit_code"}) &&
         std::ranges::any_of(column.cells, [](const std::string& cell) {
           return formats::is_one_of(cell, {"0", "0:0", "ok", "completed", "success", "done", "passed"});
         });
}

double unit_of(const RawColumn& column) {
  const double unit = formats::read_time_heading(column.heading).unit;
  return unit > 0 && !column.has_durations ? unit : 1;
}

class RoleGuesser {
 public:
  RoleGuesser(std::span<const RawColumn> columns, const std::filesystem::path& path) : path_(path) {
    for (const RawColumn& column : columns) roles_.push_back({&column});
  }

  /// Returns the first heading that the table lacks.
  std::optional<std::string> take(const Meanings& meanings, const std::string& reason) {
    std::optional<std::string> missing;
    for (const auto& [heading, meaning] : meanings) {
      const auto heading_of = [](const ColumnRole& role) { return role.column->heading; };
      auto role = std::ranges::find(roles_, heading, heading_of);
      if (role == roles_.end()) {
        role = std::ranges::find(roles_, plain_name(heading),
                                 [&](const ColumnRole& each) { return plain_name(heading_of(each)); });
      }
      if (role == roles_.end() && !missing) missing = heading;
      if (role == roles_.end() || !role->meaning.empty() || is_taken(meaning)) continue;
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
      if (holds_outcomes(*role->column) && !is_taken("failure")) {
        *role = {role->column, "failure", "by its name"};
      } else if (has_word(heading, repetition_words) && !looks_measured(*role->column)) {
        *role = {role->column, "repetition", "by its name"};
      } else if (known && known->region.empty()) {
        const bool is_second = is_taken(heading);
        *role = {role->column, known->name.empty() || is_second ? "ignore" : known->name,
                 is_second ? "a second column for " + known->name : "by its name"};
      }
    }
  }

  void find_ranks() {
    if (is_taken("ranks") || (is_taken("nodes") && is_taken("ranks_per_node"))) return;
    for (ColumnRole* role : open()) {
      if (!may_count_ranks(role->column->heading) || !is_whole(*role->column)) continue;
      *role = {role->column, "ranks", "no other column counts them"};
      return;
    }
    for (ColumnRole& role : roles_) {
      if (role.meaning == "nodes" && role.reason == "by its name")
        role = {role.column, "ranks", "one rank for each node"};
    }
  }

  void find_total() {
    if (is_taken("total")) return;
    std::vector<ColumnRole*> times = open();
    std::erase_if(times, [](const ColumnRole* each) {
      const RawColumn& column = *each->column;
      const bool is_named =
          has_word(column.heading, time_words) || formats::read_time_heading(column.heading).unit > 0;
      return column.numbers.empty() || !(is_named || column.has_durations) ||
             has_word(column.heading, "steps");
    });
    if (times.size() > 1)
      std::erase_if(times, [](const ColumnRole* each) {
        return has_word(each->column->heading, "std stddev min max");
      });
    if (times.empty())
      throw formats::ReadError(path_, "no column is named as a time; give --column NAME=seconds");
    ColumnRole& longest = **std::ranges::max_element(times, {}, [](const ColumnRole* each) {
      double sum = 0;
      for (const double number : each->column->numbers) sum += std::isnan(number) ? 0 : number;
      return sum * unit_of(*each->column);
    });
    longest = {longest.column, "total", times.size() > 1 ? "the longest time" : "the only time"};
  }

  /// Of each row; NaN where it is missing.
  std::vector<double> totals() const {
    const RawColumn& total = *column_of("total");
    std::vector<double> all;
    all.reserve(total.cells.size());
    for (std::size_t row = 0; row < total.cells.size(); ++row) {
      const std::optional<double> own =
          total.numbers.empty() ? formats::parse_number(total.cells[row]) : std::optional(total.numbers[row]);
      all.push_back(own.value_or(NAN) * unit_of(total));
    }
    return all;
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
    const bool is_named_time = !column.numbers.empty() && plain_name(heading).size() > 2 &&
                               has_word(heading, "time seconds") && !has_word(heading, "steps step limit");
    if (!is_named_time &&
        (!looks_measured(column) || has_word(heading, "tolerance resolution density dt version")))
      return;
    const std::vector<double> all = totals();
    bool fits = true;
    for (std::size_t row = 0; row < all.size(); ++row)
      fits &= !(column.numbers[row] < 0) && !(column.numbers[row] * unit_of(column) > slack * all[row]);
    if (!fits || has_word(heading, statistic_words)) {
      role = {&column, "ignore", "measured, but no part of the total"};
      return;
    }
    const auto* const phase =
        std::ranges::find_if(phase_words, [&](const auto& each) { return has_word(heading, each.second); });
    const bool is_phase =
        phase != phase_words.end() && formats::read_time_heading(heading).unreadable.empty();
    role = {&column, std::string(is_phase ? phase->first : "region"),
            is_phase ? "by its name; kept as a region too" : "a time within the total"};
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

bool is_whole(const RawColumn& column) {
  return !column.numbers.empty() && !column.has_durations &&
         std::ranges::all_of(column.numbers,
                             [](double each) { return each == std::floor(each) && std::abs(each) < 0x1p53; });
}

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
