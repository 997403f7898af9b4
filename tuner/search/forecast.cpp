#include <catune/tuner/search/forecast.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include <catune/model/error.hpp>
#include <catune/model/machine/placement.hpp>
#include <catune/model/pricing/price.hpp>
#include <catune/model/pricing/replay.hpp>
#include <catune/model/random.hpp>

namespace catune::tuner {
namespace {

using model::Detail;
using results::Candidate;

/// Budgets count simple operations and not seconds, so that a forecast is the same on every run.
constexpr double detail_budget = 2e7;
constexpr double replay_budget = 2e8;
constexpr double leader_budget = 6e8;

}  // namespace

std::string_view Predictor::aim() const {
  return cost == Cost::time ? "least time" : cost == Cost::words ? "fewest words" : "fewest messages";
}

model::Prediction Predictor::predict(const model::Workload& workload, Index ranks,
                                     const model::Settings& config, Detail detail) const {
  if (fitted) return fitted(workload, ranks, config, detail);
  if (textbook) return price(workload.textbook(ranks, config), ranks, machine);
  return price(*workload.schedule(ranks, config, detail), detail, machine);
}

double Predictor::cost_of(const model::Prediction& prediction) const {
  const model::Counts& counts = prediction.counts;
  int exponent = 0;
  const double digits = std::frexp(cost == Cost::time    ? prediction.seconds.total
                                   : cost == Cost::words ? counts.words
                                                         : counts.messages,
                                   &exponent);
  return std::ldexp(std::round(digits * 0x1p32), exponent - 32);
}

void Predictor::limit_memory(double node_bytes) {
  if (checks_memory && machine.node_memory_bytes <= node_bytes) return;
  checks_memory = true;
  machine.node_memory_bytes = node_bytes;
  machine.name = "--node-memory";
}

bool Predictor::fits(const model::Prediction& prediction, Index ranks) const {
  return !checks_memory || prediction.counts.memory_bytes <= machine.rank_memory_bytes(ranks);
}

std::string Predictor::shortfall(const model::Prediction& prediction, Index ranks) const {
  return fmt::format("needs {} of memory a rank, and {} has {}",
                     model::format_bytes(prediction.counts.memory_bytes), machine.name,
                     model::format_bytes(machine.rank_memory_bytes(ranks)));
}

Forecast forecast(const model::Kernel& kernel, const model::Workload& workload,
                  const model::Narrowing& narrowing, Index ranks, const Predictor& predictor) {
  // Placements are searched only on a profile that has a network topology.
  const bool has_plans = !predictor.textbook && !predictor.fitted;
  const bool replays = has_plans && can_replay(predictor.machine, ranks);
  model::Narrowing searched = narrowing;
  if (replays && ranks > predictor.machine.ranks_per_node && !narrowing.has(model::placement_key))
    searched.set(model::placement_key, model::placements(!cores_by_switch(predictor.machine, ranks).empty()));

  std::vector<Candidate> all = priced_candidates(kernel, workload, searched, ranks, predictor,
                                                 has_plans ? Detail::summary : Detail::blocks);
  // Ties go to the one that the workload lists first.
  const auto in_order = [&] {
    std::vector<std::pair<double, Candidate*>> order;
    order.reserve(all.size());
    for (Candidate& candidate : all) order.emplace_back(predictor.cost_of(candidate.predicted), &candidate);
    std::sort(order.begin(), order.end());
    return order;
  };

  constexpr double summary_effort = 5e3;
  double spent = summary_effort * workload.summary_effort() * static_cast<double>(all.size());
  std::set<const Candidate*> refined;
  const auto refine = [&](Candidate& candidate, double& budget) {
    const std::unique_ptr<model::Schedule> summary =
        workload.schedule(ranks, candidate.config, Detail::summary);
    const double effort = workload.detail_effort(ranks, candidate.config) + pricing_effort(*summary) +
                          (replays ? replay_effort(*summary, predictor.machine) : 0);
    if (effort > budget) return false;
    budget -= effort;
    spent += effort;
    candidate.predicted = predictor.predict(workload, ranks, candidate.config, Detail::blocks);
    return refined.insert(&candidate).second;
  };
  double budget = !has_plans ? 0 : replays ? replay_budget : detail_budget;
  for (const auto& [cost, candidate] : in_order()) {
    if (budget < static_cast<double>(ranks) * model::least_pricing_effort) break;
    refine(*candidate, budget);
  }
  // A candidate that was not refined must not win only because its first price was too low.
  for (budget = leader_budget; replays;) {
    Candidate& leader = *in_order().front().second;
    if (refined.contains(&leader) || !refine(leader, budget)) break;
  }

  if (!all.empty()) {
    const Candidate* leader = in_order().front().second;
    if (!refined.contains(leader)) workload.check_plans(ranks, leader->config);
  }

  Forecast result{.bound = workload.lower_bound(
                      ranks, predictor.machine.rank_memory_bytes(ranks) / model::bytes_per_word),
                  .effort = spent};
  const auto fitting = static_cast<std::size_t>(std::ranges::count_if(
      all, [&](const Candidate& each) { return predictor.fits(each.predicted, ranks); }));
  result.candidates.reserve(fitting);
  result.ruled_out.reserve(all.size() - fitting);
  for (const auto& [cost, candidate] : in_order()) {
    if (!predictor.fits(candidate->predicted, ranks))
      candidate->failure = predictor.shortfall(candidate->predicted, ranks);
    (candidate->failure.empty() ? result.candidates : result.ruled_out).push_back(std::move(*candidate));
  }
  if (!result.candidates.empty()) return result;
  const Candidate& smallest = *std::min_element(
      result.ruled_out.begin(), result.ruled_out.end(), [](const Candidate& a, const Candidate& b) {
        return a.predicted.counts.memory_bytes < b.predicted.counts.memory_bytes;
      });
  throw model::UsageError(fmt::format(
      "nothing fits on {} rank{}: even {} {}", ranks, ranks == 1 ? "" : "s",
      smallest.config.empty() ? kernel.name : to_string(without_defaults(kernel.keys, smallest.config)),
      smallest.failure));
}

std::optional<model::Interval> over_likely_allocations(const model::Workload& workload, Index ranks,
                                                       const model::Settings& config,
                                                       const Predictor& predictor) {
  constexpr int draws = 8;
  model::Machine machine = predictor.machine;
  const std::vector<model::HostSite> known = machine.fabric.sites;
  const Index nodes = model::ceil_div(ranks, machine.ranks_per_node);
  const bool differ =
      machine.fabric.levels.size() > 1 || std::ranges::any_of(known, &model::HostSite::slow_link);
  if (predictor.textbook || predictor.fitted || machine.source != "measured" || known.empty() || !differ ||
      nodes < 2 || !can_replay(machine, ranks) ||
      draws * replay_effort(*workload.schedule(ranks, config, Detail::summary), machine) > leader_budget) {
    return std::nullopt;
  }
  const Index places = std::max(machine.fabric.place(std::ssize(known)), 2 * nodes);
  const std::unique_ptr<model::Schedule> schedule = workload.schedule(ranks, config, Detail::blocks);
  const double as_calibrated = replay(*schedule, machine).total;
  model::Interval range{as_calibrated, as_calibrated};
  for (int draw = 0; draw <= draws; ++draw) {
    const model::Shuffle shuffle(places, draw);
    std::vector<model::HostSite>& sites = machine.fabric.sites = {};
    for (Index node = 0; node < nodes; ++node) {
      const auto there = std::ranges::find(known, shuffle(node), &model::HostSite::place);
      sites.push_back(there != known.end() && draw > 0 ? *there : model::HostSite{.place = shuffle(node)});
    }
    // Names may or may not follow the wiring.
    if (draw % 2 == 1) std::ranges::sort(sites, {}, &model::HostSite::place);
    const double seconds = replay(*schedule, machine).total;
    range = {std::min(range.low, seconds), std::max(range.high, seconds)};
  }
  return range;
}

}  // namespace catune::tuner
