#include <catune/model/order/permutation.hpp>

#include <numeric>

#include <catune/model/random.hpp>

namespace catune::model::order {

Permutation identity(std::size_t count) {
  Permutation order(count);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

Permutation random(std::size_t count, std::uint64_t seed) {
  Permutation order = identity(count);
  for (std::size_t left = count; left > 1; --left) std::swap(order[left - 1], order[mix(seed, left) % left]);
  return order;
}

bool is_permutation(std::span<const Item> order) {
  std::vector<bool> seen(order.size());
  for (const Item item : order) {
    if (item >= order.size() || seen[item]) return false;
    seen[item] = true;
  }
  return true;
}

Permutation inverse(std::span<const Item> order) {
  Permutation places(order.size());
  for (Item place = 0; place < order.size(); ++place) places[order[place]] = place;
  return places;
}

void renumber(std::span<Pair> pairs, std::span<const Item> places) {
  for (Pair& pair : pairs) pair = {places[pair[0]], places[pair[1]]};
}

}  // namespace catune::model::order
