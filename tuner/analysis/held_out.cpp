#include <catune/tuner/analysis/held_out.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <catune/model/error.hpp>
#include <catune/model/program/space.hpp>
#include <catune/model/random.hpp>
#include <catune/tuner/program/learned_model.hpp>

namespace catune::tuner {
namespace {

using program::LearnedModel;
using results::Trial;

/// The successful trials of a problem on each count, the fastest first.
using TrialsByRanks = std::map<Index, std::vector<const Trial*>>;

double total_of(const Trial* trial) { return program::Figure{}.of(trial->candidate); }

/// Least squares of relative errors, with neither coefficient negative.
std::optional<double> by_amdahl(const TrialsByRanks& runs, Index most, Index ranks) {
  double xx = 0, xy = 0, yy = 0, x1 = 0, y1 = 0;
  Index points = 0;
  for (const auto& [count, trials] : runs) {
    if (count > most) break;
    const double y = 1 / total_of(trials.front());
    const double x = y / static_cast<double>(count);
    xx += x * x, xy += x * y, yy += y * y, x1 += x, y1 += y;
    ++points;
  }
  if (points < 2) return std::nullopt;
  const double a = (x1 * yy - y1 * xy) / (xx * yy - xy * xy);
  const double b = (y1 * xx - x1 * xy) / (xx * yy - xy * xy);
  const auto p = static_cast<double>(ranks);
  return a < 0 ? y1 / yy : b < 0 ? x1 / xx / p : a / p + b;
}

/// The model's predictions of some trials of one case, without the trials that `is_left_out`.
std::vector<HeldOut> predicted_without(const LearnedModel& full, std::span<const Trial* const> asked,
                                       const std::function<bool(const Trial&)>& is_left_out) {
  const results::Case& where = asked.front()->where;
  std::vector<Trial> known;
  Index most = 0;
  for (const Trial& trial : full.trials()) {
    if (is_left_out(trial)) continue;
    known.push_back(trial);
    most = std::max(most, trial.where.ranks);
  }
  const std::vector<model::Settings> configs =
      model::program::Space(full.definition(), where.problem, where.ranks).configurations();
  const LearnedModel refitted(full.definition(), full.machine(), where, known, configs);
  std::vector<HeldOut> all;
  for (const Trial* trial : asked) {
    const model::Settings& config = trial->candidate.config;
    all.push_back({where.ranks, most, config, total_of(trial), refitted.predict(where, config)});
  }
  return all;
}

void add_count(const LearnedModel& full, const TrialsByRanks& runs, Index ranks, HeldOutScores& scores) {
  auto last = runs.find(ranks);
  const std::vector<const Trial*>& own = last->second;
  // A law needs two counts.
  for (int reach = 0; reach < 2 && std::distance(runs.begin(), last) >= 2; ++reach) {
    const Index most = (--last)->first;
    const std::vector<HeldOut> all =
        predicted_without(full, own, [&](const Trial& trial) { return trial.where.ranks > most; });
    HeldOut chosen =
        std::ranges::min(all, {}, [](const HeldOut& each) { return each.predicted.seconds.total; });
    if (all.size() > 1) chosen.regret = chosen.seconds / all.front().seconds - 1;
    chosen.seconds = all.front().seconds;
    chosen.amdahl_seconds = by_amdahl(runs, most, ranks);
    scores.counts.push_back(std::move(chosen));
  }
}

void add_configs(const LearnedModel& full, std::vector<const Trial*> own, HeldOutScores& scores) {
  constexpr std::size_t folds = 5;
  if (own.size() < folds) return;
  for (std::size_t i = own.size(); i > 1; --i) std::swap(own[i - 1], own[model::mix(0, i) % i]);
  for (std::size_t fold = 0; fold < folds; ++fold) {
    const std::size_t first = fold * own.size() / folds;
    const std::span<const Trial* const> held =
        std::span(own).subspan(first, (fold + 1) * own.size() / folds - first);
    std::ranges::move(
        predicted_without(full, held,
                          [&](const Trial& trial) { return std::ranges::count(held, &trial) > 0; }),
        std::back_inserter(scores.configs));
  }
}

}  // namespace

HeldOutScores score_held_out(const Problem& problem, std::vector<Index> ranks, const MachineOptions& options,
                             Progress& progress) {
  const CaseModel fitted =
      problem.tunable->case_model(problem, 0, problem.tunable->predictor(options, progress), options);
  const LearnedModel& full = *fitted.learned;
  HeldOutScores scores{full.here()};
  TrialsByRanks runs;
  for (const Trial& trial : full.trials()) {
    const auto is_allowed = [&](const auto& entry) {
      return problem.narrowing.allows(entry.first, entry.second);
    };
    if (results::succeeded(trial.candidate) && trial.where.problem == problem.settings &&
        full.laws().is_alike(trial.where) && std::ranges::all_of(trial.candidate.config, is_allowed))
      runs[trial.where.ranks].push_back(&trial);
  }
  for (auto& [count, trials] : runs) std::ranges::stable_sort(trials, {}, total_of);
  if (ranks.empty()) {
    for (auto each = runs.rbegin(); each != runs.rend() && ranks.size() < 2; ++each)
      ranks.insert(ranks.begin(), each->first);
  }
  for (const Index count : ranks) {
    if (!runs.contains(count)) {
      throw model::UsageError(fmt::format("{} has no trial on {} with which to compare a prediction",
                                          results::problem_label(scores.where), counted(count, "rank")));
    }
    add_count(full, runs, count, scores);
    add_configs(full, runs.at(count), scores);
  }
  if (scores.counts.empty() && scores.configs.empty()) {
    throw model::UsageError(
        fmt::format("{} has too few trials to leave any out: it takes three counts of ranks, or five "
                    "configurations of one",
                    results::problem_label(scores.where)));
  }
  return scores;
}

}  // namespace catune::tuner
