// The time of the loop over a mesh's edges.
#pragma once

#include <catune/model/algorithms/pairlist/local_kernels.hpp>
#include <catune/model/algorithms/pairlist/problem.hpp>
#include <catune/model/machine/machine.hpp>

namespace catune::model::pairlist {

/// The loop is so short that the core overlaps its misses and its stream of edges, far more than in the loop
/// to which the caches are fitted. So calibration times it in the best and the worst order, and the misses
/// only say where between them an order lies.
class ScatterLoop final : public SharedWork {
 public:
  ScatterLoop() = default;
  /// `by_parts` prices the loop in a profile that lacks that table. Its accesses have this weight.
  ScatterLoop(double nodes, double edges, const Load& by_parts, double miss_weight)
      : nodes_(nodes), edges_(edges), by_parts_(by_parts), miss_weight_(miss_weight) {}

  StepTime time(const Machine& machine) const override;

 private:
  double nodes_ = 0, edges_ = 0;
  Load by_parts_;
  double miss_weight_ = 1;
};

}  // namespace catune::model::pairlist
