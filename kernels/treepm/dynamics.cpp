#include <catune/kernels/treepm/dynamics.hpp>

#include <numbers>

#include <catune/kernels/treepm/long_range/grid_force.hpp>
#include <catune/model/algorithms/treepm/schedule.hpp>
#include <catune/model/random.hpp>

namespace catune::kernels::treepm {
namespace {

template <class T>
double square(const std::array<T, 3>& v) {
  return double{v[0]} * v[0] + double{v[1]} * v[1] + double{v[2]} * v[2];
}

template <class T>
void kick(Particle& particle, double amount, const std::array<T, 3>& field) {
#pragma GCC unroll 3
  for (int axis = 0; axis < 3; ++axis) particle.momentum[axis] += amount * field[axis];
}

}  // namespace

Dynamics::Dynamics(const Problem& problem, const Choices& choices, const Domains& domains, Index rank)
    : problem_(problem),
      gravity_(problem.mean_mass / std::pow(problem.cell(), 3)),
      state_{{domains, rank}},
      short_forces_({grid_force(long_law(problem, choices)), problem.softening(), cutoff},
                    choices.tree ? make_bisection_tree(choices.leaf, choices.opening)
                                 : make_chaining_mesh(choices.leaf),
                    FixedFrame(particle_set().zone(), problem.grid + 2 * choices.overload)),
      device_(choices.on_device ? std::make_unique<DeviceParticles>(short_forces_.law(),
                                                                    short_forces_.frame(), choices.leaf)
                                : nullptr),
      long_fields_(choices.scheme.meshes) {}

Index Dynamics::words() const {
  constexpr Index a_particle = model::treepm::particle_words + 9;
  return a_particle * std::ssize(state_.particle_set.particles) + mesh_field_.words() +
         short_forces_.words() + (device_ ? device_->words() : 0);
}

void Dynamics::download() {
  state_.short_squares = device_->download(particle_set()).value_or(state_.short_squares);
}

double Dynamics::stream(double drift) {
  return device_ && device_->holds_particles() ? device_->stream(drift) : particle_set().stream(drift);
}

void Dynamics::displace(const Slab& potential) {
  mesh_field_.differentiate(potential, particle_set().block());
  const double growth = problem_.clock.growing_momentum();
  for (std::size_t i = 0; i < particle_set().particles.size(); ++i) {
    Particle& particle = particle_set().particles[i];
    const Vector shift = mesh_field_.at(particle.position);
    kick(particle, growth, shift);
    for (int axis = 0; axis < 3; ++axis) {
      particle.position[axis] += on_fine_grid(shift[axis]);
      particle_set().moved[i][axis] = static_cast<float>(shift[axis]);
    }
  }
}

void Dynamics::kick_long(const Slab& potential, Index mesh, double amount) {
  mesh_field_.differentiate(potential, particle_set().zone());
  double squares = 0;
  for (Particle& particle : particle_set().particles) {
    const Vector field = mesh_field_.at(on_mesh(particle.position, shift_of(mesh)));
    kick(particle, amount * gravity_, field);
    squares += particle.own ? square(field) : 0;
  }
  state_.long_squares = squares;
}

Index Dynamics::classify() {
  const double sphere = 4 * std::numbers::pi / 3 * std::pow(model::treepm::density_radius, 3);
  const double least_mass = problem_.dense * problem_.per_cell() * sphere;
  if (device_) return device_->mark_dense(least_mass);
  short_forces_.sort(particle_set().particles, false);
  return short_forces_.mark_dense(particle_set().particles, least_mass);
}

double Dynamics::kick_short(double amount, double dense_amount) {
  return (amount == 0 ? 0 : kick_by_pairs(false, amount)) +
         (dense_amount == amount ? 0 : kick_by_pairs(true, dense_amount - amount));
}

double Dynamics::kick_by_pairs(bool only_dense, double amount) {
  if (device_) {
    const DeviceParticles::Trait which = only_dense ? DeviceParticles::dense_mass : DeviceParticles::mass;
    const double pairs = device_->find_field(which, which);
    device_->kick(which, amount * gravity_);
    return model::treepm::pair_flops * pairs;
  }
  std::vector<Particle>& particles = particle_set().particles;
  short_field_.resize(particles.size());
  short_forces_.sort(particles, only_dense);
  const double pairs = short_forces_.find_field(particles, false, short_field_);
  double squares = 0;
  for (std::size_t i = 0; i < particles.size(); ++i) {
    if (only_dense && !particles[i].dense) continue;
    kick(particles[i], amount * gravity_, short_field_[i]);
    squares += particles[i].own ? square(short_field_[i]) : 0;
  }
  if (!only_dense) state_.short_squares = squares;
  return model::treepm::pair_flops * pairs;
}

void Dynamics::record_long(const Slab& potential, Index mesh, double amount) {
  Brick cells = particle_set().block();
  for (Range& along : cells) along.begin -= mesh > 0 ? 1 : 0;
  mesh_field_.differentiate(potential, cells);
  std::vector<Vector>& field = long_fields_[mesh];
  field.resize(particle_set().particles.size());
  for (std::size_t i = 0; i < field.size(); ++i) {
    Particle& particle = particle_set().particles[i];
    if (particle.own)
      kick(particle, amount * gravity_,
           field[i] = mesh_field_.at(on_mesh(particle.position, shift_of(mesh))));
  }
}

double Dynamics::record() {
  const std::vector<Particle>& particles = particle_set().particles;
  short_field_.resize(particles.size());
  field_.resize(particles.size());
  double pairs = 0;
  if (device_) {
    pairs = device_->find_field(DeviceParticles::own_mass, DeviceParticles::mass);
    device_->download_field(short_field_);
  } else {
    short_forces_.sort(particles, false);
    pairs = short_forces_.find_field(particles, true, short_field_);
  }
  const double weight = 1 / static_cast<double>(long_fields_.size());
  for (std::size_t i = 0; i < particles.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      double sum = 0;
      for (const std::vector<Vector>& field : long_fields_) sum += field[i][axis];
      field_[i][axis] = weight * sum + short_field_[i][axis];
    }
  }
  return model::treepm::pair_flops * pairs;
}

void Dynamics::probe_stale() {
  constexpr Index most_probes = 64;
  // Particles that have left the block are skipped, since the new zone need not surround them.
  Brick inner = particle_set().block();
  for (Range& cells : inner)
    cells = {cells.begin + static_cast<Index>(cutoff), cells.end - static_cast<Index>(cutoff)};
  std::vector<const Particle*> near;
  for (const Particle& particle : particle_set().particles) {
    if (particle.own && !lies_in(inner, particle.position) &&
        lies_in(particle_set().block(), particle.position))
      near.push_back(&particle);
  }
  const Index count = std::min(most_probes, std::ssize(near));
  state_.probes.clear();
  for (Index i = 0; i < count; ++i) {
    const Range part = model::even_part(std::ssize(near), i, count);
    state_.probes.push_back(near[part.begin + static_cast<Index>(model::mix(0, i) % part.size())]->position);
  }
  state_.probe_weight = static_cast<double>(near.size()) / static_cast<double>(std::max<Index>(count, 1));
  state_.stale_field = short_forces_.probe(particle_set().particles, state_.probes);
}

double Dynamics::probe_fresh() {
  std::vector<Float3> errors = short_forces_.probe(particle_set().particles, state_.probes);
  double sum = 0;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    std::ranges::transform(errors[i], state_.stale_field[i], errors[i].begin(), std::minus());
    sum += square(errors[i]);
  }
  return state_.probe_weight * sum;
}

}  // namespace catune::kernels::treepm
