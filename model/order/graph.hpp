// Orders of data that follow from which items are used together.
#pragma once

#include <catune/model/order/permutation.hpp>

namespace catune::model::order {

/// Undirected. Loops are left out, and a pair that is given twice counts twice.
class Graph {
 public:
  Graph(std::size_t nodes, std::span<const Pair> edges);

  Item nodes() const { return static_cast<Item>(starts_.size() - 1); }
  std::size_t degree(Item node) const { return starts_[node + 1] - starts_[node]; }
  std::span<const Item> neighbours(Item node) const {
    return {neighbours_.data() + starts_[node], degree(node)};
  }
  /// Hints that a node's neighbours will be read: the first some time ahead, and then the second.
  void expect_later(Item node) const { __builtin_prefetch(&starts_[node]); }
  void expect_soon(Item node) const { __builtin_prefetch(neighbours_.data() + starts_[node]); }

 private:
  std::vector<std::size_t> starts_;
  std::vector<Item> neighbours_;
};

/// As the pairs first name them, and then the others.
Permutation first_touch(std::size_t count, std::span<const Pair> pairs);

/// Both take one connected part after another, each from one end of a long shortest path.
/// Breadth first and by rising degree, and then backwards, for a small bandwidth.
Permutation reverse_cuthill_mckee(const Graph& graph);
/// Whichever node is farthest from the other end and adds least to the front, for a small profile.
Permutation sloan(const Graph& graph);

/// Approximate minimum degree, from SuiteSparse. It is made for little fill, and keeps clusters together.
Permutation minimum_degree(const Graph& graph);

/// How far apart the two items of a pair are.
struct Spread {
  Index bandwidth = 0;  ///< at most
  double mean = 0;
};
Spread spread_of(std::span<const Pair> pairs);

}  // namespace catune::model::order
