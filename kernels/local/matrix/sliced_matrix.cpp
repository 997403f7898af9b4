// Puts a block of A into sliced form.
#include <catune/kernels/local/matrix/sliced_matrix.hpp>

#include <algorithm>
#include <cstring>
#include <utility>
#include <vector>

namespace catune::kernels {
namespace {

using detail::Slice;
using detail::slice_rows;
using detail::SlicedHeader;
using RowEntries = std::span<const Nonzero>;

/// Rows are sorted by length only within a window, whose part of C stays in L1 or L2.
constexpr std::int64_t window_words = 8192;
constexpr std::int64_t most_window_rows = 2048;

std::size_t values_offset(std::size_t slices) {
  return (sizeof(SlicedHeader) + (slices + 1) * sizeof(Slice) + sizeof(Nonzero) - 1) / sizeof(Nonzero) *
         sizeof(Nonzero);
}

bool continues_diagonals(RowEntries above, RowEntries row) {
  return row.front().row == above.front().row + 1 &&
         std::ranges::equal(above, row,
                            [](const Nonzero& a, const Nonzero& b) { return a.col + 1 == b.col; });
}

class Slicer {
 public:
  explicit Slicer(RowEntries entries) : room_(entries.size_bytes()) {
    header_.first_row = entries.front().row;
    header_.last_row = entries.back().row;
    header_.first_col = std::ranges::min(entries, {}, &Nonzero::col).col;
    values_.reserve(entries.size() + entries.size() / 8);
  }

  /// Rows that continue each other's diagonals are sliced where they are, and the others by length.
  void add_window(std::span<const RowEntries> rows) {
    header_.used_rows += static_cast<std::uint32_t>(rows.size());
    std::vector<RowEntries> others;
    for (std::size_t begin = 0; begin < rows.size();) {
      std::size_t end = begin + 1;
      while (end < rows.size() && end - begin < slice_rows && continues_diagonals(rows[end - 1], rows[end]))
        ++end;
      const auto run = rows.subspan(begin, end - begin);
      run.size() == slice_rows ? add_slice(run, true)
                               : void(others.insert(others.end(), run.begin(), run.end()));
      begin = end;
    }
    std::ranges::stable_sort(others, std::greater{}, &RowEntries::size);
    for (std::size_t begin = 0; begin < others.size() && fits(); begin += slice_rows)
      add_slice(std::span(others).subspan(begin, std::min<std::size_t>(slice_rows, others.size() - begin)),
                false);
  }

  bool fits() const {
    return values_offset(slices_.size()) + values_.size() * sizeof(double) +
               indices_.size() * sizeof(std::uint16_t) <=
           room_;
  }

  void write(std::span<Nonzero> entries) {
    header_.slices = static_cast<std::uint32_t>(slices_.size());
    slices_.push_back({.first_step = steps()});
    auto* const bytes = reinterpret_cast<char*>(entries.data());
    char* const values = bytes + values_offset(header_.slices);
    std::memcpy(bytes, &header_, sizeof header_);
    std::memcpy(bytes + sizeof header_, slices_.data(), slices_.size() * sizeof(Slice));
    std::memcpy(values, values_.data(), values_.size() * sizeof(double));
    std::memcpy(values + values_.size() * sizeof(double), indices_.data(),
                indices_.size() * sizeof(std::uint16_t));
  }

 private:
  std::uint32_t steps() const { return static_cast<std::uint32_t>(values_.size() / slice_rows); }

  void add_long_index(std::uint32_t index) {
    indices_.resize(indices_.size() + 2);
    std::memcpy(&indices_[indices_.size() - 2], &index, sizeof index);
  }

  /// The first row is the longest.
  void add_slice(std::span<const RowEntries> rows, bool is_diagonal) {
    std::uint32_t top = UINT32_MAX, left = UINT32_MAX, right = 0;
    for (const RowEntries row : rows) {
      top = std::min(top, row.front().row);
      left = std::min(left, row.front().col);
      right = std::max(right, row.back().col);
    }
    using enum Slice::Kind;
    Slice slice{steps(),
                static_cast<std::uint32_t>(indices_.size()),
                top - header_.first_row,
                left - header_.first_col,
                is_diagonal                  ? diagonal
                : right - left <= UINT16_MAX ? narrow
                                             : wide,
                static_cast<std::uint16_t>(rows.size())};
    const auto row_at = [&](std::size_t i) { return rows[std::min(i, rows.size() - 1)]; };
    for (std::size_t i = 0; i < slice_rows; ++i)
      slice.rows[i] = static_cast<std::uint16_t>(row_at(i).front().row - top);
    slices_.push_back(slice);

    for (std::size_t step = 0; step < rows.front().size(); ++step) {
      for (std::size_t i = 0; i < slice_rows; ++i) {
        const RowEntries row = row_at(i);
        const Nonzero& entry = row[std::min(step, row.size() - 1)];
        values_.push_back(step < row.size() ? entry.value : 0);
        if (slice.kind == narrow) indices_.push_back(static_cast<std::uint16_t>(entry.col - left));
        if (slice.kind == wide || (is_diagonal && i == 0)) add_long_index(entry.col - left);
      }
    }
  }

  std::size_t room_;
  SlicedHeader header_;
  std::vector<Slice> slices_;
  std::vector<double> values_;
  std::vector<std::uint16_t> indices_;
};

}  // namespace

bool prepare(std::span<Nonzero> entries, std::int64_t cols) {
  // Beyond this, a slice's offsets might not fit in 32 bits.
  constexpr std::size_t most_entries = std::size_t{1} << 28;
  if (entries.empty() || entries.size() > most_entries || cols > widest_sliced) return false;
  const auto window =
      static_cast<std::size_t>(std::min(window_words / std::max<std::int64_t>(cols, 1), most_window_rows));
  Slicer slicer(entries);
  std::vector<RowEntries> rows;
  for (auto begin = entries.begin(); begin != entries.end() && slicer.fits();) {
    const auto end =
        std::find_if(begin, entries.end(), [&](const Nonzero& entry) { return entry.row != begin->row; });
    rows.emplace_back(begin, end);
    begin = end;
    if (end == entries.end() || rows.size() == window || end->row - rows.front().front().row > UINT16_MAX)
      slicer.add_window(std::exchange(rows, {}));
  }
  if (!slicer.fits()) return false;
  slicer.write(entries);
  return true;
}

detail::SlicedView detail::sliced_view(const SparseView& a) {
  const auto* const bytes = reinterpret_cast<const char*>(a.entries.data());
  SlicedView view{.slices = reinterpret_cast<const Slice*>(bytes + sizeof(SlicedHeader)),
                  .is_single = a.is_single};
  std::memcpy(&view.header, bytes, sizeof view.header);
  view.values = reinterpret_cast<const double*>(bytes + values_offset(view.header.slices));
  view.indices = reinterpret_cast<const std::uint16_t*>(
      view.values + std::size_t{view.slices[view.header.slices].first_step} * slice_rows);
  return view;
}

}  // namespace catune::kernels
