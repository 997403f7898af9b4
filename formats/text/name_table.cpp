#include <catune/formats/text/name_table.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <span>

#include <catune/formats/error.hpp>
#include <catune/formats/text/cells.hpp>

namespace catune::formats {

Headings::Headings(const Record& record, std::size_t unnamed) : names_(unnamed) {
  for (std::size_t col = 0; col < record.width(); ++col) names_.push_back(unescaped(record.cells[col]));
}

std::optional<std::size_t> Headings::find(Spellings spellings) const {
  for (const std::string_view spelling : spellings) {
    for (std::size_t col = 0; col < size(); ++col) {
      if (plain_heading(names_[col]) == spelling) return col;
    }
  }
  return std::nullopt;
}

std::size_t Headings::index_columns() const {
  return std::ranges::find_if_not(names_, names_saved_index) - names_.begin();
}

void Headings::note_others(std::vector<std::size_t> used, std::vector<std::string>& notes) const {
  std::vector<std::string> others;
  for (std::size_t col = index_columns(); col < size(); ++col) {
    if (std::ranges::count(used, col) == 0) others.push_back(excerpt(names_[col]));
  }
  if (!others.empty()) notes.push_back("these columns are not read: " + first_few(others));
}

NameTable::NameTable(std::string_view text, std::size_t least_width) : rows(text, whitespace) {
  constexpr std::size_t most_rows = 1000;
  std::size_t best_fitting = 0, best_width = 0;
  for (const char delimiter : {'\t', ';', ',', '|', whitespace}) {
    std::vector<Record> records;
    std::map<std::size_t, std::size_t> widths, cell_counts;
    Records reader(text, delimiter);
    for (Record row; records.size() < most_rows && reader.next(row); records.push_back(row)) {
      ++widths[row.width()];
      ++cell_counts[row.cells.size()];
    }
    std::size_t most = 0, width = 0;
    for (const auto& [each, count] : widths) {
      // Any delimiter that the file lacks makes all rows one cell wide.
      const std::size_t fitting = each < least_width ? 0 : each == 1 ? count / 2 + 1 : count + 1;
      if (fitting > most) most = fitting, width = each;
    }
    // Rows are equally wide, too, if they differ only by empty cells at their ends.
    for (const auto& [cells, count] : cell_counts) {
      if (width > 1 && cells >= width) most = std::max(most, count + 1);
    }
    if (most <= best_fitting) continue;
    best_fitting = most;
    best_width = width;
    rows = Records(text, delimiter);
    sample = std::move(records);
  }
  while (!sample.empty() && sample[0].width() < best_width) skip_row();
  Records reader = rows;
  Record first;
  reader.next(first);
  comment = reader.comment();
}

void NameTable::skip_row() {
  rows.next(above.emplace());
  sample.erase(sample.begin());
}

bool NameTable::first_row_recurs(std::initializer_list<std::size_t> cols) const {
  const Record& first = sample[0];
  Records reader = rows;
  for (Record row; reader.next(row);) {
    if (row.cells == first.cells) continue;
    for (const std::size_t col : cols) {
      for (const std::size_t other : cols) {
        if (cell_of(row, other) == cell_of(first, col)) return true;
      }
    }
  }
  return false;
}

bool NameTable::has_numbers_below(std::size_t col) const {
  return sample.size() > 1 && std::ranges::all_of(std::span(sample).subspan(1), [&](const Record& row) {
           return parse_number(cell_of(row, col)).has_value();
         });
}

bool NameTable::has_numbered_like_below(std::size_t col) const {
  const auto stem = [col](const Record& row) {
    std::string name(cell_of(row, col));
    return std::erase_if(name, is_digit) > 0 ? std::optional(name) : std::nullopt;
  };
  const std::optional<std::string> first = stem(sample[0]);
  return first && std::ranges::any_of(std::span(sample).subspan(1), [&](const Record& row) {
           return row.cells != sample[0].cells && stem(row) == first;
         });
}

std::string name_in(std::string_view cell) {
  if (cell.size() > 1 && cell[0] == '\'' && std::string_view("=+-@").find(cell[1]) != std::string_view::npos)
    cell.remove_prefix(1);
  return unescaped(cell);
}

void respell_whole_numbers(std::vector<std::string>& names) {
  const auto value = [](const std::string& name) { return parse_number(name).value_or(NAN); };
  const auto is_whole = [&](const std::string& name) {
    return std::abs(value(name)) < 0x1p53 && value(name) == std::floor(value(name));
  };
  if (!std::ranges::all_of(names, is_whole)) return;
  for (std::string& name : names) {
    // R writes 100000 as 1e+05.
    if (name.find_first_of(".+") != std::string::npos) name = std::to_string(std::llround(value(name)));
  }
}

void refuse_row(const Record& row, const std::filesystem::path& path, std::string_view expected) {
  throw ReadError(
      path, row.line,
      fmt::format("expected {}, but found {}", expected, excerpt(fmt::to_string(fmt::join(row.cells, ",")))));
}

}  // namespace catune::formats
