// Which probes calibration runs on the network, and what it makes of them.
#pragma once

#include <catune/tuner/calibrate/calibrate.hpp>

namespace catune::tuner {

/// Fills in the machine's within_node from probes on one node of this many ranks.
void probe_node(Launcher& launcher, Index ranks, Pace pace, model::Machine& machine, Progress& progress);

/// Fills in its between_nodes and its fabric from probes on its probed_ranks, which fill two nodes or more.
void probe_cluster(Launcher& launcher, Pace pace, model::Machine& machine, Progress& progress);

}  // namespace catune::tuner
