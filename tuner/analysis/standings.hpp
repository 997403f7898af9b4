// How the configurations compare at each point of a map, and which of them the map shows where several tie.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include <catune/model/keys/settings.hpp>

namespace catune::tuner {

struct Contestant {
  model::Settings config;
  std::string region;
  model::Index replication = 1;
};

struct Placing {
  std::shared_ptr<const Contestant> who;
  double cost = 0;
  bool extrapolated = false;
  double words = 0;
  double least_words = 0;  ///< by the lower bound; 0 if that is not known
};

/// Of one point. A cost is infinite if there is no such configuration.
struct Standings {
  Standings() = default;
  /// From all that fit, in the order in which they win exact ties. `tie` is a share of the least cost.
  Standings(std::vector<Placing> all, double tie);

  /// Adds the configurations of another workload, whose regions have other names.
  void merge(const Standings& other, double tie);
  /// Where each c is a region of its own, the least must win a tie before the widest region does.
  void keep_least_c();

  std::vector<Placing> tied;  ///< the cheapest of each region and c within a tie, cheapest first
  double least_cost = 0;
  double rival_cost = 0;         ///< the least outside the region of the cheapest
  double unreplicated_cost = 0;  ///< the least with c = 1
};

struct Regime {
  bool fits = false;
  model::Settings config;
  double cost = 0;
  std::string region;
  model::Index replication = 1;
  bool extrapolated = false;
  double margin = 1;      ///< the least cost of the second region over that of the first
  double gain = 1;        ///< the least cost with c = 1 over `cost`
  double over_bound = 1;  ///< its words over the lower bound; infinite if that is 0 and they are not
};

/// Gives each point one of its tied configurations. The region that ties at the most points takes them all,
/// then the next does, so that few regions remain. Within a region, the least c wins.
std::vector<Regime> simplest_regimes(std::span<const Standings> points);

}  // namespace catune::tuner
