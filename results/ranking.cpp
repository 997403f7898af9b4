#include <catune/results/ranking.hpp>

#include <algorithm>
#include <map>
#include <tuple>

namespace catune::results {
namespace {

using Entries = std::vector<model::Settings::Entry>;

Entries sorted_entries(const model::Settings& settings) {
  std::map<std::string, model::Value> sorted(settings.begin(), settings.end());
  return {sorted.begin(), sorted.end()};
}

/// (tier, seconds)
std::pair<int, double> standing(const Candidate& candidate) {
  if (succeeded(candidate)) return {0, candidate.measured->seconds.total};
  if (!was_run(candidate)) return {1, candidate.predicted.seconds.total};
  return {2, 0};
}

bool supersedes(const Trial& added_later, const Trial& added_earlier) {
  // A run to the end says more than one that was cut short, and that more than a prediction.
  const auto weight = [](const Candidate& candidate) {
    return candidate.measured ? 2 : was_run(candidate) ? 1 : 0;
  };
  if (weight(added_later.candidate) != weight(added_earlier.candidate)) {
    return weight(added_later.candidate) > weight(added_earlier.candidate);
  }
  return added_later.time >= added_earlier.time;
}

/// The trials that count for one case, in the order in which their configurations first appeared.
struct Latest {
  std::vector<const Trial*> trials;
  std::map<Entries, std::size_t> place_of_config;

  void offer(const Trial& trial) {
    const auto [found, is_new] =
        place_of_config.emplace(sorted_entries(trial.candidate.config), trials.size());
    if (is_new) {
      trials.push_back(&trial);
    } else if (supersedes(trial, *trials[found->second])) {
      trials[found->second] = &trial;
    }
  }
};

auto case_order(const Case& where, const Entries& problem) {
  return std::tie(where.kernel, problem, where.input_digest, where.machine, where.machine_id, where.source,
                  where.threads, where.ranks, where.ranks_per_node);
}

}  // namespace

void sort_candidates(std::vector<Candidate>& candidates) {
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return standing(a) < standing(b); });
}

const Candidate* winner(const Ranking& ranking) {
  return !ranking.candidates.empty() && succeeded(ranking.candidates[0]) ? &ranking.candidates[0] : nullptr;
}

std::optional<Gain> gain_over_c1(const Ranking& ranking) {
  if (ranking.candidates.empty() || !ranking.candidates[0].failure.empty()) return std::nullopt;
  const Candidate& best = ranking.candidates[0];

  std::optional<double> measured;
  std::optional<double> predicted;
  const auto lower = [](std::optional<double>& least, double seconds) {
    least = std::min(least.value_or(seconds), seconds);
  };
  for (const Candidate& candidate : ranking.candidates) {
    if (candidate.replication != 1) continue;
    if (succeeded(candidate)) lower(measured, candidate.measured->seconds.total);
    lower(predicted, candidate.predicted.seconds.total);
  }

  if (measured && best.measured && best.measured->seconds.total > 0) {
    return Gain{*measured / best.measured->seconds.total, best.measured->source};
  }
  if (predicted && best.predicted.seconds.total > 0) {
    return Gain{*predicted / best.predicted.seconds.total, model::Source::predicted};
  }
  return std::nullopt;
}

std::vector<Ranking> rankings(const std::vector<Trial>& trials) {
  // A problem sorts by its keys in the order in which it was first seen, which puts the important ones first.
  std::map<Entries, Entries> first_spelling;
  std::map<decltype(case_order({}, {})), Latest> cases;
  for (const Trial& trial : trials) {
    const model::Settings& problem = trial.where.problem;
    const Entries& spelling =
        first_spelling.try_emplace(sorted_entries(problem), problem.begin(), problem.end()).first->second;
    cases[case_order(trial.where, spelling)].offer(trial);
  }

  std::vector<Ranking> all;
  for (const auto& [order, latest] : cases) {
    Ranking& ranking = all.emplace_back(Ranking{latest.trials[0]->where});
    for (const Trial* trial : latest.trials) ranking.candidates.push_back(trial->candidate);
    sort_candidates(ranking.candidates);
  }
  return all;
}

bool same_series(const Case& a, const Case& b) {
  const auto series = [](const Case& where) {
    return std::tie(where.kernel, where.problem, where.input_digest, where.machine, where.machine_id,
                    where.source);
  };
  return series(a) == series(b);
}

model::Settings sorted_by_key(const model::Settings& settings) {
  model::Settings sorted;
  for (auto& [key, value] : sorted_entries(settings)) sorted.set(key, std::move(value));
  return sorted;
}

}  // namespace catune::results
