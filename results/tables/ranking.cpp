#include <catune/results/tables/ranking.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include <catune/model/workload.hpp>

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

double total(const Candidate& candidate) { return standing(candidate).second; }

/// The standard error of the log ratio of two totals.
double noise_between(const model::Measurement& a, const model::Measurement& b) {
  return std::hypot(run_noise(a), run_noise(b));
}

/// The margin is only one standard error, since a tie that goes to the slower candidate costs time.
bool ties_with(const Candidate& fastest, const Candidate& other) {
  constexpr double least_margin = 0.001;
  constexpr double most_margin = 0.05;
  if (!fastest.measured || !other.measured || !other.failure.empty() || other.measured->cut_off) return false;
  const double margin =
      std::clamp(noise_between(*fastest.measured, *other.measured), least_margin, most_margin);
  return total(other) <= total(fastest) * (1 + margin);
}

/// Orders the evidence: a prediction, a failure without a time, a cut-off run, a full run.
int weight(const Candidate& candidate) {
  if (!candidate.measured) return was_run(candidate) ? 1 : 0;
  return candidate.measured->cut_off && candidate.failure.empty() ? 2 : 3;
}

std::vector<Trial> refutations_among(const std::vector<const Trial*>& by_time) {
  std::map<Entries, const Trial*> standing;
  for (const Trial* trial : by_time) {
    const Candidate& candidate = trial->candidate;
    if (is_refuted(candidate)) standing[sorted_entries(candidate.config)] = trial;
    if (!standing.empty() && succeeded(candidate) && candidate.result.contains("error"))
      standing.erase(sorted_entries(candidate.config));
  }
  std::vector<Trial> all;
  all.reserve(standing.size());
  for (const auto& [config, trial] : standing) all.push_back(*trial);
  return all;
}

void sort_by_time(std::vector<const Trial*>& trials) { std::ranges::stable_sort(trials, {}, &Trial::time); }

/// Reduces one case's trials to one candidate per configuration, in the order of first appearance.
std::vector<Candidate> latest_candidates(std::vector<const Trial*> trials) {
  sort_by_time(trials);
  std::string_view build;
  for (const Trial* trial : trials) {
    if (trial->candidate.measured && !trial->build.empty()) build = trial->build;
  }
  std::vector<Candidate> kept;
  std::map<Entries, std::size_t> places;
  const auto counterpart = [&](const Candidate& candidate) -> Candidate& {
    const auto [place, is_new] = places.emplace(sorted_entries(candidate.config), kept.size());
    return is_new ? kept.emplace_back() : kept[place->second];
  };
  for (const Trial* trial : trials) {
    const Candidate& later = trial->candidate;
    if (later.measured && !trial->build.empty() && trial->build != build) continue;
    Candidate& earlier = counterpart(later);
    if (weight(later) < weight(earlier)) continue;
    if (trial->runtime.has(runtime_key::confirms) && earlier.measured) {
      confirm(earlier, later);
    } else {
      earlier = later;
    }
  }
  for (const Trial& trial : refutations_among(trials)) counterpart(trial.candidate) = trial.candidate;
  return kept;
}

auto case_order(const Case& where, const Entries& problem) {
  return std::tie(where.kernel, problem, where.input_digest, where.machine, where.machine_id, where.source,
                  where.threads, where.ranks, where.ranks_per_node);
}

}  // namespace

const model::Kernel* built_in_kernel(std::string_view name) {
  const auto found = std::ranges::find(model::kernels(), name, &model::Kernel::name);
  return found == model::kernels().end() ? nullptr : &*found;
}

double run_noise(const model::Measurement& measured) {
  // Page and thread placement differ between launches, which repetitions within one launch do not show.
  constexpr double between_launches = 0.005;
  // A cut-off run has one or two repetitions, which may include warm-up.
  constexpr double when_cut_off = 0.05;
  if (measured.source == model::Source::skeleton) return 0;
  return std::hypot(measured.noise, measured.cut_off ? when_cut_off : between_launches);
}

void sort_candidates(std::vector<Candidate>& candidates) {
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return standing(a) < standing(b); });
  const auto leanest = std::ranges::min_element(
      candidates.begin(), candidates.begin() + tied(candidates), {},
      [](const Candidate& each) { return each.measured ? each.measured->counts.memory_bytes : 0; });
  if (leanest != candidates.end()) std::rotate(candidates.begin(), leanest, leanest + 1);
}

Index tied(const std::vector<Candidate>& candidates) {
  if (candidates.empty() || !succeeded(candidates.front())) return 0;
  const Candidate& fastest = *std::ranges::min_element(candidates, {}, standing);
  const auto in_tie = [&](const Candidate& each) { return &each == &fastest || ties_with(fastest, each); };
  return std::max<Index>(1, std::ranges::find_if_not(candidates, in_tie) - candidates.begin());
}

void confirm(Candidate& candidate, const Candidate& fresh) {
  constexpr double deviations = 3;
  if (!candidate.measured || !fresh.measured) {
    if (fresh.measured) candidate = fresh;
    return;
  }
  const double first = candidate.measured->seconds.total;
  const double second = fresh.measured->seconds.total;
  const double margin = deviations * noise_between(*candidate.measured, *fresh.measured);
  const bool agrees = candidate.failure.empty() && fresh.failure.empty() && !candidate.measured->cut_off &&
                      std::abs(second - first) <= margin * std::min(first, second);
  if (!agrees) candidate = fresh;
  candidate.confirmation = {first, second, agrees};
}

const Candidate* winner(const Ranking& ranking) {
  return !ranking.candidates.empty() && succeeded(ranking.candidates[0]) ? &ranking.candidates[0] : nullptr;
}

double node_memory_bytes(const Candidate& candidate, const Case& where) {
  const model::Counts& counts = candidate.measured ? candidate.measured->counts : candidate.predicted.counts;
  return counts.memory_bytes * static_cast<double>(where.ranks_per_node);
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

std::vector<Trial> refutations(std::span<const Trial> trials) {
  std::vector<const Trial*> by_time;
  for (const Trial& trial : trials) by_time.push_back(&trial);
  sort_by_time(by_time);
  return refutations_among(by_time);
}

std::vector<Ranking> rankings(const std::vector<Trial>& trials) {
  // A problem sorts by its keys in the order in which it was first seen, which puts the important ones first.
  // Its files get their latest names.
  struct Spelling {
    Entries first;
    const Trial* latest = nullptr;
  };
  std::map<std::tuple<std::string, std::string, Entries>, Spelling> spellings;
  std::map<decltype(case_order({}, {})), std::pair<const Spelling*, std::vector<const Trial*>>> cases;
  for (const Trial& trial : trials) {
    const Case& where = trial.where;
    Spelling& spelling =
        spellings[{where.kernel, where.input_digest, sorted_entries(nameless_problem(where))}];
    if (spelling.latest == nullptr) spelling.first = {where.problem.begin(), where.problem.end()};
    if (spelling.latest == nullptr || trial.time >= spelling.latest->time) spelling.latest = &trial;
    auto& [spelled, members] = cases[case_order(where, spelling.first)];
    spelled = &spelling;
    members.push_back(&trial);
  }

  std::vector<Ranking> all;
  for (const auto& [order, found] : cases) {
    const auto& [spelling, members] = found;
    Ranking& ranking = all.emplace_back(Ranking{members[0]->where, latest_candidates(members)});
    for (const auto& [key, value] : spelling->latest->where.problem) ranking.where.problem.set(key, value);
    sort_candidates(ranking.candidates);
  }
  return all;
}

model::Settings nameless_problem(const Case& where) {
  model::Settings problem = where.problem;
  const model::Kernel* kernel = built_in_kernel(where.kernel);
  if (where.input_digest.empty() || kernel == nullptr) return problem;
  for (const model::Key& key : kernel->keys) {
    if (key.is_file() && problem.has(key.name)) problem.set(key.name, "");
  }
  return problem;
}

bool same_problem(const Case& a, const Case& b) {
  return a.kernel == b.kernel && a.input_digest == b.input_digest &&
         nameless_problem(a) == nameless_problem(b);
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
