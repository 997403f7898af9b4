// The ways to divide cores or nodes into ranks and threads.
#pragma once

#include <vector>

#include <catune/model/machine/machine.hpp>
#include <catune/results/trial.hpp>

namespace catune::tuner {

using model::Index;

/// The threads that a rank can have, rising, so that ranks use all the cores and none spans two nodes.
std::vector<Index> thread_counts(Index cores, Index node_cores);

struct Split {
  Index ranks = 1;
  Index threads = 1;
  Index ranks_per_node = 0;  ///< 0 for as many as the place holds
};

/// Each pair of divisors of a node's cores that uses between a quarter of them and all, the fullest first.
/// `threads` and `ranks_per_node` replace those divisors, unless they are 0.
std::vector<Split> node_splits(Index nodes, Index node_cores, Index threads = 0, Index ranks_per_node = 0);

/// When several splits share a search, their layouts are configuration keys, which no workload can have.
inline const std::string threads_key = "=threads";
inline const std::string ranks_per_node_key = "=ranks_per_node";

/// The ranks of a configuration. If it has `ranks_per_node_key`, the case has one rank for each node.
Index ranks_of(const results::Case& where, const model::Settings& config);

/// Scales a profile to ranks of this many threads. It assumes that a rank's speed grows by 1.9 when
/// its threads double, and its messages take as long as before.
model::Machine with_threads(model::Machine machine, Index threads);

}  // namespace catune::tuner
