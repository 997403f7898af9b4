// A block of a row of C stays in registers while that row's nonzeros go by, so each multiply-add costs one
// load, from B. What bounds the speed is the cache level that the panel of B is in.
#include <catune/kernels/local/matrix/sparse_panel.hpp>

#include <hwy/cache_control.h>
#include <unistd.h>

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "catune/kernels/local/matrix/sparse_panel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <catune/kernels/local/matrix/row_block.hpp>

HWY_BEFORE_NAMESPACE();
namespace catune::kernels::detail::HWY_NAMESPACE {
namespace {

/// Cache lines that are prefetched of each block of a row of B. An AVX2 block has no more than these, and
/// in the long blocks of AVX-512 the hardware follows on from the start.
constexpr int prefetched_lines = full_lanes == 8 ? 2 : 4;

/// Nonzeros between the prefetch of a block and its use. Short blocks go by faster, and need more.
constexpr int least_lookahead = full_lanes == 8 ? 8 : 16;

/// A is read in order, but the hardware loses track of it among the misses in B.
constexpr int entries_ahead = 64;

/// The rows of a panel of C lie too far apart for the hardware to foresee.
constexpr int rows_ahead = 2;

/// The words that fit in L2. For a panel of B that does, prefetching only adds instructions.
std::int64_t cached_words() {
#ifdef _SC_LEVEL2_CACHE_SIZE
  static const long bytes = sysconf(_SC_LEVEL2_CACHE_SIZE);
  if (bytes > 0) return bytes / 8;
#endif
  return 1 << 17;
}

/// Whether it is some columns of a matrix that is far larger than L2.
bool is_far_panel(const MatrixView<const double>& panel) {
  return panel.stride > panel.cols && panel.rows * panel.stride > 4 * cached_words();
}

HWY_NOINLINE void zero_rows(const MatrixView<double>& c, std::int64_t begin, std::int64_t end, Write write) {
  const hn::CappedTag<double, full_lanes> d;
  if (write == Write::stream) {
    for (std::int64_t i = begin; i < end; ++i) {
      for (std::int64_t j = 0; j < c.cols; j += full_lanes) Stream(Zero(d), d, &c(i, j));
    }
  } else if (c.cols == c.stride) {
    std::fill(c.row(begin), c.row(end), 0.0);
  } else {
    for (std::int64_t i = begin; i < end; ++i) std::fill_n(c.row(i), c.cols, 0.0);
  }
}

/// One pass over A. The panel is one register block, or a whole number of the widest.
template <class Real, int lanes, int vectors>
HWY_NOINLINE void sweep(const SparseView& a, const MatrixView<const double>& panel,
                        const MatrixView<double>& c, Write write) {
  constexpr bool widest = vectors == most_vectors;
  constexpr int lookahead = std::max(least_lookahead, 48 / vectors);
  constexpr int lines = std::min(prefetched_lines, (lanes * vectors + 7) / 8);
  const MatrixView<const double> b = panel;
  const std::int64_t width = std::min<std::int64_t>(c.cols, lanes * vectors), first_col = a.first_col;
  const Nonzero* entry = a.entries.data();
  const Nonzero* const end = entry + a.entries.size();
  const bool prefetch = end - entry > entries_ahead && b.rows * b.cols > cached_words();
  const Nonzero* const prefetch_end = prefetch ? end - entries_ahead : entry;

  const std::int64_t prefetched_rows = write != Write::stream && is_far_panel(c) ? c.rows - rows_ahead : 0;

  std::int64_t rows_done = 0;
  while (entry != end) {
    const Nonzero* const row_start = entry;
    const std::uint32_t row = entry->row;
    const std::int64_t i = row - a.first_row;
    if (write != Write::add && i > rows_done) zero_rows(c, rows_done, i, write);
    rows_done = i + 1;

    std::int64_t j = 0;
    do {
      RowBlock<Real, lanes, vectors> block(&c(i, j), width, write);
      if (i < prefetched_rows) {
#pragma GCC unroll 16
        for (int word = 0; word < lanes * vectors; word += 8) hwy::Prefetch(&c(i + rows_ahead, j) + word);
      }
      entry = row_start;
      do {
        if (entry < prefetch_end) {
          hwy::Prefetch(entry + entries_ahead);
          const double* const ahead = &b(entry[lookahead].col - first_col, j);
#pragma GCC unroll 4
          for (int line = 0; line < lines; ++line) hwy::Prefetch(ahead + 8 * line);
        }
        block.add(entry->value, &b(entry->col - first_col, j));
      } while (++entry != end && entry->row == row);
      block.write_to(&c(i, j), write);
    } while (widest && (j += width) < b.cols);
  }
  if (write != Write::add && c.rows > rows_done) zero_rows(c, rows_done, c.rows, write);
}

/// Sweeps with the smallest register block that covers the panel, down to single lanes.
template <class Real, int lanes, int vectors>
HWY_INLINE void sweep_fitted(const SparseView& a, const MatrixView<const double>& b,
                             const MatrixView<double>& c, Write write) {
  if constexpr (vectors == 1 && lanes > 1) {
    if (c.cols < lanes) return sweep_fitted<Real, lanes / 2, 1>(a, b, c, write);
  }
  if constexpr (vectors < (lanes == full_lanes ? most_vectors : std::min(lanes, 2))) {
    if (c.cols > lanes * vectors) return sweep_fitted<Real, lanes, vectors + 1>(a, b, c, write);
  }
  sweep<Real, lanes, vectors>(a, b, c, write);
}

template <class Real>
void sweep_all(const SparseView& a, const MatrixView<const double>& b, const MatrixView<double>& c,
               Write write) {
  const std::int64_t rest = c.cols % (full_lanes * most_vectors), whole = c.cols - rest;
  if (whole > 0)
    sweep<Real, full_lanes, most_vectors>(a, b.col_range(0, whole), c.col_range(0, whole), write);
  if (rest > 0)
    sweep_fitted<Real, full_lanes, 1>(a, b.col_range(whole, rest), c.col_range(whole, rest), write);
}

void multiply_panel(const SparseView& a, const MatrixView<const double>& b, const MatrixView<double>& c,
                    Write write) {
  a.is_single ? sweep_all<float>(a, b, c, write) : sweep_all<double>(a, b, c, write);
  if (write == Write::stream) hwy::FlushStream();
}

void pack_panel(const MatrixView<const double>& panel, const MatrixView<double>& packed) {
  const hn::CappedTag<double, full_lanes> d;
  const MatrixView<const double> from = panel;
  const MatrixView<double> to = packed;
  constexpr int packed_ahead = 8;
  const std::int64_t prefetched_rows = is_far_panel(from) ? from.rows - packed_ahead : 0;
  for (std::int64_t i = 0; i < from.rows; ++i) {
    for (std::int64_t j = 0; j < from.cols && i < prefetched_rows; j += 8)
      hwy::Prefetch(&from(i + packed_ahead, j));
    std::int64_t j = 0;
    for (; j + full_lanes <= from.cols; j += full_lanes) StoreU(LoadU(d, &from(i, j)), d, &to(i, j));
    for (; j < from.cols; ++j) to(i, j) = from(i, j);
  }
}

}  // namespace
}  // namespace catune::kernels::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace catune::kernels::detail {

HWY_EXPORT(multiply_panel);
HWY_EXPORT(pack_panel);

void multiply_panel(const SparseView& a, const MatrixView<const double>& b, const MatrixView<double>& c,
                    Write write) {
  HWY_DYNAMIC_DISPATCH(multiply_panel)(a, b, c, write);
}

void pack_panel(const MatrixView<const double>& from, const MatrixView<double>& to) {
  HWY_DYNAMIC_DISPATCH(pack_panel)(from, to);
}

}  // namespace catune::kernels::detail
#endif
