#include <catune/tuner/search/splits.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace catune::tuner {

std::vector<Index> thread_counts(Index cores, Index node_cores) {
  return model::divisors(cores <= node_cores ? cores : std::gcd(cores, node_cores));
}

std::vector<Split> node_splits(Index nodes, Index node_cores, Index threads, Index ranks_per_node) {
  const auto choices = [&](Index given) {
    return given > 0 ? std::vector{given} : model::divisors(node_cores);
  };
  std::vector<Split> all;
  for (const Index team : choices(threads)) {
    for (const Index ranks : choices(ranks_per_node)) {
      if (ranks * team <= node_cores && (ranks_per_node > 0 || 4 * ranks * team >= node_cores))
        all.push_back({nodes * ranks, team, ranks});
    }
  }
  std::ranges::stable_sort(all, std::greater{}, [](const Split& each) { return each.ranks * each.threads; });
  return all;
}

Index ranks_of(const results::Case& where, const model::Settings& config) {
  return where.ranks * (config.has(ranks_per_node_key) ? config.integer(ranks_per_node_key) : 1);
}

model::Machine with_threads(model::Machine machine, Index threads) {
  constexpr double gain_of_doubling = 1.9;
  constexpr double assumed_error = 0.3;
  if (threads == machine.threads) return machine;
  const double more = static_cast<double>(threads) / static_cast<double>(machine.threads);
  const double speedup = std::pow(gain_of_doubling, std::log2(more));

  machine.ranks_per_node = std::max<Index>(machine.ranks_per_node * machine.threads / threads, 1);
  machine.threads = threads;
  machine.flops_per_second *= speedup;
  machine.memory_bytes_per_second *= speedup;
  machine.distant_bytes_per_second *= speedup;
  for (auto& [name, table] : machine.rates) {
    for (double& rate : table.flops_per_second) rate *= speedup;
    table.error = std::max(table.error, assumed_error);
  }
  return machine;
}

}  // namespace catune::tuner
