#include "peer_loops.hpp"

#include <cmath>

namespace catune::bench {

void loop_sources_inside(kernels::Points targets, kernels::Points sources, double softening,
                         kernels::Field field) {
  for (std::size_t i = 0; i < targets.x.size(); ++i) {
    double x = 0, y = 0, z = 0, potential = 0;
    for (std::size_t j = 0; j < sources.x.size(); ++j) {
      const double dx = sources.x[j] - targets.x[i];
      const double dy = sources.y[j] - targets.y[i];
      const double dz = sources.z[j] - targets.z[i];
      const double inverse = 1 / std::sqrt(dx * dx + dy * dy + dz * dz + softening * softening);
      const double term = sources.strength[j] * inverse, weight = term * inverse * inverse;
      x += weight * dx;
      y += weight * dy;
      z += weight * dz;
      potential += term;
    }
    field.x[i] += x;
    field.y[i] += y;
    field.z[i] += z;
    field.potential[i] += potential;
  }
}

void loop_targets_inside(kernels::Points targets, kernels::Points sources, double softening,
                         kernels::Field field) {
  for (std::size_t j = 0; j < sources.x.size(); ++j) {
    const double x = sources.x[j], y = sources.y[j], z = sources.z[j], strength = sources.strength[j];
#pragma omp simd
    for (std::size_t i = 0; i < targets.x.size(); ++i) {
      const double dx = x - targets.x[i], dy = y - targets.y[i], dz = z - targets.z[i];
      const double inverse = 1 / std::sqrt(dx * dx + dy * dy + dz * dz + softening * softening);
      const double term = strength * inverse, weight = term * inverse * inverse;
      field.x[i] += weight * dx;
      field.y[i] += weight * dy;
      field.z[i] += weight * dz;
      field.potential[i] += term;
    }
  }
}

}  // namespace catune::bench
