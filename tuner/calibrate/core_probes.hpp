// Slow cores, and nodes that are guests of one computer and share its cores.
#pragma once

#include <catune/tuner/calibrate/prober.hpp>

namespace catune::tuner {

struct CoreHealth {
  std::vector<double> slowdowns;  ///< by rank: 1, unless it is clearly slower than most
  double shared_cores = 0;        ///< as Machine::shared_cores
};

/// Of real ranks.
CoreHealth probe_cores(Prober& prober, Index ranks, Index ranks_per_node);

/// Marks the slow cores in the machine's sites, or without those in its notes.
void note_core_health(const CoreHealth& health, model::Machine& machine);

}  // namespace catune::tuner
