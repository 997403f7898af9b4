#include <catune/model/machine/placement.hpp>

#include <algorithm>

#include <catune/model/machine/machine.hpp>

namespace catune::model {

std::vector<Value> placements(bool scattered) {
  if (!scattered) return {"adjacent", "strided"};
  return {"adjacent", "strided", "grouped", "grouped-strided"};
}

bool is_grouped(const Settings& config) {
  return config.is(placement_key, "grouped") || config.is(placement_key, "grouped-strided");
}

std::vector<Index> cores_by_switch(const Machine& machine, Index ranks) {
  const Index each = machine.ranks_per_node;
  const std::vector<Index> nodes = machine.fabric.switch_order(ranks / each);
  std::vector<Index> cores(nodes.empty() ? 0 : ranks);
  for (Index position = 0; position < std::ssize(cores); ++position)
    cores[position] =
        position / each < std::ssize(nodes) ? nodes[position / each] * each + position % each : position;
  return cores;
}

Key placement_choice() {
  return choice_key(placement_key, Role::config,
                    "members of a team on adjacent cores, or as far apart as can be; grouped takes the nodes "
                    "switch by switch",
                    {"adjacent", "strided", "grouped", "grouped-strided"});
}

Index strided_team(const Kernel& kernel, const Settings& config) {
  const bool strided = config.is(placement_key, "strided") || config.is(placement_key, "grouped-strided");
  return strided ? replication(kernel, config) : 1;
}

RankMap::RankMap(const Kernel& kernel, const Settings& config, Index ranks, std::vector<Index> by_switch)
    : team_(strided_team(kernel, config)), ranks_(ranks) {
  if (is_grouped(config)) cores_ = std::move(by_switch);
}

Index RankMap::rank(Index core) const {
  const Index position = cores_.empty() ? core : std::ranges::find(cores_, core) - cores_.begin();
  return strided_core(position, ranks_ / team_, ranks_);
}

}  // namespace catune::model
