#include <catune/formats/observations.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include <catune/formats/words.hpp>

namespace catune::formats {
namespace {

using Indices = std::vector<std::int64_t>;

Indices all_of(std::int64_t count) {
  Indices all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// The first few.
std::string listed(std::vector<std::string> names) {
  constexpr std::size_t most = 6;
  if (names.size() > most) {
    names[most - 1] = fmt::format("and {} more", names.size() - most + 1);
    names.resize(most);
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

class Cleaner {
 public:
  explicit Cleaner(const std::filesystem::path& path)
      : path_(path),
        table_(read_with_gaps(path, places_)),
        rows_(all_of(table_.rows)),
        cols_(all_of(table_.cols)) {
    if (places_.other_columns.empty()) return;
    std::ranges::transform(places_.other_columns, places_.other_columns.begin(), excerpt);
    note("these columns are not taken as data: " + listed(places_.other_columns));
  }

  Observations clean(Drop drop) && {
    if (drop == Drop::none) refuse_gaps();
    drop_columns("no values", [&](std::int64_t col) { return gaps_in(col) == table_.rows; });
    if (drop == Drop::columns)
      drop_columns("empty cells", [&](std::int64_t col) { return gaps_in(col) > 0; });
    drop_rows();
    if (rows_.size() < 2) {
      throw ReadError(path_, fmt::format("correlations need two rows without empty cells, and there {}",
                                         rows_.empty() ? "is none" : "is one"));
    }
    if (drop == Drop::none) refuse_constants();
    drop_columns("one value throughout", [&](std::int64_t col) { return is_constant(col); });
    if (looks_like_covariance())
      note("this looks like a covariance matrix, and is taken as samples; covariance=FILE takes it as it is");
    return {kept(), std::move(notes_)};
  }

 private:
  double at(std::int64_t row, std::int64_t col) const { return table_.values[row * table_.cols + col]; }
  std::int64_t gaps_in(std::int64_t col) const {
    return std::ranges::count_if(rows_, [&](std::int64_t row) { return std::isnan(at(row, col)); });
  }
  bool is_constant(std::int64_t col) const {
    return std::ranges::all_of(rows_, [&](std::int64_t row) { return at(row, col) == at(rows_[0], col); });
  }
  std::string name_of(std::int64_t col) const {
    const std::string number = fmt::format("column {}", places_.first_column + col + 1);
    return table_.column_names.empty() ? number
                                       : fmt::format("{} ({})", number, excerpt(table_.column_names[col]));
  }
  void note(const std::string& text) { notes_.push_back(fmt::format("{}: {}", path_.string(), text)); }

  void refuse_gaps() const {
    const auto is_gap = [](double value) { return std::isnan(value); };
    const std::int64_t first = std::ranges::find_if(table_.values, is_gap) - table_.values.begin();
    if (first == std::ssize(table_.values)) return;
    const std::int64_t row = first / table_.cols, others = std::ranges::count_if(table_.values, is_gap) - 1;
    const std::string cause =
        fmt::format("row {}, {} is empty{}; give drop=rows or drop=columns, or fill in the values", row + 1,
                    name_of(first % table_.cols),
                    others == 0   ? ""
                    : others == 1 ? ", as is one more cell"
                                  : fmt::format(", as are {} more cells", others));
    if (places_.lines.empty()) throw ReadError(path_, cause);
    throw ReadError(path_, places_.lines[row], cause);
  }

  void refuse_constants() const {
    for (const std::int64_t col : cols_) {
      if (!is_constant(col)) continue;
      throw ReadError(path_,
                      fmt::format("{} is constant, {} in rows 1 to {}, and so has no correlation; give "
                                  "drop=columns, or remove it",
                                  name_of(col), at(0, col), table_.rows));
    }
  }

  template <class Goes>
  void drop_columns(std::string_view reason, const Goes& goes) {
    std::vector<std::string> gone;
    std::erase_if(cols_, [&](std::int64_t col) {
      if (!goes(col)) return false;
      gone.push_back(name_of(col));
      return true;
    });
    if (cols_.empty()) throw ReadError(path_, fmt::format("every column has {}, so none is left", reason));
    if (!gone.empty()) note(fmt::format("dropped for {}: {}", reason, listed(gone)));
  }

  void drop_rows() {
    const std::size_t gone = std::erase_if(rows_, [&](std::int64_t row) {
      return std::ranges::any_of(cols_, [&](std::int64_t col) { return std::isnan(at(row, col)); });
    });
    if (gone > 0) note(fmt::format("dropped for empty cells: {} of {} rows", gone, table_.rows));
  }

  bool looks_like_covariance() const {
    if (table_.rows != table_.cols || table_.rows < 3) return false;
    return std::ranges::all_of(cols_, [&](std::int64_t col) {
      return at(col, col) > 0 && std::abs(at(0, col) - at(col, 0)) <= 1e-9 * std::abs(at(0, col));
    });
  }

  DenseMatrix kept() {
    DenseMatrix all{std::ssize(rows_), std::ssize(cols_)};
    std::set<std::string> taken;
    for (const std::int64_t col : cols_) {
      const std::string number = std::to_string(places_.first_column + col + 1);
      std::string name =
          table_.column_names.empty() || table_.column_names[col].empty() ? number : table_.column_names[col];
      if (taken.contains(name))
        note(fmt::format("{} has the name of another, and gets its number added", name_of(col)));
      while (!taken.insert(name).second) name.append(".").append(number);
      all.column_names.push_back(name);
    }
    // In place, since the table may be large.
    std::size_t next = 0;
    for (const std::int64_t row : rows_) {
      for (const std::int64_t col : cols_) table_.values[next++] = at(row, col);
    }
    all.values = std::move(table_.values);
    all.values.resize(next);
    return all;
  }

  std::filesystem::path path_;
  Places places_;
  DenseMatrix table_;
  Indices rows_;
  Indices cols_;
  std::vector<std::string> notes_;
};

}  // namespace

Observations read_observations(const std::filesystem::path& path, Drop drop) {
  return Cleaner(path).clean(drop);
}

}  // namespace catune::formats
