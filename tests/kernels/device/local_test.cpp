// The device's kernels against the serial references, with a GPU's scalar work-items and a CPU's vectors.
#include <random>

#include <catune/kernels/local/device/all_pairs.hpp>
#include <catune/kernels/treepm/device/device_particles.hpp>
#include <catune/kernels/treepm/long_range/grid_force.hpp>
#include <catune/kernels/treepm/short_range/short_forces.hpp>

#include "needs_device.hpp"
#include "support/catch.hpp"

using namespace catune::kernels;
using treepm::DeviceParticles;

namespace {

template <class Span>
auto four_arrays(Span all) {
  const std::size_t n = all.size() / 4;
  return std::tuple(all.first(n), all.subspan(n, n), all.subspan(2 * n, n), all.last(n));
}

Points points_of(std::span<const double> block) {
  const auto [x, y, z, strength] = four_arrays(block);
  return {x, y, z, strength};
}

Field field_of(std::span<double> block) {
  const auto [x, y, z, potential] = four_arrays(block);
  return {x, y, z, potential};
}

template <class Real>
void check_all_pairs(std::size_t width, double tolerance) {
  std::mt19937 random(width);
  const auto block = [&](std::size_t count) {
    std::vector<double> all(4 * count);
    for (double& value : all) value = std::uniform_real_distribution<float>(0.1F, 1)(random);
    return all;
  };
  device::AllPairs<Real> pairs(64, width);
  // No sources means that the targets are their own.
  for (const auto& [m, n] : {std::pair(1, 0), {5, 1}, {0, 7}, {63, 1100}, {321, 0}, {130, 257}}) {
    CAPTURE(width, m, n);
    const std::vector<double> targets = block(m), sources = n == 0 ? targets : block(n);
    std::vector<double> expected(targets.size(), 1), found = expected;
    add_field_reference(points_of(targets), points_of(sources), 0,
                        n == 0 ? Pairs::same_block : Pairs::distinct_blocks, field_of(expected));
    pairs.set_targets(std::vector<Real>(targets.begin(), targets.end()));
    pairs.set_sources(std::vector<Real>(sources.begin(), sources.end()));
    pairs.launch(0, n == 0 ? 0 : -1);
    pairs.add_to(field_of(found));
    const double scale = expected.empty() ? 0 : std::ranges::max(expected);
    CHECK_THAT(found, Catch::Approx(expected).epsilon(0).margin(tolerance * scale));
  }
}

/// A loose cloud around a tight cluster, in motion, of which a part are replicas.
treepm::ParticleSet cloud(std::size_t count) {
  treepm::ParticleSet set({10, 1, 1, 3}, 0);
  std::mt19937 random(count);
  std::uniform_real_distribution<double> spread(-1, 1);
  for (std::size_t i = 0; i < count; ++i) {
    treepm::Particle& particle = set.particles.emplace_back();
    for (int axis = 0; axis < 3; ++axis) {
      particle.position[axis] = 5 + static_cast<float>(spread(random)) * (i % 2 == 0 ? 8 : 1);
      particle.momentum[axis] = spread(random);
    }
    particle.mass = 1.5 + spread(random);
  }
  set.settle();
  return set;
}

std::vector<Float3> reference_field(const ShortLaw& law, const treepm::ParticleSet& set, bool only_dense) {
  InteractionList sources;
  sources.resize(set.particles.size());
  std::vector<Float3> places(set.particles.size()), field = places;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const treepm::Particle& particle = set.particles[i];
    std::ranges::copy(particle.position, places[i].begin());
    sources.set(i, places[i], only_dense && !particle.dense ? 0 : static_cast<float>(particle.mass));
  }
  short_range_field_reference(law, places, sources, field);
  return field;
}

}  // namespace

TEST_CASE("all pairs on a device give the reference's field, at any sizes and vector width") {
  NEEDS_DEVICE();
  for (const std::size_t width : {1, 8}) {
    check_all_pairs<double>(width, 1e-13);
    check_all_pairs<float>(2 * width - width % 2, 2e-5);
  }
}

TEST_CASE("a device streams, marks and kicks as the host does, however far particles leave their bins") {
  NEEDS_DEVICE();
  const std::size_t width = GENERATE(1, 16);
  const ShortLaw law(treepm::grid_force({}), 0.05, treepm::cutoff);
  const treepm::FixedFrame frame(cloud(0).zone());
  DeviceParticles on_device(law, frame, 32, width);
  for (const auto& [count, drift] : {std::pair(0, 1.0), {1, 1.0}, {45, 0.0}, {900, 0.2}, {900, 2.5}}) {
    CAPTURE(width, count, drift);
    treepm::ParticleSet expected = cloud(count), found = expected;
    on_device.upload(found);
    treepm::ShortForces on_host(law, treepm::make_chaining_mesh(16), frame);
    on_host.sort(expected.particles, false);
    const treepm::Index dense = on_host.mark_dense(expected.particles, 150);
    CHECK(on_device.mark_dense(150) == dense);
    CHECK((dense > 0) == (count == 900));
    CHECK(on_device.stream(drift) == expected.stream(drift));

    for (const DeviceParticles::Trait kicked : {DeviceParticles::mass, DeviceParticles::dense_mass}) {
      on_device.find_field(kicked, kicked);
      on_device.kick(kicked, 2);
    }
    const std::optional<double> squares = on_device.download(found);
    const std::vector<Float3> of_all = reference_field(law, expected, false),
                              of_dense = reference_field(law, expected, true);
    double own_squares = 0, worst = 0;
    for (int i = 0; i < count; ++i) {
      const treepm::Particle &before = expected.particles[i], &after = found.particles[i];
      REQUIRE(after.position == before.position);
      REQUIRE(after.dense == before.dense);
      for (int axis = 0; axis < 3; ++axis) {
        const double field = of_all[i][axis] + (before.dense ? of_dense[i][axis] : 0);
        worst = std::max(worst, std::abs(after.momentum[axis] - before.momentum[axis] - 2 * field) /
                                    (std::abs(field) + 100));
        own_squares += before.own ? std::pow(of_all[i][axis], 2) : 0;
      }
    }
    CHECK(worst < 1e-4);
    CHECK(squares.value_or(-1) == Approx(own_squares).epsilon(1e-4));
  }
}

TEST_CASE("a motion that is not finite shows in the drift") {
  NEEDS_DEVICE();
  treepm::ParticleSet set = cloud(40);
  set.particles[7].momentum[1] = std::nan("");
  DeviceParticles on_device({{}, 0, treepm::cutoff}, treepm::FixedFrame(set.zone()), 32);
  on_device.upload(set);
  CHECK(std::isinf(on_device.stream(1)));
}

TEST_CASE("the ranks of a node take its accelerators in turn, or the devices that the user names") {
  const std::vector<device::Properties> node{{"PoCL: Xeon", false, true, 128},
                                             {"CUDA: A100", true, true, 108},
                                             {"CUDA: A100", true, true, 108},
                                             {"Intel: Iris", true, false, 112}};
  const auto taken = [&](std::span<const device::Properties> all, const char* wanted) {
    return std::vector{device::choose(all, wanted, 0), device::choose(all, wanted, 1),
                       device::choose(all, wanted, 2), device::choose(all, wanted, 3)};
  };
  using Numbers = std::vector<std::size_t>;
  CHECK(taken(node, "") == Numbers{1, 2, 1, 2});
  CHECK(taken(node, "iris") == Numbers{3, 3, 3, 3});
  CHECK(taken(node, "3,0") == Numbers{0, 3, 0, 3});
  CHECK(taken(std::span(node).first(1), "") == Numbers{0, 0, 0, 0});
  for (const char* wrong : {"H100", "4", "1,7", "1,", "1,1"})
    CHECK_THROWS_WITH(taken(node, wrong), says("choose from: 0 (PoCL: Xeon), 1 (CUDA: A100)"));
  CHECK_THROWS_WITH(taken({}, ""), says("pocl-opencl-icd"));
}
