#include <catune/model/algorithms/treepm/problem.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <set>

#include <catune/model/error.hpp>
#include <catune/model/keys/device_key.hpp>

namespace catune::model::treepm {
namespace {

constexpr Index least_grid = 8, most_grid = 1 << 15;

Start start_of(const Settings& given) {
  return given.is("distribution", "zeldovich") ? Start::zeldovich
         : given.is("distribution", "pancake") ? Start::pancake
                                               : Start::population;
}

nbody::Problem read_particles(Settings settings, const Inputs& inputs) {
  if (!settings.has("n") && !settings.has("particles"))
    throw UsageError("treepm needs n=N or particles=FILE");
  if (start_of(settings) != Start::population) settings.set("distribution", "lattice");
  const bool file_has_box = settings.has("particles") && !inputs.rows(box_table("particles"), {0, 1}).empty();
  if (!settings.has("box") && !file_has_box) {
    if (settings.has("particles"))
      throw UsageError(settings.text("particles") + " has no box, so treepm needs box=L");
    settings.set("box", 1.0);
  }
  settings.set("boundary", "periodic");
  settings.set("potential", "gravity");
  const nbody::Problem particles = nbody::read_problem(settings, inputs);
  const auto [shortest, longest] = std::ranges::minmax(particles.box.length);
  if (longest > shortest * (1 + 1e-9))
    throw UsageError(
        fmt::format("treepm needs a cube, and the box of {} has sides from {} to {}; box=L replaces it",
                    settings.text("particles"), shortest, longest));
  return particles;
}

Key real_key(std::string name, std::string help, std::string fallback, double least, double most) {
  const bool implied = !fallback.empty();
  return {std::move(name), Role::problem, Type::real, std::move(help), std::move(fallback), {},
          least,           most,          "",         implied};
}

}  // namespace

Problem::Problem(const Settings& given, const Inputs& inputs)
    : population_(read_particles(given, inputs), inputs) {
  static const std::vector<Key> keys = problem_keys({});
  const Settings settings = with_implied(keys, given);
  lattice_side = std::llround(std::cbrt(count()));
  grid = given.has("grid") ? given.integer("grid") : std::max(lattice_side + lattice_side % 2, least_grid);
  if (softening() > 1) {
    throw UsageError(fmt::format(
        "softening={} is more than a cell, {:.4g}, and the mesh is not softened; lower it, or the grid",
        particles().softening, cell()));
  }
  if (given.has("particles") && count() > 0) {
    double mass = 0;
    population_.for_each([&](const nbody::Body& body) {
      if (!(body.mass > 0))
        throw UsageError(fmt::format("{}: particle {} has mass {}, and treepm needs one above 0",
                                     given.text("particles"), body.id + 1, body.mass));
      mass += body.mass;
    });
    mean_mass = mass / static_cast<double>(count());
  }
  read_start(given, settings);
  read_clock(given, settings);
  dense = settings.real("dense");
  force_error = settings.real("force_error");
  if (given.has("memory")) memory_bytes = given.real("memory") * 0x1p20;
}

void Problem::read_start(const Settings& given, const Settings& settings) {
  start = start_of(given);
  amplitude = settings.real("amplitude");
  slope = settings.real("slope");
  if (given.has("slope") && start != Start::zeldovich) throw UsageError("slope needs distribution=zeldovich");
  if (start == Start::population) {
    if (given.has("amplitude")) throw UsageError("amplitude needs distribution=zeldovich or pancake");
    return;
  }
  if (given.has("temperature")) throw UsageError("a displaced lattice is cold, and takes no temperature");
  if (const Index cube = lattice_side * lattice_side * lattice_side; cube != count())
    throw UsageError(
        fmt::format("distribution={} needs n to be a cube, such as {}", given.text("distribution"), cube));
}

void Problem::read_clock(const Settings& given, const Settings& settings) {
  clock = {mean_mass * static_cast<double>(std::max<Index>(count(), 1)) / std::pow(side(), 3),
           particles().steps};
  if (!given.has("a_start")) {
    for (const char* key : {"a_end", "omega_m"}) {
      if (given.has(key)) throw UsageError(fmt::format("{} needs a_start, which makes the box expand", key));
    }
    clock.dt = given.has("dt") ? given.real("dt") : 0.1 / std::sqrt(4 * std::numbers::pi * clock.density);
    return;
  }
  if (given.has("dt")) throw UsageError("an expanding box takes no dt: its steps go from a_start to a_end");
  clock.a_start = given.real("a_start");
  clock.a_end = settings.real("a_end");
  clock.omega_m = settings.real("omega_m");
  if (clock.steps == 0) clock.a_end = std::max(clock.a_end, clock.a_start);
  if (clock.steps > 0 && clock.a_end <= clock.a_start)
    throw UsageError(fmt::format("a_end={} must be above a_start={}", clock.a_end, clock.a_start));
}

bool Problem::is_even() const {
  return particles().distribution == nbody::Distribution::uniform ||
         particles().distribution == nbody::Distribution::lattice;
}

std::vector<Key> problem_keys(const std::vector<Key>& configuration) {
  const std::set<std::string> shared{"particles", "n",           "distribution", "softening",
                                     "seed",      "temperature", columns_key};
  std::vector<Key> all = nbody::particle_keys(false, {});
  std::erase_if(all, [&](const Key& key) { return !shared.contains(key.name); });
  Key& distribution = *std::ranges::find(all, "distribution", &Key::name);
  distribution.choices.insert(distribution.choices.end(), {"zeldovich", "pancake"});
  distribution.help = "of those; the last two displace a lattice";
  all.insert(
      all.end(),
      {real_key("amplitude", "of the longest wave of their density", "0.01", 0, 10),
       real_key("slope", "of zeldovich's power spectrum", "-2", -4, 4),
       real_key("box", "the side of the periodic cube; by default the file's, or 1", "", 1e-30, 1e30),
       {.name = "grid",
        .help = "cells along a side; by default about one for a particle",
        .least = least_grid,
        .most = most_grid},
       {.name = "steps",
        .help = "of the long range; 0 finds the forces once",
        .fallback = "0",
        .most = 1e9,
        .implied = true},
       real_key("dt", "of a step in a static box; by default 0.1 / sqrt(4 pi density)", "", 1e-30, 1e30),
       real_key("a_start", "the first scale factor, which makes the box expand", "", 1e-6, 1e3),
       real_key("a_end", "the last", "1", 1e-6, 1e3),
       real_key("omega_m", "the share of matter at a = 1, in flat space", "1", 1e-3, 1),
       real_key("dense", "pairs at so many times the mean density are kicked three times as often", "200", 1,
                1e30),
       real_key("force_error", "the limit on the relative RMS error of the forces", "0.01", 1e-3, 1),
       real_key("memory", "the limit on a rank's, in MiB", "", 1e-3, 1e12)});
  all.insert(all.end(), configuration.begin(), configuration.end());
  return all;
}

MeshScheme mesh_scheme(const Settings& config) {
  return {config.is("interlace", "four") ? 4
          : config.is("interlace", "on") ? 2
                                         : 1,
          config.is("filter", "smooth")};
}

Choices::Choices(const Settings& config)
    : tree(config.is("short_range", "rcb")),
      leaf(config.integer("leaf")),
      opening(config.has("opening") ? config.real("opening") * std::numbers::pi / 180 : 0),
      scheme(mesh_scheme(config)),
      overload(config.integer("overload")),
      refresh(config.has("refresh") ? config.integer("refresh") : 1),
      subcycles(config.has("subcycles") ? config.integer("subcycles") : 1),
      pencils(config.integer("pencils")),
      on_device(uses_device(config)) {}

}  // namespace catune::model::treepm
