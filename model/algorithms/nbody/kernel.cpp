// The descriptor and the workload of nbody: the forces between pairs of particles.
#include <fmt/format.h>

#include <catune/model/algorithms/nbody/halo/counts.hpp>
#include <catune/model/algorithms/nbody/halo/search.hpp>
#include <catune/model/algorithms/nbody/halo/shape.hpp>
#include <catune/model/algorithms/nbody/loads.hpp>
#include <catune/model/algorithms/nbody/local_kernels.hpp>
#include <catune/model/algorithms/nbody/particle_files.hpp>
#include <catune/model/algorithms/nbody/tasks.hpp>
#include <catune/model/algorithms/nbody/teams/decomposition.hpp>
#include <catune/model/algorithms/nbody/workload.hpp>
#include <catune/model/error.hpp>
#include <catune/model/keys/device_key.hpp>
#include <catune/model/keys/precision_key.hpp>
#include <catune/model/workload.hpp>

namespace catune::model::nbody {
namespace {

const std::vector<std::string> searched_plans{"ring", "symmetric", "allgather", "halo", "neutral-territory"};
/// The algorithms that Koanantakool (2017) compares.
const std::vector<std::string> searched_formulas{"ring",    "symmetric", "allgather",
                                                 "spatial", "force",     "neutral-territory"};

class Pairs final : public ParticleWorkload {
 public:
  using ParticleWorkload::ParticleWorkload;

  std::vector<Settings> enumerate(Index ranks, const Narrowing& narrowing, Search search) const override {
    std::vector<Settings> all = on_cores(ranks, narrowing, search);
    if (!asks_for_device(narrowing)) return all;
    if (!is_plain_gravity(problem()))
      throw UsageError(
          "device=opencl needs potential=gravity or coulomb, with no cutoff and no periodic box");
    // A device's work-items cannot share the forces of a pair without contending for them.
    std::vector<Settings> configs = all;
    if (!narrowing.allows(device_key, "cpu")) all.clear();
    for (Settings& config : configs) {
      if (config.is("algorithm", "symmetric")) continue;
      config.set(device_key, "opencl");
      all.push_back(std::move(config));
    }
    if (all.empty()) throw UsageError("device=opencl needs algorithm=ring, allgather or force");
    return all;
  }

  std::unique_ptr<Schedule> build_schedule(Index ranks, const Settings& config,
                                           Detail detail) const override {
    return has_halo(config) ? make_halo_schedule(counter_, ranks, with_grid(config, ranks), detail)
                            : ParticleWorkload::build_schedule(ranks, config, detail);
  }

  double detail_effort(Index ranks, const Settings& config) const override {
    return has_halo(config) ? counter_.effort({problem(), ranks, with_grid(config, ranks)})
                            : ParticleWorkload::detail_effort(ranks, config);
  }

  /// Floats round the distance of a close pair by far more than their own precision.
  double tolerance() const override { return problem().is_single ? 1e-3 : rounding_tolerance; }

  std::vector<std::string> advice(Index ranks, const Settings& config,
                                  const Machine& machine) const override {
    return balancing_advice(counter_, ranks, config, machine);
  }

 private:
  std::vector<Settings> on_cores(Index ranks, const Narrowing& narrowing, Search search) const {
    const bool by_formula = search == Search::textbook;
    const std::vector<Key> own_keys = halo_keys();
    const auto asked =
        std::ranges::find_if(own_keys, [&](const Key& key) { return narrowing.has(key.name); });
    std::vector<Settings> blocks;
    std::vector<Settings> halos;
    for (const std::string& algorithm :
         narrowing.texts("algorithm", by_formula ? searched_formulas : searched_plans)) {
      if (algorithm == "symmetric" && problem().is_single) {
        if (narrowing.has("algorithm"))
          throw UsageError("precision=single needs algorithm=ring, allgather or force");
      } else if (algorithm == "halo" || (algorithm == "neutral-territory" && !by_formula)) {
        if (!problem().has_cutoff()) continue;
        for (Settings& config : halo_configurations(population(), ranks, algorithm, narrowing))
          halos.push_back(std::move(config));
      } else if (asked == own_keys.end()) {
        add_block_configurations(algorithm, ranks, narrowing, search, blocks);
      }
    }
    if (!halos.empty()) {
      // Of the plans without a halo, only cutoff windows take the keys of a spatial decomposition.
      if (std::ranges::any_of(blocks,
                              [&](const Settings& config) { return is_spatial(problem(), config); }) ||
          !(narrowing.has("axes") || narrowing.has("order"))) {
        blocks = with_spatial_keys(std::move(blocks), narrowing);
        halos.insert(halos.begin(), blocks.begin(), blocks.end());
      }
      return halos;
    }
    if (!blocks.empty()) return with_spatial_keys(std::move(blocks), narrowing);
    if (asked != own_keys.end()) {
      throw UsageError(
          fmt::format("nothing has {} on {} ranks: {} needs a cutoff, c=1, no hops, and algorithm=halo or "
                      "neutral-territory; only halo has balanced cells, and only those rebalance; "
                      "compress=on needs a skin",
                      narrowing.to_string(), ranks, asked->name));
    }
    throw UsageError(
        fmt::format("nothing has {} on {} ranks: of the plans without a halo only ring and symmetric "
                    "overlap, allgather has c=1, force "
                    "needs c^2 ranks, and halo, spatial and neutral-territory need a cutoff, and run with "
                    "c=1 and no hops",
                    narrowing.to_string(), ranks));
  }

  /// Adds a grid to a configuration that lacks one, as the textbook's neutral territory does.
  Settings with_grid(Settings config, Index ranks) const {
    if (config.has("grid")) return config;
    const Region region = region_of(problem(), config.text("algorithm"), 0);
    config.set(
        "grid",
        grid_name(promising_grids(ranks, occupied_lengths(population()), problem().dims, region).front()));
    return config;
  }

  void add_block_configurations(const std::string& algorithm, Index ranks, const Narrowing& narrowing,
                                Search search, std::vector<Settings>& all) const {
    for (const Index c : factors(algorithm, ranks, narrowing, search)) {
      for (const std::string& overlap : narrowing.texts("overlap", {"off", "on"})) {
        if (overlap == "on" && algorithm != "ring" && algorithm != "symmetric") continue;
        all.push_back({{"algorithm", algorithm}, {"c", c}, {"overlap", overlap}});
        if (search == Search::textbook || c * c >= ranks) break;
      }
    }
  }

  std::vector<Index> factors(const std::string& algorithm, Index ranks, const Narrowing& narrowing,
                             Search search) const {
    if (algorithm == "ring" || algorithm == "symmetric") return narrowing.small_factors("c", ranks);
    if (algorithm == "spatial" && search != Search::textbook)
      throw UsageError(
          "algorithm=spatial is only a formula, for --model textbook; algorithm=halo runs, and sends less");
    const Index c = algorithm == "allgather" ? 1 : closed_form_copies(population(), ranks, algorithm);
    return c > 0 && narrowing.allows("c", c) ? std::vector{c} : std::vector<Index>{};
  }

  HaloCounter counter_{population()};
};

}  // namespace

Kernel kernel() {
  std::vector<Key> own_keys{
      precision_key("of positions and pairs, for all-pairs gravity and coulomb; forces are summed in double"),
      {"algorithm",
       Role::config,
       Type::choice,
       "halo and neutral-territory need a cutoff; spatial is a formula, for --model textbook",
       "",
       {"ring", "symmetric", "allgather", "spatial", "force", "neutral-territory", "halo"}},
      factor_key("c", "copies of each particle"),
      overlap_key(),
      device_choice("all-pairs gravity and coulomb")};
  for (Key& key : spatial_keys()) own_keys.push_back(std::move(key));
  for (Key& key : halo_keys()) own_keys.push_back(std::move(key));
  return with_placements(
      {.name = "nbody",
       .summary =
           "the forces between pairs of particles, all or within a cutoff, and the motion that they cause",
       .example = "n=8192",
       .keys = particle_keys(false, own_keys),
       .size_keys = {"n"},
       .vocabulary = vocabulary(),
       .workload = [](const Settings& problem,
                      const Inputs& inputs) { return std::make_unique<Pairs>(problem, inputs); },
       .local_kernels = {&rates::pair_field, &rates::mutual_pairs, &rates::pairs_within, &rates::near_pairs,
                         &rates::near_fields, &rates::kept_pairs, &rates::pair_listing, &rates::facing_pairs,
                         &rates::facing_fields, &rates::single_field, &rates::device_field,
                         &rates::device_single_field},
       .sizes = particle_sizes,
       .file_notes = particle_notes});
}

}  // namespace catune::model::nbody
