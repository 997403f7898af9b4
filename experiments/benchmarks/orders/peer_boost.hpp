// Boost.Graph's reverse Cuthill-McKee.
#pragma once

#include <functional>

#include <catune/model/order/graph.hpp>

namespace catune::bench {

/// Copies the graph to compressed rows, which Boost goes through fastest. The result orders it.
std::function<model::order::Permutation()> boost_rcm(const model::order::Graph& graph);

}  // namespace catune::bench
