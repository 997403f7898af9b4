#include <catune/kernels/treepm/outcome.hpp>

#include <fmt/format.h>

#include <numbers>

#include <catune/formats/matrices/result_parts.hpp>
#include <catune/kernels/engine/finite.hpp>
#include <catune/kernels/treepm/ewald.hpp>
#include <catune/model/random.hpp>

namespace catune::kernels::treepm {

namespace {

struct Target {
  Vector place{}, field{};
  double mass = 0;
  double weight = 0;  ///< the particles that it stands for
};

/// A few close pairs have most of the summed squares of the forces, so the strongest of each rank are taken
/// beside an even sample of the others. All ranks get them all, or none if a particle is lost or has two
/// owners.
std::vector<Target> choose_targets(const Problem& problem, const Dynamics& dynamics, Comm& comm) {
  constexpr Index affordable_pairs = Index{1} << 26, fewest = 500, strongest = 256;
  // Each rank goes through all the waves for each target, which is as much as a thousand pairs.
  const Index wanted = std::max(affordable_pairs / (problem.count() + 1000 * comm.size()), fewest);
  const Index stride = std::max<Index>(problem.count() / wanted, 1),
              strong = model::ceil_div(strongest, comm.size());
  const std::vector<Particle>& particles = dynamics.state().particle_set.particles;
  std::vector<std::pair<double, std::size_t>> by_force;
  std::array<double, 2> census{};
  for (std::size_t i = 0; i < particles.size(); ++i) {
    if (!particles[i].own) continue;
    const auto [x, y, z] = dynamics.field()[i];
    const double force = particles[i].mass * std::hypot(x, y, z);
    by_force.emplace_back(std::isnan(force) ? std::numeric_limits<double>::infinity() : force, i);
    census = {census[0] + 1, census[1] + static_cast<double>(model::mix(1, particles[i].id) % 1024)};
  }
  comm.combine(census, Combine::sum);
  for (Index id = 0; id < problem.count(); ++id)
    census = {census[0] - 1, census[1] - static_cast<double>(model::mix(1, id) % 1024)};
  if (census != std::array<double, 2>{}) return {};

  std::ranges::sort(by_force, std::greater());
  std::vector<Target> targets(strong * comm.size() + model::ceil_div(problem.count(), stride));
  for (Index place = 0; place < std::ssize(by_force); ++place) {
    const std::size_t i = by_force[place].second;
    const auto id = static_cast<Index>(particles[i].id), sample = id / stride;
    if (place >= strong && id % stride != static_cast<Index>(model::mix(0, sample) % stride)) continue;
    targets[place < strong ? strong * comm.rank() + place : strong * comm.size() + sample] = {
        particles[i].position, dynamics.field()[i], particles[i].mass,
        static_cast<double>(place < strong ? 1 : stride)};
  }
  comm.combine({targets[0].place.data(), targets.size() * sizeof(Target) / sizeof(double)}, Combine::sum);
  std::erase_if(targets, [](const Target& target) { return target.weight == 0; });
  return targets;
}

/// Calls visit(number, row of the output) for each of the rank's own particles.
template <class Visit>
void for_each_output_row(const Problem& problem, const Dynamics& dynamics, const Visit& visit) {
  const std::vector<Particle>& particles = dynamics.state().particle_set.particles;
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
    visit(static_cast<Index>(particle.id), row);
  }
}

}  // namespace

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
  const std::vector<Target> targets = choose_targets(problem, dynamics, comm);
  if (targets.empty()) return problem.count() == 0 ? 0 : std::numeric_limits<double>::infinity();
  std::vector<Vector> places(targets.size());
  std::ranges::transform(targets, places.begin(), &Target::place);
  std::vector<Vector> exact = ewald_field(dynamics.state().particle_set.particles, places,
                                          static_cast<double>(problem.grid), problem.softening());
  comm.combine({exact[0].data(), 3 * exact.size()}, Combine::sum);
  double errors = 0, forces = 0;
  for (std::size_t i = 0; i < targets.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      errors += targets[i].weight * std::pow(targets[i].mass * (targets[i].field[axis] - exact[i][axis]), 2);
      forces += targets[i].weight * std::pow(targets[i].mass * exact[i][axis], 2);
    }
  }
  // On a lattice the forces cancel, and are judged by the summed pulls of the six nearest neighbours.
  const double lattice = 6 * std::pow(problem.per_cell(), 2.0 / 3);
  return std::sqrt(errors / std::max(forces, static_cast<double>(problem.count()) * lattice * lattice));
}

double kinetic_energy(const Problem& problem, const Dynamics& dynamics, Comm& comm) {
  double energy = 0;
  for_each_output_row(problem, dynamics, [&](Index /*id*/, std::span<const double> row) {
    energy += row[3] * (row[7] * row[7] + row[8] * row[8] + row[9] * row[9]) / 2;
  });
  comm.combine({&energy, 1}, Combine::sum);
  return energy;
}

void require_finite_particles(const Problem& problem, const Dynamics& dynamics) {
  for_each_output_row(problem, dynamics, [](Index /*id*/, std::span<const double> row) {
    require_finite(row, values_too_large);
  });
}

void write_particles(const Problem& problem, const Dynamics& dynamics, const std::string& result,
                     Index rank) {
  formats::ResultPart part(result, rank);
  for_each_output_row(problem, dynamics, [&](Index id, std::span<const double> row) {
    part.write({id, id + 1}, {0, std::ssize(row)}, row);
  });
  part.close();
}

}  // namespace catune::kernels::treepm
