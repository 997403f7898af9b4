#include <catune/model/bounds/products.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace catune::model {
namespace {

/// Al Daas, Ballard, Grigori, Kumar and Rouse (2022), with the sides m >= n >= k. The best grid cuts one, two
/// or all three of them, and the matrices that a rank needs only its own share of drop out.
double memory_independent_words(std::array<Index, 3> sides, Index ranks) {
  std::ranges::sort(sides);
  const auto k = static_cast<double>(sides[0]);
  const auto n = static_cast<double>(sides[1]);
  const auto m = static_cast<double>(sides[2]);
  const auto p = static_cast<double>(ranks);
  if (k == 0) return 0;
  if (p <= m / n) return n * k * (1 - 1 / p);
  if (p <= m * n / (k * k)) return 2 * k * std::sqrt(m * n / p) - (m + n) * k / p;
  return 3 * std::pow(std::cbrt(m * n * k / p), 2) - (m * n + m * k + n * k) / p;
}

/// A rank that does v multiplications for y entries below the diagonal reads at least v sqrt(2 / y) entries
/// of X, and at least its share of X.
double memory_independent_symmetric_words(double samples, double features, double ranks) {
  const double triangle = features * (features - 1) / 2;
  const double v = samples * triangle / ranks;
  const double own_x = samples * features / ranks;
  const double own_y = triangle / ranks;
  // Beyond (features - 1)^2 / 2 entries, it is the share of X that limits.
  const double y = std::max(own_y, std::min(std::pow(2 * v, 2.0 / 3), std::pow(features - 1, 2)) / 2);
  return std::max(v * std::sqrt(2 / y) - own_x, 0.0) + y - own_y;
}

/// No message is longer than the memory.
LowerBound larger_bound(double memory_independent, double memory_dependent, double memory_words) {
  const double words = std::max({memory_independent, memory_dependent, 0.0});
  return {{words > 0 ? std::max(words / memory_words, 1.0) : 0, words},
          memory_dependent > memory_independent
              ? "set by the memory; for a classical product that starts from one copy of its operands"
              : "at any memory; for a classical product with even work, from one copy of its operands"};
}

}  // namespace

LowerBound dense_product_bound(std::array<Index, 3> sides, Index iterations, Index fewest_ranks, Index ranks,
                               double memory_words) {
  const double results =
      static_cast<double>(iterations) * static_cast<double>(sides[0]) * static_cast<double>(sides[2]);
  // With more ranks the words first rise and then fall, so the least is at one end. Operands that fit in
  // memory need to travel only for the first iteration.
  return larger_bound(
      std::min(memory_independent_words(sides, fewest_ranks), memory_independent_words(sides, ranks)),
      product_bound(results * static_cast<double>(sides[1]), results, ranks, memory_words).traffic.words,
      memory_words);
}

LowerBound symmetric_product_bound(Index samples, Index features, Index ranks, double memory_words) {
  if (ranks == 1 || samples == 0 || features < 2) return larger_bound(0, 0, memory_words);
  const auto n = static_cast<double>(samples);
  const auto f = static_cast<double>(features);
  const double triangle = f * (f - 1) / 2;
  // An entry of X serves as either factor, so the same words allow sqrt(2) times the multiplications.
  return larger_bound(
      memory_independent_symmetric_words(n, f, static_cast<double>(ranks)),
      product_bound(n * triangle / std::numbers::sqrt2, triangle, ranks, memory_words).traffic.words,
      memory_words);
}

}  // namespace catune::model
