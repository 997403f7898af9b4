#include <catune/kernels/nbody/particles.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

#include <catune/kernels/dense_io.hpp>

namespace catune::kernels::nbody {
namespace {

Particle uniform(std::uint64_t key) {
  return {model::unit_real(model::mix(key, 0)), model::unit_real(model::mix(key, 1)),
          model::unit_real(model::mix(key, 2))};
}

/// The mass within radius r is r^3 / (1 + r^2)^(3/2). The outermost thousandth is left out.
Particle plummer(std::uint64_t key) {
  const Particle draws = uniform(key);
  const double root = std::cbrt(0.999 * draws.x);
  const double radius = root / std::sqrt(1 - root * root);
  const double height = 2 * draws.y - 1;
  const double across = radius * std::sqrt(1 - height * height);
  const double angle = 2 * std::numbers::pi * draws.z;
  return {across * std::cos(angle), across * std::sin(angle), radius * height};
}

Index column(std::string_view name) {
  const std::vector<std::string>& names = model::particle_columns;
  return std::find(names.begin(), names.end(), name) - names.begin();
}

}  // namespace

std::vector<Particle> read_particles(const Context& context, Range range) {
  const model::Settings& problem = context.order.problem;
  const bool charged = problem.is("potential", "coulomb");
  std::vector<Particle> particles(range.size());
  if (problem.has("particles")) {
    const Range columns{0, std::ssize(model::particle_columns)};
    std::vector<double> values(range.size() * columns.size());
    const MatrixView<double> table = as_matrix({values}, range, columns);
    DenseMatrix{context.file("particles")}.read(range, columns, table);
    const Index strength = column(charged ? "charge" : "mass");
    for (Index i = 0; i < range.size(); ++i)
      particles[i] = {table(i, 0), table(i, 1), table(i, 2), table(i, strength)};
    return particles;
  }
  const auto draw = problem.is("distribution", "plummer") ? plummer : uniform;
  const Index seed = problem.integer("seed");
  for (Index i = 0; i < range.size(); ++i) {
    particles[i] = draw(model::mix(model::mix(seed, 0), range.begin + i));
    if (charged && (range.begin + i) % 2 == 1) particles[i].strength = -1;
  }
  return particles;
}

}  // namespace catune::kernels::nbody
