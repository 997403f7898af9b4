// Races the OpenCL kernels against the vector kernels on one core. CATUNE_DEVICE chooses the device, and the
// times include its transfers.
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <deque>
#include <random>

#include <catune/kernels/local/device/all_pairs.hpp>
#include <catune/kernels/local/threads.hpp>
#include <catune/kernels/nbody/particles.hpp>
#include <catune/kernels/treepm/dynamics.hpp>
#include <catune/model/keys/shape.hpp>

#include "race.hpp"

namespace catune::bench {
namespace {

using namespace kernels;

/// The first runners are the host's. Each side counts with its fastest.
void report(const std::string& job, const std::vector<Runner>& runners, std::size_t of_host, double error) {
  if (!(error < 1e-4)) throw std::runtime_error(fmt::format("{} is off by {:.1e}", job, error));
  const std::vector<double> seconds = race(job, runners);
  const double host = std::ranges::min(std::span(seconds).first(of_host));
  const double device = std::ranges::min(std::span(seconds).subspan(of_host));
  fmt::print("{}: {:.4g} ms against {:.4g} ms, or {:.2f}x as fast; differences of {:.1e}\n", job,
             1e3 * device, 1e3 * host, host / device, error);
}

double rms_difference(std::span<const double> found, std::span<const double> expected) {
  double differences = 0, squares = 0;
  for (std::size_t i = 0; i < found.size(); ++i) {
    differences += std::pow(found[i] - expected[i], 2);
    squares += std::pow(expected[i], 2);
  }
  return std::sqrt(differences / squares);
}

template <class Real>
void all_pairs(Index n) {
  constexpr double softening = 1e-3;
  std::mt19937 random(1);
  AlignedBuffer<Real> block(4 * n);
  for (Real& value : block) value = std::uniform_real_distribution<Real>()(random);
  const WordSpan words(reinterpret_cast<double*>(block.data()), 4 * n * Index{sizeof(Real)} / 8);
  std::vector<double> expected(4 * n), found(4 * n);
  std::vector<Runner> runners{{"vectors", [&] {
                                 const Field field = nbody::as_field({expected}, n);
                                 if constexpr (std::is_same_v<Real, float>) {
                                   const SinglePoints points = nbody::as_single_points(words);
                                   add_field(points, points, softening, 0, field);
                                 } else {
                                   const Points points = nbody::as_points(words, n);
                                   add_field(points, points, softening, Pairs::same_block, field);
                                 }
                               }}};
  for (const int group : device::pair_groups) {
    runners.push_back(
        {fmt::format("groups of {}", group), [&, pairs = device::AllPairs<Real>(group)]() mutable {
           pairs.set_targets(block);
           pairs.set_sources(block);
           pairs.launch(softening, 0);
           pairs.add_to(nbody::as_field({found}, n));
         }});
  }
  runners[0].run();
  runners[1].run();
  report(fmt::format("{} x {} pairs of {}", n, n, sizeof(Real) == 4 ? "floats" : "doubles"), runners, 1,
         rms_difference(found, expected));
}

/// The short range of one long step of treepm, with four sub-cycles.
void long_step(Index grid) {
  constexpr Index count = 1 << 16;
  const model::NoInputs no_files;
  const treepm::Problem problem(
      with_defaults(model::find_kernel("treepm").keys, {{"n", count}, {"grid", grid}, {"softening", 1e-3}}),
      no_files);
  const treepm::Domains domains(grid, 1, 1, 3);
  std::mt19937 random(1);
  std::vector<treepm::Particle> start(count);
  for (treepm::Particle& particle : start) {
    for (int axis = 0; axis < 3; ++axis) {
      particle.position[axis] = std::uniform_real_distribution<>(0, static_cast<double>(grid))(random);
      particle.momentum[axis] = std::uniform_real_distribution<>(-0.1, 0.1)(random);
    }
  }
  std::deque<treepm::Dynamics> all;
  std::vector<Runner> runners;
  for (const auto& [solver, device] : {std::pair("p3m", "cpu"), {"rcb", "cpu"}, {"p3m", "opencl"}}) {
    for (const Index leaf : {16, 32, 64}) {
      const treepm::Choices choices({{"short_range", solver},
                                     {"device", device},
                                     {"leaf", leaf},
                                     {"overload", Index{3}},
                                     {"pencils", Index{1}}});
      treepm::Dynamics& dynamics = all.emplace_back(problem, choices, domains, 0);
      runners.push_back({fmt::format("{} {} {}", device, solver, leaf), [&] {
                           dynamics.particle_set().particles = start;
                           dynamics.particle_set().settle();
                           if (dynamics.device() != nullptr) dynamics.upload();
                           dynamics.classify();
                           for (int subcycle = 0; subcycle < 4; ++subcycle) {
                             dynamics.stream(1);
                             dynamics.kick_short(1e-12, 1e-12);
                           }
                           if (dynamics.device() != nullptr) dynamics.download();
                         }});
    }
  }
  const auto kicks = [&](std::size_t runner) {
    runners[runner].run();
    std::vector<double> gains;
    for (Index i = 0; i < count; ++i)
      gains.push_back(all[runner].particle_set().particles[i].momentum[0] - start[i].momentum[0]);
    return gains;
  };
  report(fmt::format("a long step at {:.2g} particles a cell", problem.per_cell()), runners, 6,
         rms_difference(kicks(6), kicks(0)));
}

void run(const std::vector<std::string>& /*arguments*/) {
  const char* wanted = std::getenv("CATUNE_DEVICE");
  device::set_place(wanted == nullptr ? "" : wanted, 0, 1);
  fmt::print("{} against {} code\n", device::own().name, use_threads(1).vector_target);
  for (const Index n : {4096, 256}) {
    all_pairs<double>(n);
    all_pairs<float>(n);
  }
  for (const Index grid : {80, 40, 20}) long_step(grid);
}

}  // namespace
}  // namespace catune::bench

int main(int argc, char** argv) { return catune::bench::benchmark_main(argc, argv, catune::bench::run); }
