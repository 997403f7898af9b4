#include <catune/tuner/analysis/standings.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

namespace catune::tuner {
namespace {

/// Null if none of the region ties.
const Placing* simplest_of(const Standings& point, std::string_view region) {
  const Placing* simplest = nullptr;
  for (const Placing& placing : point.tied) {
    if (placing.who->region != region) continue;
    if (simplest == nullptr || placing.who->replication < simplest->who->replication) simplest = &placing;
  }
  return simplest;
}

double cost_ratio(double cost, double least) { return cost == least ? 1 : cost / least; }

}  // namespace

Standings::Standings(std::vector<Placing> all, double tie)
    : rival_cost(HUGE_VAL), unreplicated_cost(HUGE_VAL) {
  if (all.empty()) return;
  tied.push_back(*std::ranges::min_element(all, {}, &Placing::cost));
  const Placing best = tied.front();
  least_cost = best.cost;
  for (const Placing& placing : all) {
    if (placing.who->region != best.who->region) rival_cost = std::min(rival_cost, placing.cost);
    if (placing.who->replication == 1) unreplicated_cost = std::min(unreplicated_cost, placing.cost);
  }
  std::erase_if(all, [&](const Placing& placing) { return placing.cost >= (1 + tie) * best.cost; });
  std::ranges::stable_sort(all, {}, &Placing::cost);
  for (const Placing& placing : all) {
    const auto is_alike = [&](const Placing& other) {
      return other.who->region == placing.who->region && other.who->replication == placing.who->replication;
    };
    if (std::ranges::none_of(tied, is_alike)) tied.push_back(placing);
  }
}

void Standings::merge(const Standings& other, double tie) {
  if (other.tied.empty()) return;
  std::vector<Placing> all = tied;
  all.insert(all.end(), other.tied.begin(), other.tied.end());
  Standings both(std::move(all), tie);
  for (const Standings* part : {&std::as_const(*this), &other}) {
    if (part->tied.empty()) continue;
    both.rival_cost = std::min(both.rival_cost, part->rival_cost);
    both.unreplicated_cost = std::min(both.unreplicated_cost, part->unreplicated_cost);
  }
  *this = std::move(both);
}

void Standings::keep_least_c() {
  model::Index least = std::numeric_limits<model::Index>::max();
  for (const Placing& placing : tied) least = std::min(least, placing.who->replication);
  std::erase_if(tied, [&](const Placing& placing) { return placing.who->replication > least; });
}

std::vector<Regime> simplest_regimes(std::span<const Standings> points) {
  std::map<std::string_view, std::vector<std::size_t>> open;
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (const Placing& placing : points[i].tied) {
      std::vector<std::size_t>& own = open[placing.who->region];
      if (own.empty() || own.back() != i) own.push_back(i);
    }
  }
  std::vector<Regime> regimes(points.size());
  while (!open.empty()) {
    const auto widest =
        std::ranges::max_element(open, {}, [](const auto& each) { return each.second.size(); });
    for (const std::size_t i : widest->second) {
      const Standings& point = points[i];
      const Placing& shown = *simplest_of(point, widest->first);
      regimes[i] = {.fits = true,
                    .config = shown.who->config,
                    .cost = shown.cost,
                    .region = shown.who->region,
                    .replication = shown.who->replication,
                    .extrapolated = shown.extrapolated,
                    .margin = cost_ratio(point.rival_cost, point.least_cost),
                    .gain = cost_ratio(point.unreplicated_cost, shown.cost),
                    .over_bound = cost_ratio(shown.words, shown.least_words)};
    }
    open.erase(widest);
    for (auto& [region, own] : open) std::erase_if(own, [&](std::size_t i) { return regimes[i].fits; });
  }
  return regimes;
}

}  // namespace catune::tuner
