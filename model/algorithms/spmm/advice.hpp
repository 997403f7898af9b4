// What `explain` says of a sparse product beside its plan.
#pragma once

#include <catune/model/workload.hpp>

namespace catune::model::spmm {

/// What partition=graph costs, and after how many products it pays. Empty where the search does not try it.
std::vector<std::string> partition_advice(const Workload& product, Index ranks, Index iterations,
                                          const Machine& machine);

}  // namespace catune::model::spmm
