#include <catune/tuner/laws/candidates.hpp>

#include <algorithm>
#include <cmath>
#include <set>

namespace catune::tuner::laws {
namespace {

constexpr std::size_t most_terms = 1200;

struct CandidateFactor {
  Factor factor;
  double penalty = 0;
};

/// Whether the figure falls or stays about level as the ranks grow, among runs of equal sizes.
bool falls_with_ranks(std::span<const Observation> observations) {
  constexpr double level_elasticity = 0.05;
  double trend = 0;
  for (const auto& [a, a_value] : observations) {
    for (const auto& [b, b_value] : observations) {
      if (std::equal(a.begin() + 1, a.end(), b.begin() + 1))
        trend +=
            std::log(a[0] / b[0]) * (std::log(a_value / b_value) - level_elasticity * std::log(a[0] / b[0]));
    }
  }
  return trend <= 0;
}

/// Amdahl's law is the first guess for a figure that falls, and a tree's depth for one that rises.
std::vector<CandidateFactor> rank_factors(bool falls, double fewest) {
  constexpr double rare = 4.2;
  const double shrinks = falls ? 0 : 1;
  const double grows = falls ? rare : 0;
  std::vector<CandidateFactor> all{{{0, 0}, 0},
                                   {{-1, 0}, shrinks},
                                   {{-1, 1}, shrinks + rare},
                                   {{-2.0 / 3, 0}, shrinks + rare},
                                   {{-0.5, 0}, shrinks + rare},
                                   {{-0.5, 1}, shrinks + rare + 2},
                                   {{-1.0 / 3, 0}, shrinks + rare + 1},
                                   {{-1.5, 0}, shrinks + rare + 4},
                                   {{0, 1}, grows},
                                   {{0, 2}, grows + 2},
                                   {{1.0 / 3, 0}, grows + 2},
                                   {{0.5, 0}, grows + 1},
                                   {{1, 0}, grows + 1},
                                   {{1, 1}, grows + 3},
                                   {{2, 0}, grows + 3}};
  if (!falls && fewest > 1) all.push_back({{0, 1, fewest}, 0});
  return all;
}

std::vector<CandidateFactor> size_factors() {
  return {{{0, 0}, 0},   {{1, 0}, 0}, {{2, 0}, 0.5},     {{3, 0}, 0.5}, {{1, 1}, 1},  {{2, 1}, 2},
          {{1.5, 0}, 2}, {{0, 1}, 2}, {{2.0 / 3, 0}, 2}, {{0.5, 0}, 2}, {{-1, 0}, 3}, {{-2, 0}, 4}};
}

}  // namespace

std::vector<double> values_along(std::span<const Observation> observations, std::size_t coordinate) {
  std::set<double> values;
  for (const Observation& each : observations) values.insert(each.point[coordinate]);
  return {values.begin(), values.end()};
}

std::vector<CandidateTerm> candidate_terms(std::span<const Observation> observations) {
  std::vector<CandidateTerm> all(1);
  for (std::size_t i = 0; i < observations.front().point.size(); ++i) {
    const std::vector<double> values = values_along(observations, i);
    const std::vector<CandidateFactor> factors =
        values.size() == 1 ? std::vector<CandidateFactor>(1)
        : i == 0           ? rank_factors(falls_with_ranks(observations), values.front())
                           : size_factors();
    std::vector<CandidateTerm> longer;
    for (const CandidateTerm& start : all) {
      for (const auto& [factor, penalty] : factors) {
        longer.push_back({start.term, start.penalty + penalty});
        longer.back().term.factors.push_back(factor);
      }
    }
    std::ranges::stable_sort(longer, {}, &CandidateTerm::penalty);
    longer.resize(std::min(longer.size(), most_terms));
    all = std::move(longer);
  }
  return all;
}

}  // namespace catune::tuner::laws
