#include <catune/tuner/search/importance.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include <catune/results/tables/ranking.hpp>

namespace catune::tuner {

std::vector<Importance> importances(std::span<const results::Candidate> candidates) {
  std::vector<const model::Settings*> configs;
  std::vector<double> logs;
  for (const results::Candidate& each : candidates) {
    const double seconds = each.measured ? each.measured->seconds.total : each.predicted.seconds.total;
    if (!each.failure.empty() || seconds <= 0) continue;
    configs.push_back(&each.config);
    logs.push_back(std::log(seconds));
  }
  if (logs.empty()) return {};
  const double mean = std::accumulate(logs.begin(), logs.end(), 0.0) / static_cast<double>(logs.size());
  for (double& each : logs) each -= mean;
  const double variance = std::inner_product(logs.begin(), logs.end(), logs.begin(), 0.0);

  std::vector<Importance> all;
  std::vector<std::vector<std::size_t>> groupings;
  for (const auto& entry : *configs.front()) {
    std::map<model::Value, std::size_t> levels;
    std::vector<std::size_t> grouping;
    grouping.reserve(configs.size());
    for (const model::Settings* config : configs)
      grouping.push_back(levels.try_emplace(*config->find(entry.first), levels.size()).first->second);
    if (levels.size() < 2 || std::ranges::count(groupings, grouping) > 0) continue;
    std::vector<double> sums(levels.size());
    std::vector<double> counts(levels.size());
    for (std::size_t i = 0; i < logs.size(); ++i) {
      sums[grouping[i]] += logs[i];
      ++counts[grouping[i]];
    }
    double explained = 0;
    for (std::size_t level = 0; level < sums.size(); ++level)
      explained += sums[level] * sums[level] / counts[level];
    all.push_back({entry.first, explained / variance});
    groupings.push_back(std::move(grouping));
  }
  const auto runs = std::ranges::count_if(candidates, results::succeeded);
  if (all.size() < 2 || runs < std::ssize(all) + 2 || variance < 1e-12) return {};
  std::ranges::stable_sort(all, std::greater{}, &Importance::share);
  return all;
}

}  // namespace catune::tuner
