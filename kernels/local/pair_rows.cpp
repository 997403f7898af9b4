// Sources are taken in clusters, each an aligned vector of them. A first pass measures distances alone, and
// lists for each target the clusters that hold a point within the cutoff. A second evaluates the law on that
// row of clusters, with the target in every lane.
#include <catune/kernels/local/pair_rows.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "catune/kernels/local/pair_rows.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <catune/kernels/local/pair_laws.hpp>

HWY_BEFORE_NAMESPACE();
namespace catune::kernels::detail::HWY_NAMESPACE {
namespace {

static_assert(padding % lanes == 0);

/// Clusters, named by their first points, in ascending order.
struct Row {
  static constexpr std::size_t capacity = 256;

  std::size_t size;
  Index clusters[capacity + padding];
};

HWY_INLINE Triple point_at(const Columns& points, std::size_t i) {
  return {Set(d, points[0][i]), Set(d, points[1][i]), Set(d, points[2][i])};
}

/// Gives each target of the batch the candidates that it may meet.
template <bool wraps>
HWY_NOINLINE void sift(const PairJob& job, const Batch& batch, const Row& candidates, Row* rows) {
  const Images images(job.law.reach, wraps ? batch.wraps : 0);
  const Vector limit = Set(d, job.law.reach.cutoff * job.law.reach.cutoff * search_margin);
  const Columns& sources = job.sources.columns;
  const double *const x = sources[0], *const y = sources[1], *const z = sources[2];
  Triple targets[batch_size];
  std::size_t sizes[batch_size] = {};
#pragma GCC unroll 4
  for (Index t = 0; t < batch_size; ++t) targets[t] = point_at(job.targets.columns, batch.targets.begin + t);
  for (const Index j : std::span(candidates.clusters, candidates.size)) {
    const Triple cluster{Load(d, x + j), Load(d, y + j), Load(d, z + j)};
#pragma GCC unroll 4
    for (Index t = 0; t < batch_size; ++t) {
      rows[t].clusters[sizes[t]] = j;
      sizes[t] += !AllFalse(d, squared(images.nearest(cluster - targets[t])) <= limit);
    }
  }
#pragma GCC unroll 4
  for (Index t = 0; t < batch_size; ++t) rows[t].size = sizes[t];
}

/// Adds the pairs of each target with its row. With a `stride` of 0, all have the same row.
template <Radial radial, bool mutual, bool potentials, bool wraps>
HWY_NOINLINE void add_rows(const PairJob& job, const Batch& batch, const Row* row, std::size_t stride,
                           Columns& reactions, PairSums& sums) {
  constexpr bool strengths = radial != Radial::lennard_jones;
  constexpr TermUnits units = term_units(radial);
  const hn::RebindToSigned<Tag> integers;
  const Images images(job.law.reach, wraps ? batch.wraps : 0);
  const Vector cutoff2 = Set(d, job.law.reach.cutoff * job.law.reach.cutoff);
  const Vector softening2 = Set(d, job.law.softening * job.law.softening);
  const double screening = job.law.screening;
  const Columns& sources = job.sources.columns;
  const double *const x = sources[0], *const y = sources[1], *const z = sources[2], *const s = sources[3];
  double *const back_x = reactions[0], *const back_y = reactions[1], *const back_z = reactions[2];
  double* const back_potential = reactions[3];
  const std::int64_t n = job.sources.size();
  auto pairs = Zero(integers);

  for (Index i = batch.targets.begin; i < batch.targets.end; ++i, row += stride) {
    if (row->size == 0) continue;
    const Triple target = point_at(job.targets.columns, i);
    const double strength = strengths && (mutual || job.virial) ? job.targets.columns[3][i] : 1;
    Triple field{Zero(d), Zero(d), Zero(d)};
    Vector potential = Zero(d), virial = Zero(d);

    const auto add_cluster = [&](std::size_t j, auto... allowed) HWY_ATTR __attribute__((always_inline)) {
      const Triple apart = images.nearest(Triple{Load(d, x + j), Load(d, y + j), Load(d, z + j)} - target);
      const Vector distance2 = squared(apart);
      Mask meet = distance2 < cutoff2;
      ((meet = And(meet, allowed)), ...);
      pairs = pairs - BitCast(integers, VecFromMask(d, meet));
      const Term term = term_at<radial>(distance2 + softening2, meet, screening);
      Term felt = term, back = term;
      if constexpr (strengths) {
        felt = {term.potential * Load(d, s + j), term.weight * Load(d, s + j)};
        back = {term.potential * Set(d, strength), term.weight * Set(d, strength)};
      }
      field = {MulAdd(felt.weight, apart.x, field.x), MulAdd(felt.weight, apart.y, field.y),
               MulAdd(felt.weight, apart.z, field.z)};
      if constexpr (potentials) {
        potential = potential + felt.potential;
        virial = MulAdd(felt.weight, IfThenElseZero(meet, distance2), virial);
      }
      if constexpr (mutual) {
        Store(NegMulAdd(back.weight, apart.x, Load(d, back_x + j)), d, back_x + j);
        Store(NegMulAdd(back.weight, apart.y, Load(d, back_y + j)), d, back_y + j);
        Store(NegMulAdd(back.weight, apart.z, Load(d, back_z + j)), d, back_z + j);
        if constexpr (potentials) Store(back.potential + Load(d, back_potential + j), d, back_potential + j);
      }
    };

    // The first clusters may hold the target and points before it, and the last may hold padding.
    const std::int64_t first = job.is_within() ? std::int64_t{i} + 1 : 0;
    const Index *begin = row->clusters, *end = begin + row->size;
    while (begin < end && (*begin < first || end[-1] + std::int64_t{lanes} > n)) {
      const std::int64_t j = *begin < first ? *begin++ : *--end;
      const Vector lane = Iota(d, 0);
      add_cluster(j, lane >= Set(d, first - j), lane < Set(d, n - j));
    }
    for (; begin < end; ++begin) add_cluster(*begin);

    const Index point = job.targets.order[i];
    job.field.x[point] += units.weight * sum_of(field.x);
    job.field.y[point] += units.weight * sum_of(field.y);
    job.field.z[point] += units.weight * sum_of(field.z);
    if constexpr (potentials) {
      job.field.potential[point] += units.potential * sum_of(potential);
      sums.virial += units.weight * strength * sum_of(virial);
    }
  }
  sums.pairs += GetLane(SumOfLanes(integers, pairs));
}

template <Radial radial, bool mutual, bool potentials>
void add_candidates(const PairJob& job, const Batch& batch, const Row& candidates, Columns& reactions,
                    PairSums& sums) {
  const bool wraps = batch.wraps != 0;
  const auto add =
      wraps ? add_rows<radial, mutual, potentials, true> : add_rows<radial, mutual, potentials, false>;
  if (std::isinf(job.law.reach.cutoff)) return add(job, batch, &candidates, 0, reactions, sums);
  Row rows[batch_size];
  (wraps ? sift<true> : sift<false>)(job, batch, candidates, rows);
  add(job, batch, rows, 1, reactions, sums);
}

template <Radial radial, bool mutual, bool potentials>
void add_batch(const PairJob& job, const Batch& batch, Columns& reactions, PairSums& sums) {
  const hn::ScalableTag<Index> indices;
  const auto steps = Iota(indices, 0) * Set(indices, lanes);
  Row candidates;
  std::size_t size = 0, next = job.is_within() ? batch.targets.begin / lanes * lanes : 0;
  for (const Run& run : batch.sources) {
    next = std::max<std::size_t>(next, run.begin / lanes * lanes);
    while (next < run.end) {
      // Writing a fixed number of candidates, and keeping some, takes no branch that is hard to predict.
      for (std::size_t k = 0; k < padding; k += Lanes(indices)) {
        StoreU(steps + Set(indices, next + k * lanes), indices, candidates.clusters + size + k);
      }
      const std::size_t kept = std::min(padding, (run.end - next + lanes - 1) / lanes);
      next += kept * lanes;
      size += kept;
      if (size < Row::capacity) continue;
      candidates.size = std::exchange(size, 0);
      add_candidates<radial, mutual, potentials>(job, batch, candidates, reactions, sums);
    }
  }
  candidates.size = size;
  if (size > 0) add_candidates<radial, mutual, potentials>(job, batch, candidates, reactions, sums);
}

template <Radial radial>
AddBatch adder_for(const PairJob& job) {
  if (job.mutual) return job.potentials ? add_batch<radial, true, true> : add_batch<radial, true, false>;
  return job.potentials ? add_batch<radial, false, true> : add_batch<radial, false, false>;
}

AddBatch batch_adder_here(const PairJob& job) {
  if (job.law.radial == Radial::inverse) return adder_for<Radial::inverse>(job);
  if (job.law.radial == Radial::yukawa) return adder_for<Radial::yukawa>(job);
  return adder_for<Radial::lennard_jones>(job);
}

}  // namespace
}  // namespace catune::kernels::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace catune::kernels::detail {

HWY_EXPORT(batch_adder_here);

AddBatch batch_adder(const PairJob& job) { return HWY_DYNAMIC_DISPATCH(batch_adder_here)(job); }

}  // namespace catune::kernels::detail
#endif
