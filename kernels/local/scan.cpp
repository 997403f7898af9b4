#include <catune/kernels/local/scan.hpp>

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "catune/kernels/local/scan.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace catune::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<double, 8> d;
constexpr std::int64_t lanes = hn::MaxLanes(d);

void find_above(const MatrixView<const double>& matrix, double floor, std::vector<Cell>& found) {
  const auto limit = Set(d, floor);
  for (std::int64_t i = 0; i < matrix.rows; ++i) {
    const double* const row = matrix.row(i);
    const auto above = [&](std::int64_t j) HWY_ATTR { return Gt(Abs(LoadU(d, row + j)), limit); };
    const auto take = [&](std::int64_t begin, std::int64_t end) {
      for (std::int64_t j = begin; j < end; ++j) {
        if (std::abs(row[j]) > floor)
          found.push_back({static_cast<std::uint32_t>(i), static_cast<std::uint32_t>(j)});
      }
    };
    std::int64_t j = 0;
    for (; j + 2 * lanes <= matrix.cols; j += 2 * lanes) {
      if (HWY_UNLIKELY(!AllFalse(d, Or(above(j), above(j + lanes))))) take(j, j + 2 * lanes);
    }
    take(j, matrix.cols);
  }
}

double inner_product(const double* a, const double* b, std::int64_t length) {
  auto even = Zero(d), odd = Zero(d);
  std::int64_t k = 0;
  for (; k + 2 * lanes <= length; k += 2 * lanes) {
    even = MulAdd(LoadU(d, a + k), LoadU(d, b + k), even);
    odd = MulAdd(LoadU(d, a + k + lanes), LoadU(d, b + k + lanes), odd);
  }
  double sum = GetLane(SumOfLanes(d, Add(even, odd)));
  for (; k < length; ++k) sum += a[k] * b[k];
  return sum;
}

}  // namespace
}  // namespace catune::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace catune::kernels {

HWY_EXPORT(find_above);
HWY_EXPORT(inner_product);

void find_above(MatrixView<const double> matrix, double floor, std::vector<Cell>& found) {
  found.clear();
  HWY_DYNAMIC_DISPATCH(find_above)(matrix, floor, found);
}

double inner_product(std::span<const double> a, std::span<const double> b) {
  return HWY_DYNAMIC_DISPATCH(inner_product)(a.data(), b.data(), std::ssize(a));
}

}  // namespace catune::kernels
#endif
