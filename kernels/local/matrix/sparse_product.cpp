// Cuts a sparse product into panels of columns for the caches, and shares it among the threads.
#include <catune/kernels/local/matrix/sparse_product.hpp>

#include <omp.h>

#include <algorithm>

#include <catune/kernels/local/matrix/sliced_matrix.hpp>
#include <catune/kernels/local/matrix/sparse_panel.hpp>
#include <catune/kernels/local/require.hpp>

namespace catune::kernels {
namespace {

using detail::require;
using detail::Write;

constexpr std::int64_t line_words = 8;

/// The columns of B that scratch holds, as one packed panel or as one for each thread.
constexpr std::int64_t scratch_cols = 64;

/// Narrower panels spend more time on reading A than on multiplying.
constexpr std::int64_t narrowest_own_panel = 16;

/// A result of 8 MiB would not stay in a core's share of the caches, and would push B out of them.
constexpr std::int64_t least_streamed_words = 1 << 20;

/// Multiply-adds that take some tens of microseconds: below this, waking threads costs more than it saves.
constexpr std::int64_t least_threaded_work = 1 << 18;

/// Rows differ in cost, so a thread takes several bands of them, each when it is free.
constexpr int bands_per_thread = 8;

std::int64_t divide_up(std::int64_t count, std::int64_t size) { return (count + size - 1) / size; }
std::int64_t whole_lines(std::int64_t words) { return divide_up(words, line_words) * line_words; }

std::int64_t words_to_next_line(const double* address) {
  return -(reinterpret_cast<std::uintptr_t>(address) / sizeof(double)) % line_words;
}

/// The operands, and how they are cut into panels.
struct Product {
  const SparseView& a;
  const MatrixView<const double>& b;
  const MatrixView<double>& c;
  Write write;
  std::int64_t width;
  double* scratch;  // on a cache line, or null if panels are read in place

  template <class T>
  MatrixView<T> panel(const MatrixView<T>& matrix, std::int64_t first) const {
    return matrix.col_range(first, std::min(width, matrix.cols - first));
  }

  /// Where a panel of B is packed: every row starts on a cache line.
  MatrixView<double> packed(std::int64_t cols, int slot) const {
    return {scratch + slot * b.rows * whole_lines(width), b.rows, cols, whole_lines(cols)};
  }
};

/// Computes the panel of C that starts at column `first`, on the calling thread.
void compute_panel(const Product& p, std::int64_t first, int slot) {
  const MatrixView<const double> b = p.panel(p.b, first);
  if (p.scratch == nullptr) return detail::multiply_panel(p.a, b, p.panel(p.c, first), p.write);
  const MatrixView<double> packed = p.packed(b.cols, slot);
  detail::pack_panel(b, packed);
  detail::multiply_panel(p.a, packed, p.panel(p.c, first), p.write);
}

/// The panel width at which each thread can pack its own panels, and has as many as the others.
/// It is 0 if nothing is packed, or if scratch is too small for that many threads.
std::int64_t own_panel_width(const Product& p, int threads) {
  const std::int64_t lines_each = std::min(scratch_cols, whole_lines(p.c.cols)) / line_words / threads;
  if (p.scratch == nullptr || lines_each * line_words < narrowest_own_panel) return 0;
  const std::int64_t rounds = divide_up(p.c.cols, threads * std::min(p.width, lines_each * line_words));
  return whole_lines(divide_up(p.c.cols, threads * rounds));
}

/// Each thread packs and multiplies whole panels. Nothing passes between caches, and nobody waits.
void share_panels(const Product& p, int threads) {
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (std::int64_t first = 0; first < p.c.cols; first += p.width) {
    compute_panel(p, first, omp_get_thread_num());
  }
}

/// The start of a band of whole rows, in A's entries and in C.
struct BandStart {
  std::size_t entry;
  std::int64_t row;
};

/// Cuts A and the `rows` of C into bands with about as many nonzeros each.
BandStart band_start(const SparseView& a, std::int64_t rows, int band, int bands) {
  if (band == 0) return {0, 0};
  if (band == bands) return {a.entries.size(), rows};
  if (a.entries.empty()) return {0, rows * band / bands};
  const std::uint32_t row = a.entries[a.entries.size() * band / bands].row;
  const auto first = std::lower_bound(a.entries.begin(), a.entries.end(), row,
                                      [](const Nonzero& entry, std::uint32_t i) { return entry.row < i; });
  return {static_cast<std::size_t>(first - a.entries.begin()), row - a.first_row};
}

/// The threads go through the panels together, each taking bands of rows.
void share_rows(const Product& p, int threads) {
  const int bands = bands_per_thread * threads;
#pragma omp parallel num_threads(threads)
  for (std::int64_t first = 0; first < p.c.cols; first += p.width) {
    MatrixView<const double> b = p.panel(p.b, first);
    const MatrixView<double> c = p.panel(p.c, first);
    if (p.scratch != nullptr) {
      const MatrixView<double> packed = p.packed(b.cols, 0);
#pragma omp for schedule(static)
      for (int band = 0; band < bands; ++band) {
        const std::int64_t top = b.rows * band / bands, count = b.rows * (band + 1) / bands - top;
        detail::pack_panel(b.row_range(top, count), packed.row_range(top, count));
      }
      b = packed;
    }
#pragma omp for schedule(dynamic)
    for (int band = 0; band < bands; ++band) {
      const BandStart top = band_start(p.a, c.rows, band, bands),
                      bottom = band_start(p.a, c.rows, band + 1, bands);
      const SparseView a{p.a.entries.subspan(top.entry, bottom.entry - top.entry), p.a.first_row + top.row,
                         p.a.first_col, p.a.is_single};
      detail::multiply_panel(a, b, c.row_range(top.row, bottom.row - top.row), p.write);
    }
  }
}

Write way_to_write(const MatrixView<double>& c, Update update, std::int64_t width) {
  if (update == Update::accumulate) return Write::add;
  if (c.rows * c.cols < least_streamed_words) return Write::store;
  const bool in_lines = words_to_next_line(c.data) == 0 && c.stride % line_words == 0 &&
                        c.cols % line_words == 0 && width % line_words == 0;
  return in_lines ? Write::stream : Write::store;
}

void multiply_sliced(const SparseView& a, const MatrixView<const double>& b, const MatrixView<double>& c,
                     Update update, int threads) {
  const detail::SlicedView sliced = detail::sliced_view(a);
  const detail::SlicedHeader& header = sliced.header;
  const std::int64_t top = header.first_row - a.first_row, left = header.first_col - a.first_col;
  require(top >= 0 && header.last_row < a.first_row + c.rows, "sparse product: A has rows outside C");
  // No slice holds an empty row.
  if (update == Update::overwrite && header.used_rows < c.rows)
    detail::multiply_panel({}, b, c, Write::store);
  const auto multiply_band = [&](std::int64_t band, std::int64_t bands) {
    detail::multiply_slices(sliced, static_cast<std::uint32_t>(header.slices * band / bands),
                            static_cast<std::uint32_t>(header.slices * (band + 1) / bands),
                            b.row_range(left, b.rows - left), c.row_range(top, c.rows - top),
                            way_to_write(c, update, c.cols));
  };
  if (threads == 1) return multiply_band(0, 1);
  const int bands = bands_per_thread * threads;
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (int band = 0; band < bands; ++band) multiply_band(band, bands);
}

/// Each strip is a product of its own, which adds to the panel of C while that is still in the last cache.
void multiply_in_strips(const SparseView& a, const MatrixView<const double>& b, const MatrixView<double>& c,
                        Update update, ProductTuning tuning, std::span<double> scratch) {
  tuning.in_strips = false;
  for (std::int64_t first = 0; first < c.cols; first += tuning.panel_width) {
    const std::int64_t width = std::min<std::int64_t>(tuning.panel_width, c.cols - first);
    for (auto begin = a.entries.begin(); begin != a.entries.end();) {
      const std::int64_t top = begin->col / strip_rows * strip_rows, first_col = std::max(top, a.first_col);
      const auto end = std::partition_point(
          begin, a.entries.end(), [&](const Nonzero& entry) { return entry.col < top + strip_rows; });
      const std::int64_t rows = std::min(top + strip_rows, a.first_col + b.rows) - first_col;
      multiply({{begin, end}, a.first_row, first_col, a.is_single},
               b.row_range(first_col - a.first_col, rows).col_range(first, width), c.col_range(first, width),
               begin == a.entries.begin() ? update : Update::accumulate, tuning, scratch);
      begin = end;
    }
  }
}

/// Reads long runs of B and writes long runs of C, which is what memory does fastest.
constexpr ProductTuning whole_rows{4096, false};

/// The L2 cache of most cores, and a core's usual share of L3. They serve machines that are not calibrated.
constexpr std::int64_t near_words = 1 << 16;
constexpr std::int64_t far_words = 1 << 20;

}  // namespace

void prepare(std::span<Nonzero> entries, std::int64_t cols, ProductTuning tuning) {
  if (!tuning.in_strips) return void(prepare(entries, cols));
  std::ranges::stable_sort(entries, {}, [](const Nonzero& entry) { return entry.col / strip_rows; });
}

std::int64_t scratch_words(std::int64_t inner, std::int64_t cols, ProductTuning tuning) {
  if (tuning.in_strips) inner = std::min(inner, strip_rows);
  const std::int64_t words = tuning.pack ? inner * std::min(whole_lines(cols), scratch_cols) : 0;
  return words > 0 ? words + line_words - 1 : 0;
}

void multiply(SparseView a, MatrixView<const double> b, MatrixView<double> c, Update update,
              ProductTuning tuning, std::span<double> scratch) {
  require(b.cols == c.cols, "sparse product: B and C differ in width");
  require(tuning.panel_width > 0, "sparse product: the panel width must be positive");
  require(std::ssize(scratch) >= scratch_words(b.rows, b.cols, tuning),
          "sparse product: scratch is smaller than scratch_words()");

  if (tuning.in_strips && !a.entries.empty()) return multiply_in_strips(a, b, c, update, tuning, scratch);

  const std::int64_t work = (std::ssize(a.entries) + (update == Update::overwrite ? c.rows : 0)) * c.cols;
  const int threads = work < least_threaded_work ? 1 : omp_get_max_threads();
  if (detail::is_sliced(a.entries)) return multiply_sliced(a, b, c, update, threads);
  require(a.entries.empty() ||
              (a.entries.front().row >= a.first_row && a.entries.back().row < a.first_row + c.rows),
          "sparse product: A has rows outside C");
  if (work == 0) return;
  const std::int64_t width =
      std::min<std::int64_t>(tuning.panel_width, tuning.pack ? std::min(c.cols, scratch_cols) : c.cols);
  const bool already_packed = b.stride == whole_lines(width) && words_to_next_line(b.data) == 0;
  const bool pack = tuning.pack && !already_packed && !a.entries.empty();
  double* const aligned_scratch = pack ? scratch.data() + words_to_next_line(scratch.data()) : nullptr;
  Product product{a, b, c, way_to_write(c, update, width), width, aligned_scratch};

  if (threads == 1) {
    for (std::int64_t first = 0; first < c.cols; first += width) compute_panel(product, first, 0);
  } else if (const std::int64_t own_width = own_panel_width(product, threads); own_width > 0) {
    product.width = own_width;
    share_panels(product, threads);
  } else {
    share_rows(product, threads);
  }
}

ProductTuning default_tuning(std::int64_t nonzeros, std::int64_t rows, std::int64_t inner,
                             std::int64_t cols) {
  // B is in cache as it lies, or is no wider than a panel.
  if (inner * cols <= near_words || cols <= 32) return whole_rows;
  // C is most of the traffic, and panels would cut its rows into short pieces.
  if (nonzeros < 4 * rows) return whole_rows;

  // Packing moves each row of B once more. The closer the cache that the panel then fits, the fewer uses of
  // the row pay for that.
  const std::int64_t uses = nonzeros / inner;
  if (uses >= 10 && inner * 64 <= near_words) return {64, true};
  if (uses >= 10 && inner * 32 <= near_words) return {32, true};
  // A strip loads and stores each row of C once more.
  if (cols >= 64 && nonzeros / std::max<std::int64_t>(rows, 1) * strip_rows >= 16 * inner)
    return {64, true, true};
  if (uses >= 24 && inner * 32 <= far_words) return {32, true};
  return whole_rows;
}

std::vector<ProductTuning> tuning_choices() {
  return {whole_rows, {128, false}, {32, false}, {64, true}, {32, true}, {24, true}, {16, true}};
}

}  // namespace catune::kernels
