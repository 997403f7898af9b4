// The descriptor and the workload of treepm: gravity in a periodic box.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include <catune/model/algorithms/nbody/particle_files.hpp>
#include <catune/model/algorithms/treepm/mesh_error.hpp>
#include <catune/model/algorithms/treepm/schedule.hpp>
#include <catune/model/error.hpp>
#include <catune/model/keys/device_key.hpp>
#include <catune/model/workload.hpp>

namespace catune::model::treepm {
namespace {

/// The Cartesian product of `configs` and the values of a key.
std::vector<Settings> crossed(const std::vector<Settings>& configs, const std::string& key,
                              const std::vector<Index>& values) {
  std::vector<Settings> all;
  for (const Settings& config : configs) {
    for (const Index value : values) all.emplace_back(config).set(key, value);
  }
  return all;
}

class TreePmWorkload final : public Workload {
 public:
  TreePmWorkload(const Settings& settings, const Inputs& inputs)
      : problem_(settings, inputs),
        particle_model_(problem_),
        file_name_(settings.has("particles") ? settings.text("particles") : ""),
        cleared_subcycles_(cleared_value(settings, "subcycles")) {}

  std::vector<Settings> enumerate(Index ranks, const Narrowing& narrowing, Search /*search*/) const override {
    std::vector<Settings> all =
        crossed(with_meshes(solvers(narrowing), narrowing), "pencils", pencils(ranks, narrowing));
    if (problem_.clock.steps == 0) {
      if (narrowing.has("subcycles") || narrowing.has("refresh"))
        throw UsageError("subcycles and refresh need steps");
      all = crossed(all, "overload", narrowing.counts("overload", {3}));
    } else {
      all = crossed(
          all, "subcycles",
          narrowing.counts("subcycles", {cleared_subcycles_.value_or(particle_model_.least_subcycles())}));
      all = with_intervals(crossed(all, "overload", narrowing.counts("overload", overloads(narrowing))),
                           narrowing);
      if (!narrowing.has("overload") && !narrowing.has("refresh")) keep_device_for_whole_steps(all);
    }
    return within_memory(std::move(all), ranks);
  }

  std::unique_ptr<Schedule> build_schedule(Index ranks, const Settings& config,
                                           Detail /*detail*/) const override {
    return make_schedule(problem_, particle_model_, config, ranks);
  }
  double detail_effort(Index ranks, const Settings& /*config*/) const override {
    return 2000 * static_cast<double>(ranks);
  }
  double summary_effort() const override { return 50; }

  OutputShape output() const override {
    const nbody::Box& box = problem_.particles().box;
    return {problem_.count(),
            10,
            {"x", "y", "z", "mass", "fx", "fy", "fz", "vx", "vy", "vz"},
            {{problem_.clock.steps}, problem_.clock.dt, box.origin, box.length, true}};
  }
  void check_inputs() const override {
    if (!file_name_.empty()) problem_.population().check(file_name_);
  }
  double tolerance() const override { return problem_.force_error; }
  bool writes_checkpoints() const override { return true; }
  std::string remark() const override { return particle_model_.accuracy_warning(); }

  /// A run checks its replicas' error, but not its mesh's. Values that the user asked for need only keep to
  /// force_error; values that come from another problem must keep the margins of the search.
  std::string inaccuracy(const Settings& config, const Narrowing& asked, bool has_run) const override {
    const Choices choices(config);
    const double limit = problem_.force_error, mesh = expected_mesh_error(problem_, choices.scheme);
    const bool could_do_better = expected_mesh_error(problem_, needed_scheme(problem_, asked)) < mesh;
    if (mesh > limit && (!has_run || could_do_better)) {
      return fmt::format("interlace={} may be off by {:.2g}, and force_error is {}",
                         interlace_choice(choices.scheme.meshes), mesh, limit);
    }
    if (has_run) return "";
    if (particle_model_.replica_error(choices) > (asked.has("refresh") ? limit : limit / 4))
      return fmt::format("with refresh={}, the replicas may miss force_error={}", choices.refresh, limit);
    if (config.has("opening") && !asked.has("opening") && config.integer("opening") > widest_opening())
      return fmt::format("opening={} may miss force_error={}", config.integer("opening"), limit);
    if (config.has("subcycles") && !asked.has("subcycles") &&
        choices.subcycles < particle_model_.least_subcycles())
      return fmt::format("subcycles={} does not resolve the collapse", choices.subcycles);
    return "";
  }
  bool bears_on_accuracy(std::string_view key) const override { return key != "seed"; }

  std::optional<Shortcuts> shortcuts(const Narrowing& asked) const override {
    const Index by_rule = particle_model_.least_subcycles();
    if (cleared_subcycles_ || problem_.clock.steps == 0 || by_rule == 1 || asked.has("subcycles")) return {};
    Shortcuts fewer{"subcycles", by_rule, {}, true, asked};
    for (Index count = by_rule; count > 1;) fewer.values.push_back(count = ceil_div(count, 2));
    return fewer;
  }

  /// Single orbits in a cluster are chaotic, so runs are compared by their statistics. The spectrum ends at
  /// the mesh's resolution, and the kinetic energy stands for the scales below.
  double shortcut_error(const Result& result, const Result& by_rule) const override {
    double largest = 0;
    for (const auto& [name, value] : by_rule) {
      if ((name.ends_with(".power") || name == "kinetic_energy") && value > 0)
        largest = std::max(largest, std::abs(result.at(name) / value - 1));
    }
    return largest;
  }

 private:
  /// At 20 degrees, pseudo-particles add about 1e-4 to the error.
  Index widest_opening() const { return problem_.force_error >= 0.005 ? 20 : 0; }

  std::vector<Settings> solvers(const Narrowing& narrowing) const {
    // Pseudo-particles pay only in clusters.
    const bool opens = !problem_.is_even() && widest_opening() > 0;
    std::vector<Settings> all;
    for (const std::string& solver : narrowing.texts("short_range", {"p3m", "rcb"})) {
      if (!narrowing.allows(device_key, "cpu")) break;
      for (const Index opening : narrowing.counts(
               "opening", opens ? std::vector<Index>{0, widest_opening()} : std::vector<Index>{0})) {
        if (opening > 0 && solver == "p3m") continue;
        for (Settings& config :
             crossed({{{"short_range", solver}}}, "leaf", narrowing.counts("leaf", {16, 32, 64}))) {
          if (opening > 0) config.set("opening", opening);
          all.push_back(std::move(config));
        }
      }
    }
    if (asks_for_device(narrowing)) {
      std::ranges::move(device_solvers(narrowing), std::back_inserter(all));
      if (all.empty()) throw UsageError("device=opencl goes with short_range=p3m, and no opening");
    }
    if (all.empty()) throw UsageError("opening goes with short_range=rcb");
    return all;
  }

  /// On a device, a leaf is the targets of a work group.
  static std::vector<Settings> device_solvers(const Narrowing& narrowing) {
    constexpr Index widest_vector = 16, largest_leaf = 256;
    if (!narrowing.allows("short_range", "p3m") || !narrowing.allows("opening", Index{0})) return {};
    const std::vector<Index> leaves = narrowing.counts("leaf", {16, 32, 64, 128});
    for (const Index leaf : leaves) {
      if (leaf % widest_vector != 0 || leaf > largest_leaf)
        throw UsageError(fmt::format("with device=opencl, leaf is a multiple of {} up to {}, and not {}",
                                     widest_vector, largest_leaf, leaf));
    }
    return crossed({{{device_key, "opencl"}, {"short_range", "p3m"}}}, "leaf", leaves);
  }

  /// A device makes replicas cheaper, and needs them to last longer.
  static std::vector<Index> overloads(const Narrowing& narrowing) {
    if (asks_for_device(narrowing)) return {3, 4, 5, 6, 8};
    return {3, 4, 5, 6};
  }

  /// Drops the zones that would bring the particles back from the device within a step, unless all would.
  void keep_device_for_whole_steps(std::vector<Settings>& all) const {
    const auto lasts = [&](const Settings& config) {
      return uses_device(config) && particle_model_.lasts_a_step(Choices(config));
    };
    if (std::ranges::any_of(all, lasts))
      std::erase_if(all, [&](const Settings& config) { return uses_device(config) && !lasts(config); });
  }

  /// `filter=plain` is left out of the configuration.
  std::vector<Settings> with_meshes(const std::vector<Settings>& configs, const Narrowing& narrowing) const {
    const Index needed = needed_scheme(problem_, narrowing).meshes;
    std::vector<Settings> all;
    for (const std::string& interlace : narrowing.texts("interlace", {interlace_choice(needed)})) {
      Narrowing fixed = narrowing;
      fixed.set("interlace", {interlace});
      for (const std::string& filter :
           narrowing.texts("filter", {needed_scheme(problem_, fixed).smooth ? "smooth" : "plain"})) {
        for (const Settings& config : configs) {
          all.emplace_back(config).set("interlace", interlace);
          if (filter != "plain") all.back().set("filter", filter);
        }
      }
    }
    return all;
  }

  static std::vector<Index> pencils(Index ranks, const Narrowing& narrowing) {
    std::vector<Index> possible = pencil_rows(ranks);
    for (const Index rows : narrowing.counts("pencils", {})) {
      if (std::ranges::count(possible, rows) > 0) continue;
      std::ranges::sort(possible);
      throw UsageError(fmt::format("pencils={} does not refine the {} blocks of {} ranks; choose from: {}",
                                   rows, fmt::join(blocks_for(ranks), " x "), ranks,
                                   fmt::join(possible, ", ")));
    }
    possible.resize(std::min<std::size_t>(possible.size(), 3));
    return narrowing.counts("pencils", possible);
  }

  /// Fewer refreshes cost nothing, so each zone gets the longest interval that its drift and its error allow.
  std::vector<Settings> with_intervals(const std::vector<Settings>& configs,
                                       const Narrowing& narrowing) const {
    if (narrowing.has("refresh")) return crossed(configs, "refresh", narrowing.counts("refresh", {}));
    std::vector<Settings> all = configs;
    for (Settings& config : all) {
      Choices choices(config);
      const Index useful =
          std::min(particle_model_.drift_lifetime(choices), problem_.clock.steps * choices.subcycles);
      Index longest = 1;
      const auto lengthen = [&](Index from) {
        for (choices.refresh = from;
             longest < useful && particle_model_.replica_error(choices) <= problem_.force_error / 4;
             choices.refresh *= 2)
          longest = choices.refresh;
      };
      // A device is best refreshed after whole steps.
      if (choices.on_device) lengthen(choices.subcycles);
      if (longest == 1) lengthen(2);
      config.set("refresh", longest);
    }
    return all;
  }

  std::vector<Settings> within_memory(std::vector<Settings> all, Index ranks) const {
    if (problem_.memory_bytes == 0) return all;
    double least = std::numeric_limits<double>::infinity();
    std::erase_if(all, [&](const Settings& config) {
      const double bytes = bytes_per_word * textbook(ranks, config).memory_words;
      least = std::min(least, bytes);
      return bytes > problem_.memory_bytes;
    });
    if (all.empty())
      throw UsageError(fmt::format("on {} ranks, treepm needs at least {} a rank, and memory allows {}",
                                   ranks, format_bytes(least), format_bytes(problem_.memory_bytes)));
    return all;
  }

  Problem problem_;
  ParticleModel particle_model_;
  std::string file_name_;
  std::optional<Index> cleared_subcycles_;
};

Key count_key(std::string name, std::string help, double least, double most) {
  return {std::move(name), Role::config, Type::count, std::move(help), "", {}, least, most};
}

}  // namespace

Kernel kernel() {
  const std::vector<Key> configuration{
      {"short_range", Role::config, Type::choice, "a bisection tree, or a chaining mesh", "", {"rcb", "p3m"}},
      count_key("leaf", "particles that share an interaction list", 1, 1e6),
      count_key("opening", "degrees below which rcb sees a node as pseudo-particles", 0, 45),
      {"interlace",
       Role::config,
       Type::choice,
       "two or four shifted meshes; by default, as force_error needs",
       "",
       {"off", "on", "four"}},
      choice_key("filter", Role::config,
                 "smooth is wider, and softens the mesh too; by default, as force_error needs",
                 {"plain", "smooth"}),
      count_key("pencils", "rows of the grid of pencils", 1, most_ranks),
      count_key("subcycles", "of the short range in a step", 1, 1e4),
      count_key("overload", "cells of replicas around a block", cutoff, 64),
      count_key("refresh", "sub-cycles for which replicas are kept, at most", 1, 1e9),
      device_choice("the short range and the sub-cycles")};
  const auto curve = [](const char* column, const char* name) {
    return ResultCurve{"Power spectrum P(k), in the box's units of volume", "spectrum", "k",
                       "wavenumber k (radians a unit of length)",           column,     name};
  };
  return with_placements(
      {.name = "treepm",
       .summary =
           "gravity in a periodic box: a mesh, a short-range solver, and replicas in place of messages",
       .example = "n=262144 distribution=zeldovich a_start=0.1 steps=20 softening=0.001",
       .keys = problem_keys(configuration),
       .size_keys = {"n"},
       .vocabulary = vocabulary(),
       .workload = [](const Settings& problem,
                      const Inputs& inputs) { return std::make_unique<TreePmWorkload>(problem, inputs); },
       .local_kernels = {&rates::short_range, &rates::particle_sort, &rates::particle_passes,
                         &rates::mesh_transforms, &rates::mesh_copies, &rates::device_short_range,
                         &rates::device_passes},
       .file_notes = nbody::particle_notes,
       .curves = {curve("initial_power", "at the start"), curve("power", "at the end")}});
}

}  // namespace catune::model::treepm
