// The inverse-square field of points that are given in single precision.
#pragma once

#include <cstdint>

#include <catune/kernels/local/pairs/field.hpp>

namespace catune::kernels {

/// As Points.
struct SinglePoints {
  std::span<const float> x, y, z, strength;
};

/// Coordinates, strengths and softening up to this size keep every r^2 a finite float.
inline constexpr double single_reach = 1e18;

/// As add_field(). Target i is source `first_target` + i and does not act on itself, unless `first_target` is
/// negative. Each term is good to about 1e-6 while s / |d|^3 is a normal float. Runs of 256 terms are summed
/// as floats, and those sums as doubles.
void add_field(SinglePoints targets, SinglePoints sources, double softening, std::int64_t first_target,
               Field field);

}  // namespace catune::kernels
