// The local kernels of pairlist, and the shapes at which calibration times them.
#pragma once

#include <catune/model/machine/caches.hpp>
#include <catune/model/machine/local_kernel.hpp>

namespace catune::model::rates {

/// The pages that hold the particles: huge ones, as far as the system gives those, or its usual ones.
enum class Pages { huge = 1, usual };

/// Pairs of particles that are drawn at random. The profile's caches are fitted to this table.
inline const TypedLocalKernel<double, Pages> listed_pairs{
    {cache_probe,
     {{"particles",
       {0x1p8, 0x1p9, 0x1p10, 0x1p11, 0x1p12, 0x1p13, 0x1p14, 0x1p15, 0x1p16, 0x1p17, 0x1p18, 0x1p19, 0x1p20,
        0x1p21}},
      choice_axis("pages", {Pages::huge, Pages::usual})}}};

/// The edges are those of a grid, row by row, or join any two nodes.
enum class EdgeOrder { grid = 1, random };

/// The loop of `scatter`, with its edges streaming past.
inline const TypedLocalKernel<double, EdgeOrder> scattered_edges{
    {"scattered_edges",
     {{"nodes", {0x1p12, 0x1p16, 0x1p18, 0x1p19, 0x1.8p19, 0x1p20, 0x1p21}},
      choice_axis("order", {EdgeOrder::grid, EdgeOrder::random})}}};

/// The steps of pairlist's tasks. Profiles store the values.
enum class PairStep {
  bin = 1,
  search,
  forces,
  move,
  scatter,
  curve,
  permute,
  sort_blocks,
  sort_edges,
  sort_runs,
  first_touch,
  rcm,
  sloan,
  amd,
};

/// Each step on data that is in cache. A table is linear in the reciprocal of `pairs_per_item`, which
/// separates the cost of an item from that of a pair.
inline const TypedLocalKernel<PairStep, double> pairlist_steps{
    {"pairlist_steps",
     {{"step", {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14}, true}, {"pairs_per_item", {2, 12, 64}}},
     &listed_pairs}};

}  // namespace catune::model::rates
