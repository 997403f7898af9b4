// A tile of targets stays in registers, one target to a lane, while the sources stream past it. Nothing is
// ever summed across lanes, so the lanes that pad a short tile cannot reach a result.
#include <catune/kernels/local/pair_tiles.hpp>

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "catune/kernels/local/pair_tiles.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace catune::kernels::detail::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;

constexpr Tag d;
constexpr std::size_t lanes = hn::MaxLanes(d);

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3

constexpr int tile_vectors = 2;
constexpr double weight_unit = 35.0 / 16;

/// s / r^3, in units of weight_unit, without the divider.
///
/// The estimate y of 1/r has 14 bits over the whole range of doubles. With e = 1 - r^2 y^2,
///
///     1 / r^3 = y^3 (1 - e)^(-3/2) = y^3 (1 + 3/2 e + 15/8 e^2 + 35/16 e^3)
///
/// to 6e-16. In z = e + 2/7 the cubic is 35/16 (z^3 + 108/245 z + 528/1715): two multiply-adds, as its
/// leading factor can wait until the sum is complete.
HWY_INLINE Vector weight(Vector s, Vector r2) {
  const Vector y{_mm512_rsqrt14_pd(r2.raw)};
  const Vector y2 = y * y;
  const Vector z = NegMulAdd(r2, y2, Set(d, 9.0 / 7));
  const Vector cubic = MulAdd(MulAdd(z, z, Set(d, 108.0 / 245)), z, Set(d, 528.0 / 1715));
  return s * y * y2 * cubic;
}

#else

constexpr int tile_vectors = 1;
constexpr double weight_unit = 1;

/// s / r^3.
HWY_INLINE Vector weight(Vector s, Vector r2) { return s / (r2 * Sqrt(r2)); }

#endif

/// Loads up to a vector of the `count` values, and touches no memory beyond them.
HWY_INLINE Vector load_first(const double* values, std::size_t count) {
  if (count >= lanes) return LoadU(d, values);
#if HWY_MEM_OPS_MIGHT_FAULT
  HWY_ALIGN double padded[lanes] = {};
  SafeCopyN(count, d, values, padded);
  return Load(d, padded);
#else
  return MaskedLoad(FirstN(d, count), d, values);
#endif
}

/// Adds a sum of weighted terms to up to a vector of the `count` values.
HWY_INLINE void add_to_first(Vector sum, double* values, std::size_t count) {
  const Vector total = MulAdd(sum, Set(d, weight_unit), load_first(values, count));
  if (count >= lanes) return StoreU(total, d, values);
#if HWY_MEM_OPS_MIGHT_FAULT
  HWY_ALIGN double padded[lanes];
  Store(total, d, padded);
  SafeCopyN(count, d, padded, values);
#else
  BlendedStore(total, FirstN(d, count), d, values);
#endif
}

/// A vector of targets and their sums so far.
struct Targets {
  Vector x, y, z;
  Vector field_x, field_y, field_z, potential;
};

/// Adds the sources from `begin` up to `end` to a tile. On the diagonal, source `begin` is its first target.
template <bool diagonal, int vectors>
HWY_INLINE void add_sources(Targets (&tile)[vectors], const Points& sources, Vector eps2, std::size_t begin,
                            std::size_t end) {
  for (std::size_t j = begin; j < end; ++j) {
#pragma GCC unroll 4
    for (int v = 0; v < vectors; ++v) {
      Targets& t = tile[v];
      const Vector dx = Set(d, sources.x[j]) - t.x;
      const Vector dy = Set(d, sources.y[j]) - t.y;
      const Vector dz = Set(d, sources.z[j]) - t.z;
      const Vector r2 = MulAdd(dz, dz, MulAdd(dy, dy, MulAdd(dx, dx, eps2)));
      Vector w = weight(Set(d, sources.strength[j]), r2);
      if constexpr (diagonal) {
        w = IfThenZeroElse(Iota(d, v * lanes) == Set(d, static_cast<int>(j - begin)), w);
      }
      t.field_x = MulAdd(w, dx, t.field_x);
      t.field_y = MulAdd(w, dy, t.field_y);
      t.field_z = MulAdd(w, dz, t.field_z);
      t.potential = MulAdd(w, r2, t.potential);
    }
  }
}

/// Adds all sources to the tile that starts at target `first` and stops at `end` or when it is full.
template <int vectors>
HWY_INLINE void add_tile(const Points& targets, const Points& sources, Vector eps2, Pairs pairs,
                         const Field& field, std::size_t first, std::size_t end) {
  Targets tile[vectors];
#pragma GCC unroll 4
  for (int v = 0; v < vectors; ++v) {
    const std::size_t i = first + v * lanes;
    tile[v].x = load_first(&targets.x[i], end - i);
    tile[v].y = load_first(&targets.y[i], end - i);
    tile[v].z = load_first(&targets.z[i], end - i);
    tile[v].field_x = tile[v].field_y = tile[v].field_z = tile[v].potential = Zero(d);
  }

  std::size_t done = 0;
  if (pairs == Pairs::same_block) {
    done = std::min(first + vectors * lanes, end);
    add_sources<false>(tile, sources, eps2, 0, first);
    add_sources<true>(tile, sources, eps2, first, done);
  }
  add_sources<false>(tile, sources, eps2, done, sources.x.size());

#pragma GCC unroll 4
  for (int v = 0; v < vectors; ++v) {
    const std::size_t i = first + v * lanes;
    add_to_first(tile[v].field_x, &field.x[i], end - i);
    add_to_first(tile[v].field_y, &field.y[i], end - i);
    add_to_first(tile[v].field_z, &field.z[i], end - i);
    add_to_first(tile[v].potential, &field.potential[i], end - i);
  }
}

void add_field_tiles(const Points& targets, const Points& sources, double softening, Pairs pairs,
                     const Field& field, std::size_t begin, std::size_t end) {
  const Vector eps2 = Set(d, softening * softening);
  std::size_t i = begin;
  for (; i + tile_vectors * lanes <= end; i += tile_vectors * lanes) {
    add_tile<tile_vectors>(targets, sources, eps2, pairs, field, i, end);
  }
  for (; i < end; i += lanes) add_tile<1>(targets, sources, eps2, pairs, field, i, end);
}

}  // namespace
}  // namespace catune::kernels::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace catune::kernels::detail {

HWY_EXPORT(add_field_tiles);

void add_field_tiles(const Points& targets, const Points& sources, double softening, Pairs pairs,
                     const Field& field, std::size_t begin, std::size_t end) {
  HWY_DYNAMIC_DISPATCH(add_field_tiles)(targets, sources, softening, pairs, field, begin, end);
}

}  // namespace catune::kernels::detail
#endif
