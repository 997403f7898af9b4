#include <catune/formats/table_layout.hpp>

#include <fmt/core.h>

#include <span>
#include <utility>

#include <catune/formats/error.hpp>

namespace catune::formats {
namespace {

/// A number with either decimal mark, or what programs write in place of a missing one.
bool is_value(std::string_view cell) {
  if (cell.ends_with(',')) return false;
  std::string pointed(cell);
  std::replace(pointed.begin(), pointed.end(), ',', '.');
  return parse_number(pointed) || cell == "NA" || is_one_of(cell, {"n/a", "#n/a", "null", "none"});
}

/// Words, dates and times are labels. Numbers in a spelling that we refuse ($5, 5%, 1.234,5) are not:
/// their column must raise an error and not be skipped.
bool is_label(std::string_view cell) {
  if (cell.empty() || is_value(cell)) return false;
  if (std::none_of(cell.begin(), cell.end(), is_digit)) return true;
  if (std::any_of(cell.begin(), cell.end(), is_letter)) return true;
  const std::size_t dot = cell.find('.');
  const bool dotted_date = dot != std::string_view::npos && cell.find('.', dot + 1) - dot <= 3;
  return dotted_date ||
         (is_digit(cell[0]) && is_digit(cell.back()) && cell.find_first_of("-/:") < cell.size());
}

std::int64_t count_values(const Record& record) {
  return std::count_if(record.cells.begin(), record.cells.end(), is_value);
}

/// The first records of the text, as one delimiter splits them.
struct Sample {
  Records start;
  std::vector<Record> records;
  std::size_t width = 0;  ///< the commonest among records that hold values

  explicit Sample(const Records& from) : start(from) {
    constexpr std::size_t most_records = 100;
    Records reader = from;
    std::vector<std::size_t> widths;
    for (Record record; records.size() < most_records && reader.next(record);) {
      records.push_back(record);
      if (count_values(record) > 0) widths.push_back(record.width());
    }
    std::int64_t most = 0;
    for (const std::size_t candidate : widths) {
      const std::int64_t votes = std::count(widths.begin(), widths.end(), candidate);
      if (std::pair(votes, candidate) > std::pair(most, width)) most = votes, width = candidate;
    }
  }

  bool fits(const Record& record) const { return record.width() <= width && width <= record.cells.size(); }

  /// The right delimiter makes the most records equally wide, and then finds the most values. Whitespace
  /// never wins on values, for it also finds one in the label "sample 7".
  std::pair<std::int64_t, std::int64_t> score() const {
    std::int64_t fitting = 0, values = 0;
    for (const Record& record : records) {
      if (width < 2 || !fits(record)) continue;
      ++fitting;
      if (start.delimiter() != whitespace) values += count_values(record);
    }
    return {fitting, values};
  }
};

Sample sample_with_best_delimiter(std::string_view text) {
  // Excel's way to declare the delimiter.
  std::string_view rest = text;
  std::string_view first_line = take_line(rest);
  if (first_line.starts_with('"')) first_line.remove_prefix(1);
  if (first_line.size() > 4 && lower_case(first_line.substr(0, 4)) == "sep=") {
    return Sample(Records(rest, first_line[4], 2));
  }

  Sample best(Records(text, '\t'));
  for (const char delimiter : {';', '|', ',', whitespace}) {
    Sample sample(Records(text, delimiter));
    if (sample.score() > best.score() || (best.width == 0 && sample.width > 0)) best = std::move(sample);
  }
  return best;
}

/// The first record that has a value in each column where most records do. A title may hold a number too,
/// but not in all of those places.
std::size_t first_full_row(const Sample& sample) {
  std::vector<std::int64_t> values(sample.width);
  std::int64_t rows = 0;
  for (const Record& record : sample.records) {
    if (!sample.fits(record) || count_values(record) == 0) continue;
    ++rows;
    for (std::size_t col = 0; col < sample.width; ++col) values[col] += is_value(record.cells[col]);
  }
  const auto is_full = [&](const Record& record) {
    if (record.cells.size() < sample.width || count_values(record) == 0) return false;
    for (std::size_t col = 0; col < sample.width; ++col) {
      if (2 * values[col] >= rows && !is_value(record.cells[col])) return false;
    }
    return true;
  };
  return std::find_if(sample.records.begin(), sample.records.end(), is_full) - sample.records.begin();
}

/// Whether the cells read 0, 1, 2, ...: the names that pandas gives to columns that have none.
bool counts_up(std::span<const std::string_view> cells) {
  for (std::int64_t i = 0; i < std::ssize(cells); ++i) {
    if (parse_count(cells[i]) != i) return false;
  }
  return true;
}

/// The column names in `record`, or none if it cannot be the header of rows like `row`.
std::vector<std::string> names_in(const Record& record, const Record& row, std::size_t width) {
  const std::span cells(record.cells.data(), record.width());
  if (count_values(record) > 0 && !(cells[0].empty() && counts_up(cells.subspan(1)))) return {};

  std::vector<std::string> names;
  // R's write.table gives its column of row names no cell in the header.
  if (cells.size() + 1 == width && (row.starts_quoted || is_label(row.cells[0]))) names.emplace_back();
  for (const std::string_view cell : cells) {
    std::string& name = names.emplace_back(cell);
    for (std::size_t at = 0; (at = name.find("\"\"", at)) != std::string::npos; ++at) name.erase(at, 1);
  }
  if (names.size() < width) names.clear();
  return names;
}

/// Names differ from each other. Units ("m, m, kg") and the headings of groups of columns seldom do.
bool repeats_a_cell(const Record& record) {
  std::vector<std::string_view> cells = record.cells;
  std::erase(cells, "");
  std::sort(cells.begin(), cells.end());
  return std::adjacent_find(cells.begin(), cells.end()) != cells.end();
}

bool holds_units(const Record& record) {
  const auto is_unit = [](std::string_view cell) {
    return cell.empty() || cell == "-" || cell.starts_with('(') || cell.starts_with('[');
  };
  return count_values(record) == 0 &&
         (repeats_a_cell(record) || std::all_of(record.cells.begin(), record.cells.end(), is_unit));
}

/// Takes the header from the last line above the data that can be one, or from the line above a row of units;
/// what precedes it is a title. Returns the number of records before the first row.
std::size_t find_header(const Sample& sample, TableLayout& layout, const std::filesystem::path& path) {
  const std::size_t full = std::min(first_full_row(sample), sample.records.size() - 1);
  for (std::size_t rows_from = full; rows_from > 0; --rows_from) {
    const Record& lower = sample.records[rows_from - 1];
    layout.names = names_in(lower, sample.records[full], sample.width);
    if (rows_from > 1) {
      const Record& upper = sample.records[rows_from - 2];
      std::vector<std::string> upper_names = names_in(upper, sample.records[full], sample.width);
      const bool rival = upper_names.size() == std::max(layout.names.size(), sample.width);
      if (rival && holds_units(lower)) {
        layout.names = std::move(upper_names);
      } else if (rival && !layout.names.empty() && !repeats_a_cell(upper)) {
        throw ReadError(path, lower.line,
                        fmt::format("either this line or line {} could be the header; start the other with #",
                                    upper.line));
      }
    }
    if (!layout.names.empty()) return rows_from;
  }

  // numpy.savetxt and many simulation codes write the header as a comment: "# x y z".
  Records reader = sample.start;
  Record row, comment;
  reader.next(row);
  if (Records(reader.comment(), reader.delimiter()).next(comment) && comment.width() == sample.width) {
    layout.names = names_in(comment, row, sample.width);
  }
  return 0;
}

std::size_t count_label_columns(const TableLayout& layout, std::span<const Record> rows) {
  const auto holds_labels = [&](std::size_t col) {
    if (!layout.names.empty() &&
        is_one_of(layout.names[col], {"", "unnamed: 0", "id", "index", "date", "datetime", "timestamp"})) {
      return true;
    }
    return std::all_of(rows.begin(), rows.end(),
                       [&](const Record& row) { return col < row.cells.size() && is_label(row.cells[col]); });
  };
  std::size_t count = 0;
  while (count < layout.width && holds_labels(count)) ++count;
  return count;
}

/// Words or a date. "5 kg" and "TRUE" are data in a spelling that we refuse, and must not be skipped.
bool is_remark(std::string_view cell) {
  if (!is_label(cell) || is_one_of(cell, {"true", "false"})) return false;
  const std::size_t start = std::min(cell.find_first_not_of("+-."), cell.size() - 1);
  return !is_digit(cell[start]) || std::none_of(cell.begin(), cell.end(), is_letter);
}

/// Without a header, or with a single row, a remark cannot be told from a damaged number.
std::size_t count_remark_columns(const TableLayout& layout, std::span<const Record> rows) {
  if (layout.names.empty() || rows.size() < 2) return 0;
  const auto holds_remarks = [&](std::size_t col) {
    bool any = false;
    for (const Record& row : rows) {
      if (col >= row.cells.size() || row.cells[col].empty()) continue;
      if (!is_remark(row.cells[col])) return false;
      any = true;
    }
    return any;
  };
  std::size_t end = layout.width;
  while (end > layout.label_columns && holds_remarks(end - 1)) --end;
  return layout.width - end;
}

/// 0,1,2 above rows of fractions is as likely to be a header from pandas as a row of data.
void refuse_numbered_header(std::span<const Record> rows, const std::filesystem::path& path) {
  if (rows.size() < 2 || rows[0].cells.size() < 3 || !counts_up(rows[0].cells)) return;
  const auto is_fraction = [](std::string_view cell) { return cell.find_first_of(".,") < cell.size(); };
  if (std::all_of(rows[1].cells.begin(), rows[1].cells.end(), is_fraction)) {
    throw ReadError(
        path, rows[0].line,
        "0, 1, 2, ... could be column names or data; delete the line, or write 0.0 if it is data");
  }
}

}  // namespace

TableLayout detect_layout(std::string_view text, const std::filesystem::path& path) {
  const Sample sample = sample_with_best_delimiter(text);
  if (sample.records.empty()) throw ReadError(path, "the file is empty, or holds only comments");
  if (sample.width == 0) {
    throw ReadError(path, "found no rows of numbers; separate them with commas, semicolons, tabs or spaces");
  }

  TableLayout layout{sample.start};
  const std::size_t above = find_header(sample, layout, path);
  Record skipped;
  for (std::size_t i = 0; i < above; ++i) layout.rows.next(skipped);

  const std::span rows = std::span(sample.records).subspan(above);
  if (layout.names.empty()) refuse_numbered_header(rows, path);
  layout.width = layout.names.empty() ? sample.width : layout.names.size();
  layout.label_columns = count_label_columns(layout, rows);
  layout.remark_columns = count_remark_columns(layout, rows);
  return layout;
}

}  // namespace catune::formats
