// A machine as it would be with another latency or bandwidth.
#pragma once

#include <catune/model/machine/machine.hpp>

namespace catune::model {

/// Multiplies every latency and every bandwidth, within nodes and between them. In a table of probes, the
/// time of the shortest message is the latency, and what a longer one adds is due to the bandwidth.
Machine with_scaled_network(Machine machine, double latency_factor, double bandwidth_factor);

}  // namespace catune::model
