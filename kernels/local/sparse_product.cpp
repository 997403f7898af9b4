// Cuts a sparse product into panels of columns for the caches and bands of rows for the threads.
#include <catune/kernels/local/sparse_product.hpp>

#include <omp.h>

#include <algorithm>
#include <cstdint>
#include <limits>

#include <catune/kernels/local/require.hpp>
#include <catune/kernels/local/sparse_panel.hpp>

namespace catune::kernels {
namespace {

using detail::require;

constexpr std::int64_t line_words = 8;
constexpr std::int64_t widest_packed = 64;

/// Multiply-adds that take some tens of microseconds: below this, waking threads costs more than it saves.
constexpr std::int64_t least_threaded_work = 1 << 18;

/// Rows differ in cost, so a thread takes several bands, each when it is free.
constexpr int bands_per_thread = 8;

std::int64_t whole_lines(std::int64_t words) { return (words + line_words - 1) / line_words * line_words; }

std::int64_t words_to_next_line(const double* address) {
  return -(reinterpret_cast<std::uintptr_t>(address) / sizeof(double)) % line_words;
}

std::int64_t panel_width(std::int64_t cols, ProductTuning tuning) {
  require(tuning.panel_width > 0, "sparse product: the panel width must be positive");
  return std::min<std::int64_t>({cols, tuning.panel_width, tuning.pack ? widest_packed : cols});
}

/// Where a panel of B is packed: every row starts on a cache line.
MatrixView<double> packed_place(MatrixView<const double> panel, std::span<double> scratch) {
  return {scratch.data() + words_to_next_line(scratch.data()), panel.rows, panel.cols,
          whole_lines(panel.cols)};
}

/// The start of a band of whole rows, in A's entries and in C.
struct Cut {
  std::size_t entry;
  std::int64_t row;
};

/// Cuts A and the `rows` of C into bands with about as many nonzeros each.
Cut cut(const SparseView& a, std::int64_t rows, int band, int bands) {
  if (band == 0) return {0, 0};
  if (band == bands) return {a.entries.size(), rows};
  if (a.entries.empty()) return {0, rows * band / bands};
  const std::uint32_t row = a.entries[a.entries.size() * band / bands].row;
  const auto first = std::ranges::lower_bound(a.entries, row, {}, &Nonzero::row);
  return {static_cast<std::size_t>(first - a.entries.begin()), row - a.first_row};
}

void multiply_serial(const SparseView& a, MatrixView<const double> b, MatrixView<double> c, Update update,
                     std::int64_t width, bool pack, std::span<double> scratch) {
  for (std::int64_t first = 0; first < c.cols; first += width) {
    MatrixView<const double> panel = b.col_range(first, std::min(width, c.cols - first));
    if (pack) {
      const MatrixView<double> packed = packed_place(panel, scratch);
      detail::pack_panel(panel, packed);
      panel = packed;
    }
    detail::multiply_panel(a, panel, c.col_range(first, panel.cols), update);
  }
}

/// The same loop, with the threads sharing one packed panel so that scratch does not grow with their number.
void multiply_threaded(const SparseView& a, MatrixView<const double> b, MatrixView<double> c, Update update,
                       std::int64_t width, bool pack, std::span<double> scratch) {
  const int bands = bands_per_thread * omp_get_max_threads();
#pragma omp parallel
  for (std::int64_t first = 0; first < c.cols; first += width) {
    MatrixView<const double> panel = b.col_range(first, std::min(width, c.cols - first));
    if (pack) {
      const MatrixView<double> packed = packed_place(panel, scratch);
#pragma omp for schedule(static)
      for (int band = 0; band < bands; ++band) {
        const std::int64_t top = b.rows * band / bands, count = b.rows * (band + 1) / bands - top;
        detail::pack_panel(panel.row_range(top, count), packed.row_range(top, count));
      }
      panel = packed;
    }
#pragma omp for schedule(dynamic)
    for (int band = 0; band < bands; ++band) {
      const Cut top = cut(a, c.rows, band, bands), bottom = cut(a, c.rows, band + 1, bands);
      const SparseView rows{a.entries.subspan(top.entry, bottom.entry - top.entry), a.first_row + top.row,
                            a.first_col};
      detail::multiply_panel(rows, panel,
                             c.row_range(top.row, bottom.row - top.row).col_range(first, panel.cols), update);
    }
  }
}

}  // namespace

ProductTuning default_tuning(std::int64_t nonzeros, std::int64_t, std::int64_t inner, std::int64_t cols) {
  if (nonzeros <= 8 * inner || cols <= 32) return {64, false};
  return {32, true};
}

std::vector<ProductTuning> tuning_choices() { return {{64, false}, {16, true}, {32, true}, {64, true}}; }

std::int64_t scratch_words(std::int64_t inner, std::int64_t cols, ProductTuning tuning) {
  const std::int64_t panel = inner * whole_lines(panel_width(cols, tuning));
  return tuning.pack && panel > 0 ? panel + line_words - 1 : 0;
}

void multiply(SparseView a, MatrixView<const double> b, MatrixView<double> c, Update update,
              ProductTuning tuning, std::span<double> scratch) {
  require(b.cols == c.cols, "sparse product: B and C differ in width");
  require(a.entries.empty() ||
              (a.entries.front().row >= a.first_row && a.entries.back().row < a.first_row + c.rows),
          "sparse product: A has rows outside C");
  require(std::ssize(scratch) >= scratch_words(b.rows, b.cols, tuning),
          "sparse product: scratch is smaller than scratch_words()");

  const std::int64_t work = (std::ssize(a.entries) + (update == Update::overwrite ? c.rows : 0)) * c.cols;
  if (work == 0) return;
  const std::int64_t width = panel_width(c.cols, tuning);
  const bool already_packed = b.stride == whole_lines(width) && words_to_next_line(b.data) == 0;
  const bool pack = tuning.pack && !already_packed && !a.entries.empty();
  if (work < least_threaded_work || omp_get_max_threads() == 1) {
    multiply_serial(a, b, c, update, width, pack, scratch);
  } else {
    multiply_threaded(a, b, c, update, width, pack, scratch);
  }
}

}  // namespace catune::kernels
