#include <catune/tuner/timings/file.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <catune/formats/text/cells.hpp>
#include <catune/formats/text/table.hpp>
#include <catune/formats/text/text.hpp>
#include <catune/formats/timings/duration.hpp>
#include <catune/model/error.hpp>
#include <catune/tuner/timings/extrap_table.hpp>

namespace catune::tuner::timings {
namespace {

using formats::excerpt;
using formats::is_one_of;

/// An empty cell, as R, pandas, spreadsheets and databases write it.
bool is_missing_cell(std::string_view cell) {
  return formats::marks_gap(cell) || is_one_of(cell, {"", "nil", "\\n", "-", "--", "\u2013", "\u2014", "."});
}

/// Recognises success as a flag, an exit code or one of Slurm's states.
bool says_no_failure(std::string_view cell) {
  if (is_one_of(cell, {"f"}))
    throw model::UsageError(
        fmt::format("{} could mean false or failed; write one of those in its place", excerpt(cell)));
  return is_missing_cell(cell) || formats::parse_number(cell) == 0.0 ||
         is_one_of(cell, {"false", "no", "n", "0:0", "0,0", "ok", "success", "succeeded", "successful",
                          "completed", "cd", "done", "pass", "passed"});
}

/// A word such as "none" marks a missing value only if it is no valid value of the key.
bool leaves_key_out(const model::Key& key, std::string_view cell) {
  if (key.type <= model::Type::real) return is_missing_cell(cell);
  const auto is_meant = [&](const std::string& choice) {
    return is_one_of(cell, {formats::lower_case(choice)});
  };
  return cell.empty() || (key.type == model::Type::choice && is_missing_cell(cell) &&
                          std::ranges::none_of(key.choices, is_meant));
}

/// Empties the lines of dashes that sacct, Markdown and SQL shells draw under a header.
std::string without_rulers(std::string_view text) {
  std::string kept;
  while (!text.empty()) {
    const std::string_view line = formats::take_line(text);
    if (line.find("---") == std::string_view::npos ||
        line.find_first_not_of("-+|: \t") != std::string_view::npos)
      kept += line;
    kept += '\n';
  }
  return kept;
}

/// Overwrites each time such as 0:01.50 or 2m1.5s with zeros, since a Table finds its rows by their numbers.
std::string with_times_as_zeros(std::string_view text) {
  std::string masked(text);
  for (std::string_view rest = text; !rest.empty();) {
    std::string_view line = formats::take_line(rest);
    const char* delimiters = line.find_first_of(",;|\t") == std::string_view::npos ? " \"" : ",;|\t\"";
    while (!line.empty()) {
      const std::size_t end = std::min(line.find_first_of(delimiters), line.size());
      const std::string_view cell = formats::trim(line.substr(0, end));
      if ((cell.ends_with('s') || cell.find(':') != std::string_view::npos) && formats::parse_duration(cell))
        masked.replace(cell.data() - text.data(), cell.size(), cell.size(), '0');
      line.remove_prefix(std::min(end + 1, line.size()));
    }
  }
  return masked;
}

/// The cells between the header and the first row, which a Table passes over; none if there are none.
std::vector<std::string_view> unit_row(std::string_view text, const formats::TableLayout& layout) {
  formats::Record first;
  formats::Records(layout.rows).next(first);
  formats::Records records(text, layout.rows.delimiter());
  formats::Record above;
  for (formats::Record record; records.next(record) && record.line < first.line;) above = record;
  const bool is_header = std::ranges::all_of(above.cells, [&](std::string_view cell) {
    return cell.empty() || std::ranges::count(layout.names, cell) > 0;
  });
  return is_header ? std::vector<std::string_view>{} : above.cells;
}

constexpr formats::HeaderChoice named_by_words{.names_are_words = true};

/// A table in which times such as 1:30 do not hide the rows.
struct MaskedTable {
  explicit MaskedTable(const TimingsText& source)
      : text(without_rulers(source.text)),
        masked(with_times_as_zeros(text)),
        table(masked, source.path, named_by_words) {}

  /// Without the mask.
  std::string_view cell(std::size_t i) const {
    const std::string_view seen = table.text(i);
    return seen.empty() ? seen : std::string_view(text).substr(seen.data() - masked.data(), seen.size());
  }

  const std::string text;
  const std::string masked;
  formats::Table table;
};

class TimingsReader {
 public:
  TimingsReader(const TimingsText& source, std::span<const model::Key> keys, const Meanings& meanings)
      : source_(source), masked_(source) {
    const std::string& text = masked_.masked;
    columns_ = timings_columns(source.path, table_.names(),
                               unit_row(text, formats::detect_layout(text, source.path, named_by_words)),
                               keys, meanings);
  }

  std::vector<Timing> rows() {
    std::vector<Timing> all;
    while (table_.next_row()) {
      try {
        add_runs(all);
      } catch (const model::UsageError& error) {
        refuse_row(source_, table_.line(), error.what());
      }
    }
    if (all.empty()) throw formats::ReadError(source_.path, "no row has a time");
    if (untimed_ > 0)
      notes_.push_back(fmt::format("leaving out {} without a time",
                                   untimed_ == 1 ? "1 row" : fmt::format("{} rows", untimed_)));
    return all;
  }

  const std::vector<std::string>& notes() const { return notes_; }

 private:
  std::string_view cell(std::size_t i) const { return masked_.cell(i); }

  double number(std::size_t i) {
    if (cell(i) != table_.text(i)) {
      throw model::UsageError(fmt::format("column {} ({}) holds {}, which is not a number", i + 1,
                                          excerpt(table_.names()[i]), excerpt(cell(i))));
    }
    return table_.number(i);
  }

  /// A time that shows its own unit overrides the column's.
  double seconds_in(std::size_t i) {
    TimingsColumn& column = columns_[i];
    if (const std::optional<double> own = formats::parse_duration(cell(i), column.unit)) return *own;
    if (!column.note.empty()) notes_.push_back(std::exchange(column.note, ""));
    return number(i) * column.unit;
  }

  void read_time(std::size_t i, Timing& timing) {
    const TimingsColumn& column = columns_[i];
    const bool is_total = column.phase == &model::Seconds::total;
    if (timing.failure.empty() && (is_total || !is_missing_cell(cell(i)))) {
      const double seconds = seconds_in(i);
      if (column.phase != nullptr) timing.seconds.*column.phase += seconds;
      if (!column.region.empty()) timing.regions[column.region] = seconds;
      if (seconds < 0 || !std::isfinite(seconds) || (is_total && seconds == 0))
        throw model::UsageError(fmt::format("{} cannot be the {} time of a run", excerpt(cell(i)),
                                            column.region.empty() ? column.name : column.region));
    } else if (is_total && !is_missing_cell(cell(i)) && !std::exchange(has_dropped_time_, true)) {
      notes_.push_back(fmt::format("line {} has a time, but counts as failed with the cause {}", timing.line,
                                   excerpt(timing.failure)));
    }
  }

  /// One for each column of totals that has a time, or one that sums the regions.
  void add_runs(std::vector<Timing>& all) {
    const Timing shared = row();
    const auto totals = std::ranges::count_if(columns_, &TimingsColumn::holds_total);
    const std::size_t before = all.size();
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const bool may_skip = shared.failure.empty() && (source_.skips_untimed || totals > 1);
      if (columns_[i].holds_total() && !(may_skip && is_missing_cell(cell(i))))
        read_time(i, all.emplace_back(shared));
    }
    if (totals == 0) {
      Timing summed = shared;
      for (const auto& [name, seconds] : shared.regions) summed.seconds.total += seconds;
      if (summed.seconds.total > 0 || !summed.failure.empty()) all.push_back(std::move(summed));
    }
    untimed_ += all.size() == before ? 1 : 0;
  }

  /// Without its total.
  Timing row() {
    Timing timing{table_.line()};
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (columns_[i].holds_failures() && !says_no_failure(cell(i))) timing.failure = cell(i);
      if (columns_[i].holds_successes() && is_one_of(cell(i), {"false", "no", "n", "f", "0"}))
        timing.failure = "no success";
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const TimingsColumn& column = columns_[i];
      if (!column.holds_total() && (column.phase != nullptr || !column.region.empty())) read_time(i, timing);
      if (column.key == nullptr) continue;
      const std::vector<std::string>& choices = column.key->choices;
      const std::string choice =
          as_choice(is_missing_cell(cell(i)) && std::ranges::count(choices, cell(i)) == 0 ? "" : cell(i));
      if (column.key->fallback.empty() && std::ranges::count(choices, choice) > 0) {
        timing.keys.set(column.name, choice);
        continue;
      }
      if (leaves_key_out(*column.key, cell(i))) continue;
      const bool is_number = column.key->type <= model::Type::real && !cell(i).starts_with("2^");
      const std::string text = is_number ? fmt::to_string(number(i)) : std::string(cell(i));
      (column.is_layout ? timing.layout : timing.keys).set(column.name, parse_value(*column.key, text));
    }
    return timing;
  }

  const TimingsText& source_;
  MaskedTable masked_;
  formats::Table& table_ = masked_.table;
  std::vector<TimingsColumn> columns_;
  std::vector<std::string> notes_;
  bool has_dropped_time_ = false;
  model::Index untimed_ = 0;
};

}  // namespace

TimingsText open_timings(const std::filesystem::path& path, const std::string& metric) {
  std::string text = formats::read_text(path);
  if (formats::is_extrap(text)) return extrap_table(formats::read_extrap(text, path), path, metric);
  if (formats::is_one_of(path.extension().string(), {".json", ".jsonl"}) &&
      text.find('{') != std::string::npos)
    throw formats::ReadError(path, "Extra-P's JSON begins with {, and this does not");
  if (!metric.empty()) throw formats::ReadError(path, "--metric is for Extra-P's files, and this is a table");
  return {path, std::move(text)};
}

void refuse_row(const TimingsText& table, model::Index line, const std::string& cause) {
  if (table.is_converted) throw formats::ReadError(table.path, cause);
  throw formats::ReadError(table.path, line, cause);
}

std::string as_choice(std::string_view text) {
  std::string choice(text.empty() ? no_value : text);
  std::ranges::replace_if(
      choice, [](unsigned char letter) { return letter <= ' ' || letter == ','; }, '_');
  return choice;
}

std::vector<RawColumn> raw_columns(const TimingsText& table) {
  MaskedTable masked(table);
  std::vector<RawColumn> columns;
  for (const std::string& heading : masked.table.names()) columns.push_back({heading});
  if (columns.empty())
    throw formats::ReadError(table.path,
                             "it needs a header that names its columns, such as: ranks,n,seconds");
  while (masked.table.next_row()) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      RawColumn& column = columns[i];
      const std::string_view cell = is_missing_cell(masked.cell(i)) ? "" : masked.cell(i);
      const bool has_only_numbers = column.numbers.size() == column.cells.size();
      column.cells.emplace_back(cell);
      if (!has_only_numbers) continue;
      const std::optional<double> duration =
          cell == masked.table.text(i) ? std::nullopt : formats::parse_duration(cell);
      column.has_durations |= duration.has_value();
      try {
        column.numbers.push_back(cell.empty() ? NAN : duration ? *duration : masked.table.number(i));
      } catch (const formats::ReadError&) {
        column.numbers.clear();  // it holds text
      }
    }
  }
  return columns;
}

std::vector<Timing> read_timings(const TimingsText& table, std::span<const model::Key> keys,
                                 const Meanings& meanings, std::vector<std::string>* notes) {
  TimingsReader reader(table, keys, meanings);
  std::vector<Timing> rows = reader.rows();
  if (notes != nullptr) *notes = reader.notes();
  return rows;
}

}  // namespace catune::tuner::timings
