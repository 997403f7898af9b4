// The wire of a skeleton, on which messages have their true size and no payload.
//
// SimGrid's own collectives allocate and add up their buffers even when these are hollow. So here they are
// spelled out as sends and receives, by the algorithms that simulated_ranks.cpp selects for runs with data.
#pragma once

#include <catune/kernels/comm/wire.hpp>

namespace catune::kernels {

/// Words that have no data travel as `shared`, which SimGrid does not copy. Words that have, go as they are.
std::unique_ptr<Wire> hollow_wire(std::unique_ptr<Wire> wire, Words shared);

}  // namespace catune::kernels
