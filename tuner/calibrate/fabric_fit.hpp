// Inferring the links between nodes from probes.
//
// Latencies from the first node to the others suggest the levels: they rise in steps under switches, and up
// and down again round a ring. Of the wirings that explain them, the one is taken that also explains best how
// long messages slow each other down. Where nothing does better than one switch, that is the answer.
#pragma once

#include <vector>

#include <catune/model/machine.hpp>

namespace catune::tuner {

using model::Index;

/// The one-way time of a short message from the first node.
struct Latency {
  Index node = 0;
  double seconds = 0;
};

/// Sets the machine's fabric, and what all its nodes share. It needs between_nodes' ping-pong and shifts, as
/// probed on probed_ranks.
void fit_fabric(model::Machine& machine, const std::vector<Latency>& latencies);

}  // namespace catune::tuner
