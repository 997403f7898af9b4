#include <catune/model/error.hpp>
#include <catune/model/order/graph.hpp>

#if CATUNE_HAS_AMD
#include <amd.h>
#endif

namespace catune::model::order {

Permutation minimum_degree([[maybe_unused]] const Graph& graph) {
#if CATUNE_HAS_AMD
  std::vector<Index> starts{0}, neighbours, order(graph.nodes());
  for (Item node = 0; node < graph.nodes(); ++node) {
    neighbours.insert(neighbours.end(), graph.neighbours(node).begin(), graph.neighbours(node).end());
    starts.push_back(std::ssize(neighbours));
  }
  if (neighbours.empty()) return identity(graph.nodes());
  if (amd_l_order(graph.nodes(), starts.data(), neighbours.data(), order.data(), nullptr, nullptr) < AMD_OK)
    throw std::bad_alloc();
  return {order.begin(), order.end()};
#else
  throw UsageError("the order amd needs SuiteSparse (libsuitesparse-dev), and this was built without");
#endif
}

}  // namespace catune::model::order
