// Two targets at a time pass over the sources, which are one to a lane. Both ends of a pair share the weight
// s_i s_j / r^3. Each step also finds r^2 for the next, so that its square roots can start at once.
#include <catune/kernels/local/pair_gravity.hpp>

#include <algorithm>
#include <cmath>

#include <catune/kernels/local/pair_checks.hpp>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "catune/kernels/local/pair_gravity.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <catune/kernels/local/pair_laws.hpp>

HWY_BEFORE_NAMESPACE();
namespace catune::kernels::detail::HWY_NAMESPACE {
namespace {

constexpr int tile_size = 2;

/// The sources that stay in the first cache, with their sums, while the targets pass.
constexpr std::size_t cached_sources = 384;
static_assert(cached_sources % lanes == 0 && 2 * lanes <= padding);

/// As in add_field(), the divider takes some targets and the multipliers take the others.
constexpr bool is_divided(int t) { return t < full_tile.divided; }

/// Adds the pairs of the tile that starts at target `i` with the sources from `begin` up to `end`.
HWY_INLINE void add_tile(const PairJob& job, std::size_t i, std::size_t begin, std::size_t end,
                         Columns& actions, Columns& reactions) {
  const Columns &targets = job.targets.columns, &sources = job.sources.columns;
  const double *const x = sources[0], *const y = sources[1], *const z = sources[2], *const s = sources[3];
  double* const back[4] = {reactions[0], reactions[1], reactions[2], reactions[3]};
  const Vector softening2 = Set(d, job.law.softening * job.law.softening);
  Triple target[tile_size];
  Vector strength[tile_size], r2[tile_size], sums[tile_size][4];
  const auto apart = [&](std::size_t j, int t) HWY_ATTR __attribute__((always_inline)) {
    return Triple{Load(d, x + j), Load(d, y + j), Load(d, z + j)} - target[t];
  };
#pragma GCC unroll 2
  for (int t = 0; t < tile_size; ++t) {
    target[t] = point_at(targets, i + t);
    strength[t] =
        Set(d, i + t < job.targets.size() ? targets[3][i + t] * (is_divided(t) ? 1 : estimate_unit) : 0);
    r2[t] = add_square(apart(begin, t), softening2);
    sums[t][0] = sums[t][1] = sums[t][2] = sums[t][3] = Zero(d);
  }

  const auto step = [&](std::size_t j, bool at_edge) HWY_ATTR __attribute__((always_inline)) {
    Vector weight[tile_size], factors[tile_size][4];
#pragma GCC unroll 2
    for (int t = 0; t < tile_size; ++t) {
      const Vector next_r2 = add_square(apart(j + lanes, t), softening2);
      const Vector both = strength[t] * Load(d, s + j);
      weight[t] = is_divided(t) ? divided_weight(both, r2[t]) : estimated_weight(both, r2[t]);
      if (at_edge) {
        const Vector source = Iota(d, 0) + Set(d, j);
        const Mask after = source >= Set(d, job.is_within() ? i + t + 1 : 0);
        weight[t] = IfThenElseZero(And(after, source < Set(d, end)), weight[t]);
      }
      const Triple difference = apart(j, t);
      factors[t][0] = difference.x;
      factors[t][1] = difference.y;
      factors[t][2] = difference.z;
      factors[t][3] = r2[t];
      r2[t] = next_r2;
    }
#pragma GCC unroll 4
    for (int part = 0; part < 4; ++part) {
      Vector sum = Load(d, back[part] + j);
#pragma GCC unroll 2
      for (int t = 0; t < tile_size; ++t) {
        sums[t][part] = MulAdd(weight[t], factors[t][part], sums[t][part]);
        sum =
            part < 3 ? NegMulAdd(weight[t], factors[t][part], sum) : MulAdd(weight[t], factors[t][part], sum);
      }
      Store(sum, d, back[part] + j);
    }
  };
  std::size_t j = begin;
  for (; job.is_within() && j < std::min(i + tile_size, end); j += lanes) step(j, true);
  for (; j + lanes <= end; j += lanes) step(j, false);
  if (j < end) step(j, true);

#pragma GCC unroll 2
  for (int t = 0; t < tile_size; ++t) {
#pragma GCC unroll 4
    for (int part = 0; part < 4; ++part) actions[part][i + t] += sum_of(sums[t][part]);
  }
}

void sweep_gravity(const PairJob& job, Run targets, Columns& actions, Columns& reactions) {
  const std::size_t n = job.sources.size();
  for (std::size_t first = 0; first < n; first += cached_sources) {
    const std::size_t end = std::min(first + cached_sources, n);
    for (std::size_t i = targets.begin; i < targets.end; i += tile_size) {
      const std::size_t begin = job.is_within() ? std::max(first, i / lanes * lanes) : first;
      if (begin >= end) break;
      add_tile(job, i, begin, end, actions, reactions);
    }
  }
}

/// With distances that a float can hold, these strengths keep every weight a normal double.
constexpr double weakest = 1e-100, strongest = 1e100;

bool in_range(const Packed& points, double softening) {
  Mask good = Set(d, std::abs(softening)) <= Set(d, float_reach);
  for (std::size_t i = 0; i < points.size(); i += lanes) {
    const auto size = [&](int column) HWY_ATTR { return Abs(Load(d, points.columns[column] + i)); };
    good = And(good, Max(size(0), Max(size(1), size(2))) <= Set(d, float_reach));
    good = And(good, And(size(3) >= Set(d, weakest), size(3) <= Set(d, strongest)));
  }
  return AllTrue(d, good);
}

bool finish_gravity(const Packed& points, Columns& sums) {
  Mask finite = FirstN(d, lanes);
  for (std::size_t i = 0; i < points.size(); i += lanes) {
    const Vector inverse = Set(d, 1) / Load(d, points.columns[3] + i);
    for (int part = 0; part < 4; ++part) {
      const Vector sum = Load(d, sums[part] + i) * inverse;
      finite = And(finite, IsFinite(sum));
      Store(sum, d, sums[part] + i);
    }
  }
  return AllTrue(d, finite);
}

}  // namespace
}  // namespace catune::kernels::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace catune::kernels::detail {

HWY_EXPORT(sweep_gravity);
HWY_EXPORT(in_range);
HWY_EXPORT(finish_gravity);

bool suits_gravity(const PairJob& job) {
  return job.mutual && is_open_gravity(job.law) &&
         HWY_DYNAMIC_DISPATCH(in_range)(job.targets, job.law.softening) &&
         (job.is_within() || HWY_DYNAMIC_DISPATCH(in_range)(job.sources, job.law.softening));
}

void sweep_gravity(const PairJob& job, Run targets, Columns& actions, Columns& reactions) {
  HWY_DYNAMIC_DISPATCH(sweep_gravity)(job, targets, actions, reactions);
}

bool finish_gravity(const Packed& points, Columns& sums) {
  return HWY_DYNAMIC_DISPATCH(finish_gravity)(points, sums);
}

}  // namespace catune::kernels::detail
#endif
