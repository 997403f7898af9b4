// Where the members of a team run. Plans always give them adjacent ranks; teams=strided puts those ranks far
// apart, so that each layer has adjacent cores instead. With 8 ranks and c = 2:
//
//     core       0 1 2 3 4 5 6 7
//     adjacent   0 1 2 3 4 5 6 7     broadcasts stay within a node
//     strided    0 2 4 6 1 3 5 7     shifts do
//
// `grouped` and `grouped-strided` are the same, with the nodes taken switch by switch and not as the launcher
// numbers them. Then what stays among adjacent cores also stays within a switch.
//
// Every kernel that sends much gets this choice, and none needs to know of it.
#pragma once

#include <catune/model/workload.hpp>

namespace catune::model {

inline const std::string placement_key = "teams";

/// That key, with its choices.
Key placement_choice();
/// The values of that key: those that a search tries on nodes that are `scattered` or not.
std::vector<Value> placements(bool scattered);
/// Whether the configuration takes the nodes switch by switch.
bool is_grouped(const Settings& config);
/// The size of the teams that it spreads out, which is its largest factor; or 1 if they stay adjacent.
Index strided_team(const Kernel& kernel, const Settings& config);

/// The cores of the whole nodes in the order of Fabric::switch_order, and then the rest. Empty if that is
/// their own order.
std::vector<Index> cores_by_switch(const Machine& machine, Index ranks);

class RankMap {
 public:
  /// A grouped configuration takes the cores in the order of `by_switch`, if there is one.
  RankMap(const Kernel& kernel, const Settings& config, Index ranks, std::vector<Index> by_switch = {});

  /// Whether each rank has the core of its own number.
  bool is_plain() const { return team_ == 1 && cores_.empty(); }
  Index core(Index rank) const {
    const Index position = strided_core(rank, team_, ranks_);
    return cores_.empty() ? position : cores_[position];
  }
  Index rank(Index core) const;

 private:
  Index team_;
  Index ranks_;
  std::vector<Index> cores_;
};

}  // namespace catune::model
