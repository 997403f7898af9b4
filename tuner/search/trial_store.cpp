#include <catune/tuner/search/trial_store.hpp>

#include <algorithm>

#include <catune/results/tables/ranking.hpp>
#include <catune/tuner/tunable.hpp>

namespace catune::tuner {

using results::Candidate;
using results::Trial;
namespace runtime_key = results::runtime_key;

TrialStore::TrialStore(Runner& runner, results::Database* database, const Effort& effort, Progress& progress)
    : runner_(runner), database_(database), effort_(effort), profile_(runner.profile_digest()) {
  if (database != nullptr) reusable_ = runner.recall(*database, progress);
  // Only a run that is checked can clear a configuration that has been wrong.
  if (!runner.verifies()) refuted_ = results::refutations(reusable_);
  const auto of_other_builds =
      std::erase_if(reusable_, [&](const Trial& trial) { return !runner.is_of_this_build(trial); });
  std::erase_if(reusable_, [&](const Trial& trial) { return !runner.is_of_like_hosts(trial); });
  const auto first = std::ranges::find_if(reusable_, results::was_run, &Trial::candidate);
  if (first != reusable_.end()) first_id_ = first->id;
  is_outdated_ = first == reusable_.end() && of_other_builds > 0;
  all_ = reusable_;
}

std::vector<Trial> TrialStore::restore(std::vector<Candidate>& candidates) {
  if (!runner_.policy().accumulates || (effort_.exhaustive && !effort_.resume)) return {};
  // A resumed search asks for its confirmations again, so those stay to be reused.
  std::vector<Trial> finished;
  for (Trial& trial : std::exchange(reusable_, {}))
    (effort_.resume && trial.runtime.has(runtime_key::confirms) ? reusable_ : finished).push_back(trial);

  std::vector<Trial> unlisted;
  for (Trial& trial : settled_trials(finished)) {
    Candidate& ran = trial.candidate;
    const auto listed = std::ranges::find(candidates, ran.config, &Candidate::config);
    // The cause of a failure may have been fixed since, but a resumed search must cost nothing twice.
    const bool fails =
        effort_.resume && !effort_.retry_failed && would_fail_again(ran, runner_.timeout_seconds());
    const bool retried = effort_.retry_failed && !ran.failure.empty();
    if (listed == candidates.end()) {
      unlisted.push_back(trial);
    } else if (was_cut_off(ran) ? !effort_.exhaustive : fails || (ran.measured && !retried)) {
      kept_failures_ += fails ? 1 : 0;
      ran.confirmation.reset();
      spent_ += waited_[to_string(ran.config)] = ran.measured ? ran.measured->spent_seconds : 0;
      *listed = std::move(ran);
    }
  }
  return unlisted;
}

const Trial* TrialStore::find_stored(const model::Settings& config, const TrialLimits& limits) const {
  for (const Trial& trial : refuted_) {
    if (trial.candidate.config == config) return &trial;
  }
  if (!effort_.resume) return nullptr;
  const Trial* first = nullptr;
  const Trial* confirmation = nullptr;
  for (const Trial& trial : reusable_) {
    const Candidate& stored = trial.candidate;
    if (stored.config != config || was_badly_bound(trial)) continue;
    const bool outlasts = !stored.measured && limits.wall_seconds > 0 &&
                          trial.runtime.has(runtime_key::waited) &&
                          trial.runtime.real(runtime_key::waited) >= limits.wall_seconds;
    const bool fails = !effort_.retry_failed && would_fail_again(stored, runner_.timeout_seconds());
    if (!outlasts && !fails && !runner_.can_reuse(stored, limits.hopeless_seconds)) continue;
    if (trial.runtime.has(runtime_key::confirms)) {
      confirmation = &trial;
    } else if (first == nullptr || !runner_.can_reuse(first->candidate) || runner_.can_reuse(stored)) {
      first = &trial;
      confirmation = nullptr;
    }
  }
  return has_run(config) ? confirmation : first;
}

void TrialStore::run(std::span<Candidate* const> candidates, const TrialLimits& limits,
                     const std::function<void(const Trial*)>& on_step) {
  std::vector<Candidate*> missing;
  for (Candidate* candidate : candidates) {
    const Trial* stored = find_stored(candidate->config, limits);
    if (stored == nullptr) {
      missing.push_back(candidate);
      continue;
    }
    *candidate = stored->candidate;
    note_wait(*stored);
    ++reused_;
    if (would_fail_again(*candidate, 0) && !results::is_refuted(*candidate)) ++kept_failures_;
  }
  if (missing.empty()) return;

  on_step(nullptr);
  const auto store = [&](const Trial& ended) {
    Trial& trial = all_.emplace_back(ended);
    if (!profile_.empty()) trial.runtime.set(runtime_key::profile, profile_);
    if (has_run(trial.candidate.config)) trial.runtime.set(runtime_key::confirms, Index{1});
    store_definition();
    database_->add(trial);
    note_wait(trial);
    on_step(&trial);
  };
  runner_.run(missing, store, limits);
}

void TrialStore::note_wait(const Trial& trial) {
  const double expected = launch_overhead_seconds + runner_.wall_seconds(trial.candidate.predicted);
  const double seconds =
      trial.runtime.has(runtime_key::waited) ? trial.runtime.real(runtime_key::waited) : expected;
  spent_ += waited_[to_string(trial.candidate.config)] = seconds;
  if (results::succeeded(trial.candidate) && !was_cut_off(trial.candidate)) lag_ = seconds / expected;
}

double TrialStore::wait_seconds(const Candidate& candidate) const {
  if (results::was_run(candidate)) return waited_.at(to_string(candidate.config));
  if (runner_.policy().calibrated)
    return lag_ * (launch_overhead_seconds + runner_.wall_seconds(candidate.predicted));
  return waited_.empty() ? 0 : spent_ / static_cast<double>(waited_.size());
}

Index TrialStore::repetitions_of(const model::Settings& config) const {
  Index most = 0;
  for (const Trial& trial : all_) {
    const Candidate& ran = trial.candidate;
    if (ran.config == config && ran.measured && !trial.build.empty())
      most = std::max(most, ran.measured->repetitions);
  }
  return most;
}

void TrialStore::store_prediction(const Candidate& candidate) {
  const auto is_same = [&](const Trial& trial) {
    return trial.candidate.config == candidate.config &&
           trial.candidate.predicted.seconds.total == candidate.predicted.seconds.total;
  };
  if (std::ranges::none_of(reusable_, is_same)) database_->add({runner_.where(), candidate});
}

void TrialStore::store_definition() {
  if (!std::exchange(has_stored_definition_, true)) runner_.problem().tunable->store_definition(*database_);
}

}  // namespace catune::tuner
