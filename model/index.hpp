// Sizes, and the integer arithmetic of cutting things into blocks.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace catune::model {

/// Every size, count, rank and block number.
using Index = std::int64_t;

inline constexpr Index bytes_per_word = 8;

/// The half-open range [begin, end).
struct Range {
  Index begin = 0;
  Index end = 0;

  constexpr Index size() const { return end - begin; }
  bool contains(Index i) const { return begin <= i && i < end; }
  bool operator==(const Range&) const = default;
};

/// Empty if they have nothing in common.
constexpr Range overlap(Range a, Range b) {
  const Index begin = std::max(a.begin, b.begin);
  return {begin, std::max(begin, std::min(a.end, b.end))};
}

/// a mod m in [0, m), also for negative a.
constexpr Index wrap(Index a, Index m) {
  if (0 <= a && a < m) return a;
  const Index rest = a % m;
  return rest < 0 ? rest + m : rest;
}

constexpr Index ceil_div(Index a, Index b) { return (a + b - 1) / b; }

/// The depth of a binary tree over n members: ceil(log2 n).
constexpr Index tree_depth(Index n) { return n <= 1 ? 0 : std::bit_width(static_cast<std::uint64_t>(n - 1)); }

/// floor(length * part / parts), without overflow. It depends on the fraction alone, so a cut into 4 parts
/// falls on the cuts into 8.
constexpr Index even_cut(Index length, Index part, Index parts) {
  return length / parts * part + length % parts * part / parts;
}

constexpr Range even_part(Index length, Index part, Index parts) {
  return {even_cut(length, part, parts), even_cut(length, part + 1, parts)};
}

/// In rising order.
inline std::vector<Index> divisors(Index n) {
  std::vector<Index> all;
  for (Index d = 1; d * d <= n; ++d) {
    if (n % d == 0) all.push_back(d);
  }
  for (Index i = std::ssize(all) - 1; i >= 0; --i) {
    if (all[i] * all[i] != n) all.push_back(n / all[i]);
  }
  return all;
}

template <class Narrow>
Narrow narrow(Index value) {
  if (!std::in_range<Narrow>(value)) {
    throw std::overflow_error(std::to_string(value) + " does not fit in " +
                              std::to_string(8 * sizeof(Narrow)) + " bits");
  }
  return static_cast<Narrow>(value);
}

}  // namespace catune::model
