// The serial SIMD kernel of the sparse product in sliced form. With one column, a vector holds the sums of
// several rows. With more, each row has vectors of its own, and as many rows advance together as the
// registers hold.
#include <algorithm>
#include <bit>
#include <cstring>

#include <catune/kernels/local/matrix/sliced_matrix.hpp>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "catune/kernels/local/matrix/sliced_product.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <catune/kernels/local/matrix/row_block.hpp>

HWY_BEFORE_NAMESPACE();
namespace catune::kernels::detail::HWY_NAMESPACE {
namespace {

using Kind = Slice::Kind;

/// The columns of one pass over A.
constexpr int widest_panel = 4 * full_lanes;

/// How far ahead of a diagonal B is prefetched.
constexpr int rows_ahead = 32;

/// The pairs of bytes of one step's indices.
template <Kind kind>
constexpr int step_indices = kind == Kind::diagonal ? 2
                             : kind == Kind::narrow ? slice_rows
                                                    : 2 * slice_rows;

/// The column of one of a step's rows.
template <Kind kind>
HWY_INLINE std::int64_t column(const std::uint16_t* indices, int row) {
  if constexpr (kind == Kind::narrow) return indices[row];
  std::uint32_t index = 0;
  std::memcpy(&index, indices + (kind == Kind::wide ? 2 * row : 0), sizeof index);
  return std::int64_t{index} + (kind == Kind::diagonal ? row : 0);
}

/// By single loads, which on AMD's cores are much faster than the instruction that gathers.
template <Kind kind, int lanes>
HWY_INLINE auto gather(const double* b, const std::uint16_t* indices, int row) {
  const hn::CappedTag<double, lanes> d;
  if constexpr (lanes == 1 || kind == Kind::diagonal) {
    return LoadU(d, b + column<kind>(indices, row));
  } else {
    return Combine(d, gather<kind, lanes / 2>(b, indices, row + lanes / 2),
                   gather<kind, lanes / 2>(b, indices, row));
  }
}

struct Operands {
  SlicedView a;
  MatrixView<const double> b;
  MatrixView<double> c;
  Write write;
};

/// B is one contiguous column.
template <class Real>
struct OneColumn {
  template <Kind kind>
  static HWY_INLINE void multiply(const Operands& p, const Slice& slice, std::uint32_t steps) {
    constexpr int lanes = kind == Kind::diagonal ? full_lanes : std::min(full_lanes, 4);
    constexpr int vectors = slice_rows / lanes;
    const hn::CappedTag<double, lanes> d;
    const double* values = p.a.values + std::size_t{slice.first_step} * slice_rows;
    const std::uint16_t* indices = p.a.indices + slice.first_index;
    const double* const b = p.b.data + slice.first_col;
    double* const c = p.c.data + slice.first_row;

    hn::Vec<decltype(d)> sums[vectors];
#pragma GCC unroll 8
    for (int v = 0; v < vectors; ++v) {
      sums[v] = p.write != Write::add    ? Zero(d)
                : kind == Kind::diagonal ? LoadU(d, c + v * lanes)
                                         : gather<Kind::narrow, lanes>(c, slice.rows.data(), v * lanes);
    }
    do {
#pragma GCC unroll 8
      for (int v = 0; v < vectors; ++v)
        sums[v] = multiply_add<Real>(LoadU(d, values + v * lanes), gather<kind, lanes>(b, indices, v * lanes),
                                     sums[v]);
      values += slice_rows;
      indices += step_indices<kind>;
    } while (--steps > 0);

    HWY_ALIGN double results[slice_rows];
#pragma GCC unroll 8
    for (int v = 0; v < vectors; ++v) StoreU(sums[v], d, (kind == Kind::diagonal ? c : results) + v * lanes);
    if constexpr (kind == Kind::diagonal) return;
#pragma GCC unroll 8
    for (int row = 0; row < slice_rows; ++row) c[slice.rows[row]] = results[row];
  }
};

/// `fixed_stride` is that of B and C, or 0 if it is not known.
template <class Real, int lanes, int vectors, int fixed_stride>
struct Columns {
  static constexpr int together = std::bit_floor(std::clamp<unsigned>(most_vectors / vectors, 1, slice_rows));

  template <Kind kind>
  static HWY_INLINE void multiply(const Operands& p, const Slice& slice, std::uint32_t steps) {
    const std::int64_t b_stride = fixed_stride > 0 ? fixed_stride : p.b.stride;
    const std::int64_t c_stride = fixed_stride > 0 ? fixed_stride : p.c.stride;
    const std::int64_t width = fixed_stride > 0 ? fixed_stride : p.c.cols;
    const double* const b = p.b.data + slice.first_col * b_stride;
    double* const c = p.c.data + slice.first_row * c_stride;
    for (int first = 0; first < (together == slice_rows ? 1 : slice.count); first += together) {
      const double* values = p.a.values + std::size_t{slice.first_step} * slice_rows + first;
      const std::uint16_t* indices = p.a.indices + slice.first_index;
      RowBlock<Real, lanes, vectors> rows[together];
#pragma GCC unroll 8
      for (int i = 0; i < together; ++i) rows[i] = {c + slice.rows[first + i] * c_stride, width, p.write};
      std::uint32_t left = steps;
      do {
#pragma GCC unroll 8
        for (int i = 0; i < together; ++i)
          rows[i].add(values[i], b + column<kind>(indices, first + i) * b_stride);
        values += slice_rows;
        indices += step_indices<kind>;
      } while (--left > 0);
      if (kind == Kind::diagonal && p.write == Write::stream) {
        // The last diagonal is the first to touch a row of B, which so large a product has in no cache.
        const double* ahead = b + (column<kind>(indices - step_indices<kind>, first) + rows_ahead) * b_stride;
        for (int i = 0; i < together; ++i) {
          for (int word = 0; word < lanes * vectors; word += 8) hwy::Prefetch(ahead + i * b_stride + word);
        }
      }
#pragma GCC unroll 8
      for (int i = 0; i < together; ++i) rows[i].write_to(c + slice.rows[first + i] * c_stride, p.write);
    }
  }
};

template <class Kernel>
HWY_NOINLINE void sweep(const Operands& operands, std::uint32_t begin, std::uint32_t end) {
  const Operands p = operands;
  for (const Slice* slice = p.a.slices + begin; slice != p.a.slices + end; ++slice) {
    const std::uint32_t steps = slice[1].first_step - slice->first_step;
    switch (slice->kind) {
      case Kind::diagonal: Kernel::template multiply<Kind::diagonal>(p, *slice, steps); break;
      case Kind::narrow: Kernel::template multiply<Kind::narrow>(p, *slice, steps); break;
      case Kind::wide: Kernel::template multiply<Kind::wide>(p, *slice, steps); break;
    }
  }
}

/// Sweeps with the smallest register block that covers the columns.
template <class Real, int lanes, int vectors>
HWY_INLINE void sweep_fitted(const Operands& p, std::uint32_t begin, std::uint32_t end) {
  constexpr int width = lanes * vectors;
  if constexpr (vectors == 1 && lanes > 1) {
    if (p.c.cols < lanes) return sweep_fitted<Real, lanes / 2, 1>(p, begin, end);
  }
  if constexpr (lanes == full_lanes ? width < widest_panel : vectors < std::min(lanes, 2)) {
    if (p.c.cols > width) return sweep_fitted<Real, lanes, vectors + 1>(p, begin, end);
  }
  // A product with the stride costs as much as the arithmetic of so few columns.
  if constexpr (width == 1 || (std::has_single_bit(unsigned{width}) && width <= 8)) {
    using Contiguous = std::conditional_t<width == 1, OneColumn<Real>, Columns<Real, lanes, vectors, width>>;
    if (p.c.cols == width && p.b.stride == width && p.c.stride == width)
      return sweep<Contiguous>(p, begin, end);
  }
  sweep<Columns<Real, lanes, vectors, 0>>(p, begin, end);
}

void multiply_slices(const SlicedView& a, std::uint32_t begin, std::uint32_t end,
                     const MatrixView<const double>& b, const MatrixView<double>& c, Write write) {
  for (std::int64_t first = 0; first < c.cols; first += widest_panel) {
    const std::int64_t width = std::min<std::int64_t>(widest_panel, c.cols - first);
    const Operands panel{a, b.col_range(first, width), c.col_range(first, width), write};
    a.is_single ? sweep_fitted<float, full_lanes, 1>(panel, begin, end)
                : sweep_fitted<double, full_lanes, 1>(panel, begin, end);
  }
  if (write == Write::stream) hwy::FlushStream();
}

}  // namespace
}  // namespace catune::kernels::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace catune::kernels::detail {

HWY_EXPORT(multiply_slices);

void multiply_slices(const SlicedView& a, std::uint32_t begin, std::uint32_t end,
                     const MatrixView<const double>& b, const MatrixView<double>& c, Write write) {
  HWY_DYNAMIC_DISPATCH(multiply_slices)(a, begin, end, b, c, write);
}

}  // namespace catune::kernels::detail
#endif
