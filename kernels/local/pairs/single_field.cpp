// Targets are one to a lane, and pass over the sources in runs.
#include <catune/kernels/local/pairs/single_field.hpp>

#include <omp.h>

#include <algorithm>

#include <catune/kernels/local/require.hpp>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "catune/kernels/local/pairs/single_field.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace catune::kernels::detail::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::ScalableTag<float> d;
using Vector = hn::Vec<hn::ScalableTag<float>>;
constexpr int lanes = hn::MaxLanes(d);

constexpr std::int64_t run_length = 256;

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSE4

/// From an estimate y of 1/r, 1 / r^3 = 3/2 y^3 (5/3 - r^2 y^2) to first order. The 3/2 waits for the sum.
constexpr double weight_unit = 1.5;

HWY_INLINE Vector weight(Vector s, Vector r2) {
  const Vector y = ApproximateReciprocalSqrt(r2), y2 = y * y;
  return (s * y) * (y2 * NegMulAdd(r2, y2, Set(d, 5.0F / 3)));
}

#else

constexpr double weight_unit = 1;

HWY_INLINE Vector weight(Vector s, Vector r2) { return s / Sqrt(r2) / r2; }

#endif

/// Some vectors of targets from `first` on. Lanes beyond the last target repeat it, and are not written.
template <int vectors>
class TargetTile {
 public:
  HWY_INLINE TargetTile(const SinglePoints& targets, std::int64_t first)
      : first_(first), count_(std::min<std::int64_t>(size, std::ssize(targets.x) - first)) {
    for (std::int64_t i = 0; i < size; ++i) {
      const std::int64_t target = first + std::min(i, count_ - 1);
      places_[0][i] = targets.x[target];
      places_[1][i] = targets.y[target];
      places_[2][i] = targets.z[target];
    }
  }

  HWY_INLINE void add(const SinglePoints& sources, float softening2, std::int64_t first_target,
                      const Field& field) const {
    for (std::int64_t begin = 0; begin < std::ssize(sources.x); begin += run_length) {
      const std::int64_t end = std::min(begin + run_length, std::ssize(sources.x));
      const std::int64_t own = first_target + first_;
      first_target >= 0 && own<end && own + size> begin
          ? add_run<true>(sources, begin, end, softening2, own, field)
          : add_run<false>(sources, begin, end, softening2, own, field);
    }
  }

 private:
  static constexpr int size = vectors * lanes;

  /// With `meets_itself`, the tile's first target is the source `own`.
  template <bool meets_itself>
  HWY_INLINE void add_run(const SinglePoints& sources, std::int64_t begin, std::int64_t end, float softening2,
                          std::int64_t own, const Field& field) const {
    Vector sums[vectors][4];
#pragma GCC unroll 4
    for (auto& sum : sums) sum[0] = sum[1] = sum[2] = sum[3] = Zero(d);
    for (std::int64_t j = begin; j < end; ++j) {
#pragma GCC unroll 4
      for (int v = 0; v < vectors; ++v) {
        const Vector dx = Set(d, sources.x[j]) - Load(d, places_[0] + v * lanes);
        const Vector dy = Set(d, sources.y[j]) - Load(d, places_[1] + v * lanes);
        const Vector dz = Set(d, sources.z[j]) - Load(d, places_[2] + v * lanes);
        const Vector r2 = MulAdd(dz, dz, MulAdd(dy, dy, MulAdd(dx, dx, Set(d, softening2))));
        Vector w = weight(Set(d, sources.strength[j]), r2);
        if constexpr (meets_itself)
          w = IfThenZeroElse(Iota(d, v * lanes) == Set(d, static_cast<float>(j - own)), w);
        sums[v][0] = MulAdd(w, dx, sums[v][0]);
        sums[v][1] = MulAdd(w, dy, sums[v][1]);
        sums[v][2] = MulAdd(w, dz, sums[v][2]);
        sums[v][3] = MulAdd(w, r2, sums[v][3]);
      }
    }
    double* const parts[]{field.x.data(), field.y.data(), field.z.data(), field.potential.data()};
#pragma GCC unroll 4
    for (int part = 0; part < 4; ++part) {
      HWY_ALIGN float values[size];
#pragma GCC unroll 4
      for (int v = 0; v < vectors; ++v) Store(sums[v][part], d, values + v * lanes);
#pragma omp simd
      for (std::int64_t i = 0; i < count_; ++i) parts[part][first_ + i] += weight_unit * values[i];
    }
  }

  HWY_ALIGN float places_[3][size];
  std::int64_t first_;
  std::int64_t count_;
};

void add_single_tiles(const SinglePoints& targets, const SinglePoints& sources, float softening2,
                      std::int64_t first_target, const Field& field, std::int64_t begin, std::int64_t end) {
  for (; end - begin > lanes; begin += 2 * lanes)
    TargetTile<2>(targets, begin).add(sources, softening2, first_target, field);
  if (begin < end) TargetTile<1>(targets, begin).add(sources, softening2, first_target, field);
}

}  // namespace
}  // namespace catune::kernels::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace catune::kernels {
namespace detail {

HWY_EXPORT(add_single_tiles);

void add_single_tiles(const SinglePoints& targets, const SinglePoints& sources, float softening2,
                      std::int64_t first_target, const Field& field, std::int64_t begin, std::int64_t end) {
  HWY_DYNAMIC_DISPATCH(add_single_tiles)(targets, sources, softening2, first_target, field, begin, end);
}

}  // namespace detail

void add_field(SinglePoints targets, SinglePoints sources, double softening, std::int64_t first_target,
               Field field) {
  // Whole tiles on every vector target, and as many pairs as pay for waking threads.
  constexpr std::int64_t group = 64, least_threaded_pairs = 1 << 17;
  const auto all_have = [](std::int64_t length, const auto&... spans) {
    return ((std::ssize(spans) == length) && ...);
  };
  const std::int64_t m = std::ssize(targets.x), n = std::ssize(sources.x);
  detail::require(all_have(m, targets.y, targets.z, field.x, field.y, field.z, field.potential),
                  "pair field: the targets' coordinates and field differ in length");
  detail::require(all_have(n, sources.y, sources.z, sources.strength),
                  "pair field: the sources' coordinates and strengths differ in length");
  const auto add_targets = [&](std::int64_t begin, std::int64_t end) {
    detail::add_single_tiles(targets, sources, static_cast<float>(softening * softening), first_target, field,
                             begin, end);
  };
  if (m * n < least_threaded_pairs || omp_get_max_threads() == 1) return add_targets(0, m);
#pragma omp parallel for schedule(static)
  for (std::int64_t begin = 0; begin < m; begin += group) add_targets(begin, std::min(begin + group, m));
}

}  // namespace catune::kernels
#endif
