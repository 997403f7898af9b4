#include <catune/model/nbody/kernel.hpp>

#include <fmt/format.h>

#include <catune/model/error.hpp>
#include <catune/model/nbody/tasks.hpp>
#include <catune/model/nbody/textbook.hpp>
#include <catune/model/nbody/workload.hpp>

namespace catune::model::nbody {
namespace {

const std::vector<std::string> planned{"ring", "symmetric", "allgather"};
const std::vector<std::string> all_algorithms{"ring",    "symmetric", "allgather",
                                              "spatial", "force",     "neutral-territory"};

class Pairs final : public ParticleWorkload {
 public:
  using ParticleWorkload::ParticleWorkload;

  std::vector<Settings> configurations(Index ranks, const Narrowing& narrowing,
                                       Search search) const override {
    std::vector<Settings> all;
    for (const std::string& algorithm :
         narrowing.texts("algorithm", search == Search::textbook ? all_algorithms : planned)) {
      for (const Index c : factors(algorithm, ranks, narrowing, search)) {
        for (const std::string& overlap : narrowing.texts("overlap", {"off", "on"})) {
          if (overlap == "on" && algorithm != "ring" && algorithm != "symmetric") continue;
          all.push_back({{"algorithm", algorithm}, {"c", c}, {"overlap", overlap}});
          if (search == Search::textbook || c * c >= ranks) break;
        }
      }
    }
    if (!all.empty()) return with_spatial_keys(std::move(all), narrowing);
    throw UsageError(
        fmt::format("nothing has {} on {} ranks: only ring and symmetric overlap, allgather has c=1, force "
                    "needs a square number of ranks, and spatial and neutral-territory need a cutoff",
                    narrowing.to_string(), ranks));
  }

 private:
  std::vector<Index> factors(const std::string& algorithm, Index ranks, const Narrowing& narrowing,
                             Search search) const {
    if (algorithm == "ring" || algorithm == "symmetric") return narrowing.small_factors("c", ranks);
    if (is_closed_form(algorithm) && search != Search::textbook)
      throw UsageError(fmt::format("algorithm={} is only a formula, for --model textbook", algorithm));
    const Index c = algorithm == "allgather" ? 1 : closed_form_copies(population(), ranks, algorithm);
    return c > 0 && narrowing.allows("c", c) ? std::vector{c} : std::vector<Index>{};
  }
};

}  // namespace

Kernel kernel() {
  std::vector<Key> configuration{{"algorithm", Role::config, Type::choice,
                                  "the last three are formulas, for --model textbook", "", all_algorithms},
                                 factor_key("c", "copies of each particle"),
                                 overlap_key()};
  for (Key& key : spatial_keys()) configuration.push_back(std::move(key));
  return {
      "nbody",
      "the forces between pairs of particles, all or within a cutoff, and the motion that they cause",
      "n=8192",
      particle_keys(false, configuration),
      {"n"},
      vocabulary(),
      [](const Settings& problem, const Inputs& inputs) { return std::make_unique<Pairs>(problem, inputs); }};
}

}  // namespace catune::model::nbody
