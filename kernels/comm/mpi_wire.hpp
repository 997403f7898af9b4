// A wire on MPI. This is compiled twice: with the machine's MPI, and with SimGrid's.
#pragma once

#include <catune/kernels/comm/wire.hpp>

namespace catune::kernels {

/// MPI_COMM_WORLD.
std::unique_ptr<Wire> world_wire();

}  // namespace catune::kernels
