#include <catune/kernels/treepm/outcome.hpp>

#include <fmt/format.h>

#include <numbers>

#include <catune/formats/staged.hpp>
#include <catune/kernels/treepm/ewald.hpp>
#include <catune/model/random.hpp>

namespace catune::kernels::treepm {

void add_spectrum(const Problem& problem, Shells first, Shells last, Comm& comm, model::Result& result) {
  for (Shells* shells : {&first, &last}) comm.combine(shells->sums, Combine::sum);
  if (problem.count() == 0) return;
  const double scale = std::pow(problem.side(), 3) / std::pow(static_cast<double>(problem.count()), 2);
  for (std::size_t i = 0; i < last.sums.size(); i += 3) {
    const auto cell = [&](const char* name) -> double& {
      return result[fmt::format("spectrum.{}.{}", i / 3 + 1, name)];
    };
    const double modes = cell("modes") = last.sums[i];
    cell("k") = 2 * std::numbers::pi / problem.side() * last.sums[i + 1] / modes;
    cell("power") = scale * last.sums[i + 2] / modes;
    if (problem.clock.steps > 0) cell("initial_power") = scale * first.sums[i + 2] / modes;
  }
}

double ewald_error(const Problem& problem, const Dynamics& dynamics, Comm& comm) {
  constexpr Index affordable_pairs = Index{1} << 26, fewest = 500;
  // Each rank goes through all the waves for each target, which is as much as a thousand pairs.
  const Index wanted = std::max(affordable_pairs / (problem.count() + 1000 * comm.size()), fewest);
  const Index stride = std::max<Index>(problem.count() / wanted, 1), checked = problem.count() / stride;
  const std::vector<Particle>& particles = dynamics.state().swarm.particles;

  // For each: its place, its field, its mass, and how many ranks own it.
  std::vector<std::array<double, 8>> targets(checked + 1);
  for (std::size_t i = 0; i < particles.size(); ++i) {
    if (!particles[i].own) continue;
    ++targets.back()[0];
    const auto id = static_cast<Index>(particles[i].id), sample = id / stride;
    if (sample >= checked || id % stride != static_cast<Index>(model::mix(0, sample) % stride)) continue;
    const Vector &at = particles[i].position, &field = dynamics.field()[i];
    targets[sample] = {at[0], at[1], at[2], field[0], field[1], field[2], particles[i].mass, 1};
  }
  comm.combine({targets[0].data(), 8 * targets.size()}, Combine::sum);
  const bool all_there = targets.back()[0] == static_cast<double>(problem.count());
  targets.pop_back();
  if (!all_there || std::ranges::any_of(targets, [](const auto& target) { return target[7] != 1; }))
    return std::numeric_limits<double>::infinity();
  if (targets.empty()) return 0;

  std::vector<Vector> places(checked);
  std::ranges::transform(targets, places.begin(), [](const auto& target) {
    return Vector{target[0], target[1], target[2]};
  });
  std::vector<Vector> exact =
      ewald_field(particles, places, static_cast<double>(problem.grid), problem.softening());
  comm.combine({exact[0].data(), 3 * exact.size()}, Combine::sum);
  double errors = 0, forces = 0;
  for (Index i = 0; i < checked; ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      errors += std::pow(targets[i][6] * (targets[i][3 + axis] - exact[i][axis]), 2);
      forces += std::pow(targets[i][6] * exact[i][axis], 2);
    }
  }
  // On a lattice the forces cancel, and are judged by the root of the summed squares of their terms.
  const double lattice = 4.07 * std::pow(problem.per_cell(), 2.0 / 3);
  return std::sqrt(errors / std::max(forces, static_cast<double>(checked) * lattice * lattice));
}

void write_particles(const Problem& problem, const Dynamics& dynamics, const std::string& file) {
  const std::vector<Particle>& particles = dynamics.state().swarm.particles;
  const formats::DenseFile table(file);
  const double cell = problem.cell(),
               a = problem.clock.scale_factor(static_cast<double>(problem.clock.steps));
  for (std::size_t i = 0; i < particles.size(); ++i) {
    const Particle& particle = particles[i];
    if (!particle.own) continue;
    std::array<double, 10> row{};
    row[3] = particle.mass * problem.mean_mass;
    for (int axis = 0; axis < 3; ++axis) {
      row[axis] = problem.particles().box.origin[axis] + cell * particle.position[axis];
      row[4 + axis] = row[3] * problem.mean_mass / (cell * cell) * dynamics.field()[i][axis];
      row[7 + axis] = cell / a * particle.momentum[axis];
    }
    const auto id = static_cast<Index>(particle.id);
    table.write({id, id + 1}, {0, std::ssize(row)}, row);
  }
}

}  // namespace catune::kernels::treepm
