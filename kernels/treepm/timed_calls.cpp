// The parts of treepm as calibration times them, on particles that fill a cube evenly.
#include <deque>

#include <catune/kernels/treepm/device/device_particles.hpp>
#include <catune/kernels/treepm/long_range/cloud_in_cell.hpp>
#include <catune/kernels/treepm/long_range/fft.hpp>
#include <catune/kernels/treepm/particle_set.hpp>
#include <catune/kernels/treepm/short_range/short_forces.hpp>
#include <catune/kernels/treepm/timed_calls.hpp>
#include <catune/model/algorithms/treepm/schedule.hpp>
#include <catune/model/random.hpp>

namespace catune::kernels::treepm {
namespace {

using model::rates::Pass;
using model::rates::ShortSolver;

/// A rank alone in a box of at least 8 cells a side, with particles cell by cell in a cube at its corner.
struct TimedBox {
  TimedBox(Index count, double side, Index leaf, ShortSolver solver)
      : domains(std::max<Index>(static_cast<Index>(std::ceil(side)), 8), 1, 1, 3),
        particle_set(domains, 0),
        forces({{}, 0, cutoff},
               solver == ShortSolver::tree ? make_bisection_tree(leaf, 0) : make_chaining_mesh(leaf),
               FixedFrame(particle_set.zone())),
        field(count),
        mesh(domains.widened(0, domains.halo()), 1) {
    const auto along = static_cast<Index>(std::ceil(side));
    for (Index i = 0; i < count; ++i) {
      const auto draw = [&](int axis) { return (1 + model::random_entry(count, i, axis)) / 2; };
      const double column = std::floor(static_cast<double>(i * along * along) / static_cast<double>(count));
      const double x = std::floor(column / static_cast<double>(along)),
                   scale = side / static_cast<double>(along);
      particle_set.particles.push_back(
          {{scale * (x + draw(0)), scale * (column - x * static_cast<double>(along) + draw(1)),
            side * draw(2)}});
    }
    particle_set.settle();
  }

  Domains domains;
  ParticleSet particle_set;
  ShortForces forces;
  std::vector<Float3> field;
  Slab mesh;
  MeshField mesh_field;
};

/// Takes so many particles that the branch predictor cannot learn the branches.
TimedCall pairs(double density, Index leaf, ShortSolver solver) {
  const auto count = static_cast<Index>(std::clamp(12000 / density, 8000.0, 20000.0));
  const double side = std::cbrt(static_cast<double>(count) / density);
  const auto box = std::make_shared<TimedBox>(count, side, leaf, solver);
  box->forces.sort(box->particle_set.particles, false);
  return {"", model::treepm::short_range_flops(static_cast<double>(count), density, {side, side, side}),
          [box] { box->forces.find_field(box->particle_set.particles, false, box->field); }};
}

/// Cycles through several sets, for the same reason.
TimedCall sorting(Index count, Index leaf, ShortSolver solver) {
  const auto boxes = std::make_shared<std::deque<TimedBox>>();
  for (Index i = 0; i < model::ceil_div(1 << 14, count); ++i)
    boxes->emplace_back(count + i, std::cbrt(count), leaf, solver);
  return {"", model::treepm::pass_flops * static_cast<double>(count * std::ssize(*boxes)), [boxes] {
            for (TimedBox& box : *boxes) box.forces.sort(box.particle_set.particles, false);
          }};
}

TimedCall pass(Index count, Pass kind) {
  const auto box = std::make_shared<TimedBox>(count, std::cbrt(count), 16, ShortSolver::chaining_mesh);
  box->mesh_field.differentiate(box->mesh, box->particle_set.block());
  return {"", model::treepm::pass_flops * static_cast<double>(count),
          [box, kind, places = std::vector<Vector>(64)] {
            ParticleSet& particle_set = box->particle_set;
            switch (kind) {
              case Pass::stream: particle_set.stream(1); break;
              case Pass::relay: particle_set.select_outgoing(2); break;
              case Pass::probe: box->forces.probe(particle_set.particles, places); break;
              case Pass::deposit:
                deposit_mass(particle_set.particles, particle_set.block(), box->mesh);
                break;
              case Pass::interpolate:
                for (Particle& particle : particle_set.particles)
                  particle.momentum = box->mesh_field.at(particle.position);
            }
          }};
}

/// Returns none on a device without doubles.
std::vector<TimedCall> on_device(Index count, double side, Index leaf, double flops,
                                 void (*call)(DeviceParticles&)) {
  if (!device::own().has_doubles) return {};
  const TimedBox box(count, side, leaf, ShortSolver::chaining_mesh);
  const auto particles = std::make_shared<DeviceParticles>(box.forces.law(), box.forces.frame(), leaf);
  particles->upload(box.particle_set);
  particles->find_field(DeviceParticles::mass, DeviceParticles::mass);
  return {{"", flops, [=] { call(*particles); }}};
}

std::vector<TimedCall> device_pairs(Index count, double density, Index leaf) {
  const double side = std::cbrt(static_cast<double>(count) / density);
  return on_device(
      count, side, leaf,
      model::treepm::short_range_flops(static_cast<double>(count), density, {side, side, side}),
      [](DeviceParticles& particles) { particles.find_field(DeviceParticles::mass, DeviceParticles::mass); });
}

std::vector<TimedCall> device_passes(Index count) {
  return on_device(count, std::cbrt(count), 64, 2 * model::treepm::pass_flops * static_cast<double>(count),
                   [](DeviceParticles& particles) {
                     particles.kick(DeviceParticles::mass, 0);
                     particles.stream(0);
                   });
}

TimedCall transforms(Index length, Index row) {
  const auto modes = std::make_shared<Slab>(
      Brick{{{0, std::max<Index>(8192 / (length * row), 1)}, {0, length}, {0, row}}}, 2);
  return {
      "",
      model::treepm::transform_flops(static_cast<double>(modes->brick[0].size() * row),
                                     static_cast<double>(length)),
      [modes, transform = Transform::along(1, modes->brick, modes->values.data(), true)] { transform(); }};
}

/// A word counts as a flop.
TimedCall copies(Index row) {
  const Brick part{{{0, 16}, {0, 1024 / row}, {0, row}}};
  const auto slab = std::make_shared<Slab>(Brick{part[0], part[1], {0, 2 * row}}, 1);
  const auto packed = std::make_shared<std::vector<double>>(model::treepm::volume(part));
  return {"", static_cast<double>(packed->size()), [=] { slab->read(part, packed->data()); }};
}

}  // namespace

std::vector<Timer> timers() {
  namespace rates = model::rates;
  const auto with_fftw = [](Index length, Index row) {
    return has_fftw() ? std::vector{transforms(length, row)} : std::vector<TimedCall>{};
  };
  return {timer(rates::short_range, pairs),          timer(rates::particle_sort, sorting),
          timer(rates::particle_passes, pass),       timer(rates::mesh_transforms, with_fftw),
          timer(rates::mesh_copies, copies),         timer(rates::device_short_range, device_pairs),
          timer(rates::device_passes, device_passes)};
}

}  // namespace catune::kernels::treepm
