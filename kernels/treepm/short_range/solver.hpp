// The interface of the short-range solvers. They sort particles ("sites") into groups that share an
// interaction list, and find the sources of each list.
#pragma once

#include <algorithm>
#include <limits>
#include <memory>
#include <vector>

#include <catune/kernels/local/mesh/short_range.hpp>
#include <catune/kernels/treepm/particle.hpp>

namespace catune::kernels::treepm {

/// The fixed point of the places in and near a rank's zone.
struct FixedFrame {
  /// Sites lie within this many steps of the middle, which leaves room for pseudo-particles and for
  /// differences.
  static constexpr double farthest = 0x1p29;

  /// Places are rounded as in a zone of `widest` cells, so that they round alike on any number of ranks.
  explicit FixedFrame(const Brick& zone, Index widest = 1) {
    for (int axis = 0; axis < 3; ++axis) {
      middle[axis] = std::floor(static_cast<double>(zone[axis].begin + zone[axis].end) / 2);
      widest = std::max(widest, zone[axis].size());
    }
    unit = static_cast<float>(std::ldexp(1 / farthest, static_cast<int>(model::tree_depth(widest))));
  }

  Fixed3 fixed(const Vector& place) const {
    const double per_unit = 1 / unit;
    // Made positive first, so that truncation rounds down wherever the middle is.
    const auto along = [&](int axis) {
      return static_cast<std::int32_t>(
                 std::clamp((place[axis] - middle[axis]) * per_unit, -farthest, farthest) + farthest) -
             static_cast<std::int32_t>(farthest);
    };
    return {along(0), along(1), along(2)};
  }

  Vector middle{};
  float unit;  ///< the length of a step
};

struct FixedParticle {
  Fixed3 place{};
  float mass = 0;
  std::uint32_t particle = 0;
};

struct FixedBounds {
  static constexpr std::int32_t far = std::numeric_limits<std::int32_t>::max();

  void add(const Fixed3& place) {
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], place[axis]);
      high[axis] = std::max(high[axis], place[axis]);
    }
  }

  Fixed3 low{far, far, far}, high{-far, -far, -far};
};

class ShortRangeSolver {
 public:
  virtual ~ShortRangeSolver() = default;

  /// Reorders the sites, and returns the groups. `unit` is the length of a step of their fixed point.
  virtual const std::vector<SourceRange>& sort(std::vector<FixedParticle>& sites, float unit) = 0;
  /// Adds the ranges that hold every site within `reach` of the targets. If `approximate`, pseudo-particles
  /// may replace distant sites. Threads may call it at once.
  virtual void find(const FixedBounds& targets, float reach, bool approximate,
                    std::vector<SourceRange>& runs) const = 0;
  /// Ranges number them as if they followed the sites.
  virtual std::span<const FixedParticle> pseudo_particles() const { return {}; }
};

inline void add_run(std::vector<SourceRange>& runs, SourceRange run) {
  if (!runs.empty() && runs.back().end == run.begin) {
    runs.back().end = run.end;
  } else if (run.size() > 0) {
    runs.push_back(run);
  }
}

std::unique_ptr<ShortRangeSolver> make_bisection_tree(Index leaf, double opening);
std::unique_ptr<ShortRangeSolver> make_chaining_mesh(Index leaf);

}  // namespace catune::kernels::treepm
