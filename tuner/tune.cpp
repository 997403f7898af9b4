#include <catune/tuner/tune.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/results/labels.hpp>
#include <catune/results/ranking.hpp>

namespace catune::tuner {
namespace {

using results::Candidate;

/// A baseline is worth this many seconds, or as many as the slowest of the other trials takes.
constexpr double baseline_seconds = 20;
/// Variants of one algorithm and its factors differ little, and must not crowd out the others.
constexpr Index most_variants = 2;

bool are_variants(const model::Kernel& kernel, const Candidate& a, const Candidate& b) {
  return results::algorithm_of(a.config) == results::algorithm_of(b.config) &&
         std::all_of(kernel.keys.begin(), kernel.keys.end(), [&](const model::Key& key) {
           return key.role != model::Role::replication || !a.config.has(key.name) ||
                  (b.config.has(key.name) && a.config.integer(key.name) == b.config.integer(key.name));
         });
}

/// The first `count`, passing over further variants of what is already chosen while there are others.
std::vector<Candidate*> shortlist(const model::Kernel& kernel, const std::vector<Candidate*>& ranked,
                                  Index count) {
  std::vector<Candidate*> chosen;
  std::vector<Candidate*> passed_over;
  for (Candidate* candidate : ranked) {
    if (std::ssize(chosen) == count) return chosen;
    const Index variants = std::count_if(chosen.begin(), chosen.end(), [&](const Candidate* other) {
      return are_variants(kernel, *candidate, *other);
    });
    (variants < (count > 3 ? most_variants : 1) ? chosen : passed_over).push_back(candidate);
  }
  chosen.insert(chosen.end(), passed_over.begin(), passed_over.end());
  chosen.resize(std::min(count, std::ssize(chosen)));
  return chosen;
}

bool unreplicated(const Candidate* candidate) { return candidate->replication == 1; }

std::vector<Candidate*> choose(const Problem& problem, const Trials& trials, std::vector<Candidate>& all,
                               const Effort& effort, double timeout_seconds, Progress& progress) {
  std::vector<Candidate*> ranked;
  for (Candidate& candidate : all) {
    // The best is tried in any case, since the estimate is rough.
    if (ranked.empty() || trials.wall_seconds(candidate.predicted) <= timeout_seconds)
      ranked.push_back(&candidate);
  }
  if (effort.exhaustive) {
    if (ranked.size() < all.size()) {
      progress.note(fmt::format("{} configurations would outlast --timeout, and are only predicted",
                                all.size() - ranked.size()));
    }
    return ranked;
  }
  std::vector<Candidate*> chosen = shortlist(problem.kernel, ranked, effort.trials);
  const auto baseline = std::find_if(ranked.begin(), ranked.end(), unreplicated);
  if (chosen.size() > 1 && baseline != ranked.end() &&
      std::none_of(chosen.begin(), chosen.end(), unreplicated)) {
    double affordable = baseline_seconds;
    for (const Candidate* other : chosen)
      affordable = std::max(affordable, trials.wall_seconds(other->predicted));
    if (trials.wall_seconds((*baseline)->predicted) <= affordable) chosen.back() = *baseline;
  }
  return chosen;
}

}  // namespace

Forecast tune(const Problem& problem, Trials& trials, const Effort& effort, double timeout_seconds,
              results::Database& database, Progress& progress) {
  Forecast forecast = trials.forecast();
  std::vector<Candidate>& all = forecast.candidates;
  std::vector<Candidate*> chosen = choose(problem, trials, all, effort, timeout_seconds, progress);

  const std::vector<results::Trial> earlier =
      effort.resume ? database.trials(trials.where()) : std::vector<results::Trial>{};
  for (const results::Trial& trial : earlier) {
    for (Candidate* candidate : chosen) {
      if (candidate->config == trial.candidate.config && trials.can_reuse(trial.candidate))
        *candidate = trial.candidate;
    }
  }
  const std::size_t reused =
      std::erase_if(chosen, [](const Candidate* each) { return results::was_run(*each); });
  if (reused > 0) progress.note(fmt::format("taking {} of the trials from the database", reused));

  const std::string task = fmt::format("{} on {} ranks", problem.kernel.name, trials.where().ranks);
  Index done = 0;
  if (!chosen.empty()) progress.step(task, done, std::ssize(chosen));
  trials.run(chosen, [&](const results::Trial& trial) {
    database.add(trial);
    progress.step(task, ++done, std::ssize(chosen));
  });

  // Tables state the gain over c = 1 from its prediction where it did not run.
  const auto baseline =
      std::find_if(all.begin(), all.end(), [](const Candidate& each) { return unreplicated(&each); });
  if (!chosen.empty() && baseline != all.end() && !results::was_run(*baseline))
    database.add({trials.where(), *baseline});
  results::sort_candidates(all);
  return forecast;
}

Forecast run_best_known(Trials& trials, const std::vector<results::Trial>& known) {
  Forecast forecast = trials.forecast();
  Candidate best = forecast.candidates.front();
  for (const results::Ranking& ranking : results::rankings(known)) {
    const auto allowed = std::find_first_of(
        ranking.candidates.begin(), ranking.candidates.end(), forecast.candidates.begin(),
        forecast.candidates.end(),
        [](const Candidate& ran, const Candidate& each) { return ran.config == each.config; });
    if (allowed != ranking.candidates.end() && results::succeeded(*allowed))
      best = {allowed->config, allowed->replication};
  }
  forecast.candidates = {best};
  forecast.ruled_out.clear();
  trials.run(std::array{forecast.candidates.data()}, [](const results::Trial& /*trial*/) {});
  return forecast;
}

}  // namespace catune::tuner
