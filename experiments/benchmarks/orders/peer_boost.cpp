#include "peer_boost.hpp"

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/cuthill_mckee_ordering.hpp>
#include <memory>

namespace catune::bench {

using model::order::Item;

std::function<model::order::Permutation()> boost_rcm(const model::order::Graph& graph) {
  using Rows = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, boost::no_property,
                                                  boost::no_property, Item>;
  std::vector<std::pair<Item, Item>> edges;
  for (Item node = 0; node < graph.nodes(); ++node) {
    for (const Item neighbour : graph.neighbours(node)) edges.emplace_back(node, neighbour);
  }
  const auto rows =
      std::make_shared<Rows>(boost::edges_are_sorted, edges.begin(), edges.end(), graph.nodes());
  return [rows] {
    model::order::Permutation order(num_vertices(*rows));
    boost::cuthill_mckee_ordering(*rows, order.rbegin());
    return order;
  };
}

}  // namespace catune::bench
