#include <catune/kernels/local/sparse_panel.hpp>

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "catune/kernels/local/sparse_panel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace catune::kernels::detail::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int widest = hn::MaxLanes(hn::CappedTag<double, 8>());
constexpr int most_vectors = 8;

template <int lanes, int vectors>
void sweep(const SparseView& a, MatrixView<const double> b, MatrixView<double> c, Update update) {
  const hn::CappedTag<double, lanes> d;
  const std::int64_t last = c.cols - lanes;
  const auto at = [last](int v) { return v == vectors - 1 ? last : v * lanes; };
  const Nonzero* entry = a.entries.data();
  const Nonzero* const end = entry + a.entries.size();
  const std::int64_t first_row = a.first_row, first_col = a.first_col;
  std::int64_t next = 0;
  while (entry != end) {
    const std::uint32_t row = entry->row;
    double* const out = c.row(row - first_row);
    if (update == Update::overwrite) {
      for (; next < row - first_row; ++next) std::fill_n(c.row(next), c.cols, 0.0);
      ++next;
    }
    hn::Vec<decltype(d)> sum[vectors];
#pragma GCC unroll 16
    for (int v = 0; v < vectors; ++v) sum[v] = update == Update::overwrite ? Zero(d) : LoadU(d, out + at(v));
    do {
      const double* const in = b.row(entry->col - first_col);
      const auto value = Set(d, entry->value);
#pragma GCC unroll 16
      for (int v = 0; v < vectors; ++v) sum[v] = MulAdd(value, LoadU(d, in + at(v)), sum[v]);
    } while (++entry != end && entry->row == row);
#pragma GCC unroll 16
    for (int v = 0; v < vectors; ++v) StoreU(sum[v], d, out + at(v));
  }
  if (update == Update::overwrite) {
    for (; next < c.rows; ++next) std::fill_n(c.row(next), c.cols, 0.0);
  }
}

template <int lanes, int vectors>
void fit(const SparseView& a, MatrixView<const double> b, MatrixView<double> c, Update update) {
  if constexpr (vectors > 1) {
    if (c.cols <= lanes * (vectors - 1)) return fit<lanes, vectors - 1>(a, b, c, update);
  } else if constexpr (lanes > 1) {
    if (c.cols < lanes) return fit<lanes / 2, 2>(a, b, c, update);
  }
  sweep<lanes, vectors>(a, b, c, update);
}

void multiply_panel(const SparseView& a, const MatrixView<const double>& b, const MatrixView<double>& c,
                    Update update) {
  for (std::int64_t first = 0; first < c.cols; first += widest * most_vectors) {
    const auto width = std::min<std::int64_t>(widest * most_vectors, c.cols - first);
    fit<widest, most_vectors>(a, b.col_range(first, width), c.col_range(first, width), update);
  }
}

void pack_panel(const MatrixView<const double>& from, const MatrixView<double>& to) {
  for (std::int64_t i = 0; i < from.rows; ++i) std::copy_n(from.row(i), from.cols, to.row(i));
}

}  // namespace
}  // namespace catune::kernels::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace catune::kernels::detail {

HWY_EXPORT(multiply_panel);
HWY_EXPORT(pack_panel);

void multiply_panel(const SparseView& a, const MatrixView<const double>& b, const MatrixView<double>& c,
                    Update update) {
  HWY_DYNAMIC_DISPATCH(multiply_panel)(a, b, c, update);
}

void pack_panel(const MatrixView<const double>& from, const MatrixView<double>& to) {
  HWY_DYNAMIC_DISPATCH(pack_panel)(from, to);
}

}  // namespace catune::kernels::detail
#endif
