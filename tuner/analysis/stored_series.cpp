#include <catune/tuner/analysis/stored_series.hpp>

#include <algorithm>
#include <map>

#include <catune/results/tables/ranking.hpp>

namespace catune::tuner {

using model::Settings;

Settings essentials(const model::Kernel& kernel, const Settings& problem) {
  Settings rest = without_defaults(kernel.keys, problem);
  for (const model::Key& key : kernel.keys) {
    if (key.is_file() && rest.has(key.name)) rest.set(key.name, "");
  }
  return rest;
}

bool allowed(const model::Kernel& kernel, const model::Narrowing& narrowing, const Settings& config) {
  bool lacks_one = false;
  bool was_named = narrowing.has(results::algorithm_key);
  for (const model::Key& key : kernel.keys) {
    if (!narrowing.has(key.name)) continue;
    const model::Value* value = config.find(key.name);
    if (value != nullptr && !narrowing.allows(key.name, *value)) return false;
    lacks_one |= value == nullptr;
    was_named |= value != nullptr && key.role == model::Role::replication;
  }
  return !lacks_one || was_named;
}

bool SeriesFilter::selects(const results::Case& where) const {
  return where.machine_id == machine_id && where.threads == threads &&
         where.source != model::Source::oversubscribed &&
         (ranks_per_node == 0 || where.ranks_per_node == std::min(where.ranks, ranks_per_node));
}

SeriesFilter series_filter(const MachineOptions& options, const model::Machine& profile) {
  const Placement& placement = options.placement;
  const bool follows_profile = !options.place_given && !profile.target_id.empty();
  return {follows_profile ? profile.target_id : Target(placement).id(),
          follows_profile && !options.threads_given ? profile.threads : placement.threads,
          placement.ranks_per_node};
}

std::vector<results::Series> stored_series(const std::vector<results::Trial>& trials, const Problem& problem,
                                           const SeriesFilter& filter) {
  const Settings wanted = essentials(problem.kernel, problem.settings);
  const std::string digest = problem.files->digest();
  std::map<model::Source, std::map<Index, results::Timing>> fastest;
  std::string machine;
  for (const auto& [where, candidates] : results::rankings(trials)) {
    if (where.kernel != problem.kernel.name || where.input_digest != digest || !filter.selects(where) ||
        essentials(problem.kernel, where.problem) != wanted) {
      continue;
    }
    for (const results::Candidate& each : candidates) {
      if (!each.measured || !each.failure.empty() || !allowed(problem.kernel, problem.narrowing, each.config))
        continue;
      const results::Timing timing{where.ranks, each.config, each.replication, each.measured->seconds.total,
                                   each.measured->counts.memory_bytes};
      if (timing.seconds <= 0) continue;
      results::Timing& best = fastest[where.source].try_emplace(where.ranks, timing).first->second;
      if (timing.seconds < best.seconds) best = timing;
      machine = where.machine;
    }
  }

  std::vector<results::Series> all;
  for (const auto& [source, by_ranks] : fastest) {
    results::Series& series = all.emplace_back();
    series.source = source;
    series.machine = machine;
    series.base = by_ranks.begin()->second;
    for (const auto& [ranks, timing] : by_ranks) series.timings.push_back(timing);
  }
  return all;
}

}  // namespace catune::tuner
