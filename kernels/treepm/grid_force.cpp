#include <catune/kernels/treepm/grid_force.hpp>

#include <numbers>

#include <catune/kernels/local/singular_values.hpp>
#include <catune/kernels/local/team.hpp>
#include <catune/kernels/treepm/cloud_in_cell.hpp>
#include <catune/kernels/treepm/mesh.hpp>
#include <catune/kernels/treepm/spectral.hpp>
#include <catune/model/random.hpp>

namespace catune::kernels::treepm {
namespace {

constexpr Index grid = 32, sources = 32, probes = 256;

/// The distance of a pair, and its pull.
using Sample = std::array<double, 2>;

std::vector<Sample> sample_pairs() {
  const Domains alone(grid, 1, 1, 3);
  Mesh mesh(alone, 0);
  MeshField field;
  std::vector<Sample> samples;
  for (Index source = 0; source < sources; ++source) {
    Particle particle;
    for (int axis = 0; axis < 3; ++axis)
      particle.position[axis] = 8.5 + model::random_entry(0, source, axis) / 2;
    deposit({&particle, 1}, alone.widened(0, 0), mesh.block());
    mesh.solve_alone([](Slab& modes) { solve_poisson(modes, grid); });
    field.differentiate(mesh.block(), {{{4, 13}, {4, 13}, {4, 13}}});
    for (Index probe = 0; probe < probes; ++probe) {
      Vector way, place;
      for (int axis = 0; axis < 3; ++axis) way[axis] = model::random_entry(1 + source, probe, axis);
      const double length = std::hypot(way[0], way[1], way[2]);
      if (length > 1) continue;
      // Even in distance, and not in volume, since close pairs are most of a cluster's.
      const double distance = cutoff * length * length * length;
      for (int axis = 0; axis < 3; ++axis)
        place[axis] = particle.position[axis] - distance * way[axis] / length;
      const Vector pull = field.at(place);
      // The mean density, which a periodic box leaves out, would pull too.
      samples.push_back({distance, (pull[0] * way[0] + pull[1] * way[1] + pull[2] * way[2]) / length +
                                       4 * std::numbers::pi / 3 * distance / (grid * grid * grid)});
    }
  }
  return samples;
}

ShortLaw::Polynomial fit(const std::vector<Sample>& samples) {
  ShortLaw::Polynomial polynomial{};
  const Index terms = std::ssize(polynomial), count = std::ssize(samples);
  Matrix powers(count, terms);
  for (Index i = 0; i < count; ++i) {
    for (Index k = 0; k < terms; ++k)
      powers.view()(i, k) = samples[i][0] * std::pow(samples[i][0] / cutoff, 2 * k);
  }
  const SerialProducts serial;
  const Decomposition parts = decompose(std::move(powers));
  for (Index mode = 0; mode < terms; ++mode) {
    double weight = 0;
    for (Index i = 0; i < count; ++i)
      weight += parts.left.view()(i, mode) * samples[i][1] / parts.values[mode];
    for (Index k = 0; k < terms; ++k)
      polynomial[k] += weight * parts.right.view()(mode, k) / std::pow(cutoff, 2 * k);
  }
  return polynomial;
}

}  // namespace

const ShortLaw::Polynomial& grid_force() {
  static const ShortLaw::Polynomial fitted = fit(sample_pairs());
  return fitted;
}

}  // namespace catune::kernels::treepm
