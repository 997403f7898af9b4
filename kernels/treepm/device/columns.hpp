// The chaining mesh of the device: columns along z, each cut into thin bins. Its boundaries are soft, as in
// HACC: particles keep their bins until the next upload, and searches reach further by how far they have
// moved.
#pragma once

#include <catune/kernels/treepm/short_range/solver.hpp>

namespace catune::kernels::treepm {

struct Columns {
  /// Has the layout of `Columns` in short_range.cl. The corner is in fixed point, and lengths are in cells.
  struct Geometry {
    Fixed3 corner{}, bins{1, 1, 1};
    Float3 per_side{1, 1, 1};
    float unit = 1;
    float margin = 0;
  };

  /// A column is about as wide as a cube that holds `leaf` of the particles.
  void sort(std::span<const Particle> particles, const FixedFrame& frame, Index leaf);

  Geometry geometry;
  std::vector<std::uint32_t> order;   ///< the particles, bin by bin
  std::vector<std::uint32_t> starts;  ///< of each bin in that order, and the end of the last
  std::vector<SourceRange> groups;    ///< each of at most `leaf` particles of one column
};

}  // namespace catune::kernels::treepm
