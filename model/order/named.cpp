#include <catune/model/order/named.hpp>

#include <algorithm>

#include <catune/model/error.hpp>
#include <catune/model/order/graph.hpp>
#include <catune/model/order/work.hpp>

namespace catune::model::order {

DataOrder data_order_named(const std::string& name) {
  return static_cast<DataOrder>(std::ranges::find(data_order_names, name) - data_order_names.begin());
}

WorkOrder work_order_named(const std::string& name) {
  return static_cast<WorkOrder>(std::ranges::find(work_order_names, name) - work_order_names.begin());
}

Permutation data_order(DataOrder kind, const Items& items) {
  const std::size_t count = items.points.count;
  switch (kind) {
    case DataOrder::none: return identity(count);
    case DataOrder::random: return random(count, items.seed);
    case DataOrder::hilbert: return along(Curve::hilbert, items.points);
    case DataOrder::morton: return along(Curve::morton, items.points);
    case DataOrder::first_touch: return first_touch(count, items.pairs({}));
    case DataOrder::hilbert_first_touch:
      return first_touch(count, items.pairs(along(Curve::hilbert, items.points)));
    default: break;
  }
  const Graph graph(count, items.pairs({}));
  return kind == DataOrder::rcm     ? reverse_cuthill_mckee(graph)
         : kind == DataOrder::sloan ? sloan(graph)
                                    : minimum_degree(graph);
}

Items items_of(const Points& points, std::span<const Pair> pairs, std::uint64_t seed) {
  return {points,
          [pairs](std::span<const Item> sequence) {
            return sequence.empty() ? std::vector(pairs.begin(), pairs.end())
                                    : permuted(pairs, following(sequence, pairs));
          },
          seed};
}

std::array<Permutation, 2> matrix_orders(DataOrder kind, std::size_t rows, std::size_t cols,
                                         std::vector<Pair> nonzeros, std::uint64_t seed) {
  if (rows == cols) {
    // Each pair once, or else a symmetric one would count double in the degrees.
    if (kind != DataOrder::first_touch) {
      for (Pair& pair : nonzeros) pair = {std::min(pair[0], pair[1]), std::max(pair[0], pair[1])};
      sort_into_blocks(nonzeros, 0);
      nonzeros.erase(std::unique(nonzeros.begin(), nonzeros.end()), nonzeros.end());
    }
    const Permutation both = data_order(kind, items_of({.count = rows}, nonzeros, seed));
    return {both, both};
  }
  if (rows + cols > most_items)
    throw UsageError("a matrix that is reordered has fewer than 2^32 rows and columns together");
  for (Pair& pair : nonzeros) pair[1] += rows;
  std::array<Permutation, 2> orders;
  for (const Item node : data_order(kind, items_of({.count = rows + cols}, nonzeros, seed)))
    orders[node < rows ? 0 : 1].push_back(node < rows ? node : node - rows);
  return orders;
}

}  // namespace catune::model::order
