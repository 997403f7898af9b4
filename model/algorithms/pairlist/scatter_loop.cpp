#include <catune/model/algorithms/pairlist/scatter_loop.hpp>

#include <algorithm>

#include <catune/model/algorithms/pairlist/layout.hpp>
#include <catune/model/algorithms/pairlist/miss_formula.hpp>
#include <catune/model/pricing/call_sum.hpp>

namespace catune::model::pairlist {

StepTime ScatterLoop::time(const Machine& machine) const {
  if (!machine.rates.contains(rates::scattered_edges.name)) return work_time(machine, by_parts_);
  double own = 0, worst = 0;
  for (const Cache& cache : caches_of(machine)) {
    own += cache.miss_seconds * by_parts_.accesses->misses(cache).irregular / miss_weight_;
    worst += cache.miss_seconds * at_random(2 * edges_, nodes_ * node_bytes, cache);
  }
  const double disorder = worst > 0 ? std::min(own / worst, 1.0) : 0;
  StepTime sum;
  for (const auto& [order, share] :
       {std::pair(rates::EdgeOrder::grid, 1 - disorder), {rates::EdgeOrder::random, disorder}})
    add_call(sum, machine,
             rates::scattered_edges.at(std::max(nodes_, 1.0), order, {share * edge_flops * edges_}));
  return sum;
}

}  // namespace catune::model::pairlist
