// layout=rows on one rank: another product's plan, between the exchanges that bring B and take C back.
#pragma once

#include <catune/kernels/spmm/route.hpp>
#include <catune/kernels/spmm/worker_peers.hpp>

namespace catune::kernels::spmm {

/// Every rank calls it. B and C of the result are the buffers callers_second and callers_product. The problem
/// and the peers must outlive it. `dense_first` has the rank's rows of a first operand that is dense.
std::unique_ptr<LocalProduct> redistributed(std::unique_ptr<LocalProduct> local,
                                            const model::spmm::Problem& problem,
                                            const model::spmm::Order& order, WorkerPeers& peers,
                                            std::vector<double> dense_first);

}  // namespace catune::kernels::spmm
