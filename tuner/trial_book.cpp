#include <catune/tuner/trial_book.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/machine_file.hpp>
#include <catune/results/ranking.hpp>

namespace catune::tuner {
namespace {

using results::Candidate;
using results::Trial;
namespace key = results::runtime_key;

/// About what it takes to start ranks and end them.
constexpr double launch_seconds = 0.3;

/// Its ranks were bound to the same cores, though there were enough.
bool badly_bound(const Trial& trial) {
  return trial.candidate.measured && trial.candidate.measured->source == model::Source::oversubscribed &&
         trial.where.source == model::Source::measured;
}

}  // namespace

TrialBook::TrialBook(Trials& trials, results::Database& database, bool resume,
                     std::function<void(Index)> announce)
    : trials_(trials),
      database_(database),
      announce_(std::move(announce)),
      profile_(fmt::format("{:x}", std::hash<std::string>{}(write_machine(trials.profile())))) {
  if (resume) earlier_ = database.trials(trials.where());
}

std::vector<Trial> TrialBook::history(std::span<const Trial> stored,
                                      const std::vector<Candidate>& candidates) const {
  const results::Case& here = trials_.where();
  std::vector<Trial> useful;
  for (const Trial& trial : stored) {
    const results::Case& where = trial.where;
    if (!results::succeeded(trial.candidate) || badly_bound(trial) || where.machine_id != here.machine_id ||
        where.source != here.source || where.threads != here.threads) {
      continue;
    }
    // Another profile made other errors. But a run of this very case can be held against today's prediction,
    // unless it is a skeleton, whose compute time came from that profile.
    const bool same_profile = trial.runtime.is(key::profile, profile_);
    const auto today = where == here && (same_profile || here.source != model::Source::skeleton)
                           ? std::ranges::find(candidates, trial.candidate.config, &Candidate::config)
                           : candidates.end();
    if (today != candidates.end()) {
      useful.emplace_back(trial).candidate.predicted = today->predicted;
    } else if (same_profile) {
      useful.push_back(trial);
    }
  }
  return useful;
}

const Trial* TrialBook::find_stored(const model::Settings& config, const Patience& patience) const {
  const Trial* first = nullptr;
  const Trial* confirmation = nullptr;
  for (const Trial& trial : earlier_) {
    const Candidate& stored = trial.candidate;
    if (stored.config != config || badly_bound(trial)) continue;
    const bool outlasts = !stored.measured && patience.wall_seconds > 0 && trial.runtime.has(key::waited) &&
                          trial.runtime.real(key::waited) >= patience.wall_seconds;
    if (!outlasts && !trials_.can_reuse(stored, patience.hopeless_seconds)) continue;
    if (trial.runtime.has(key::confirms)) {
      confirmation = &trial;
    } else if (first == nullptr || !trials_.can_reuse(first->candidate) || trials_.can_reuse(stored)) {
      first = &trial;
      confirmation = nullptr;
    }
  }
  return has_run(config) ? confirmation : first;
}

void TrialBook::note_wait(const Trial& trial) {
  const double expected = launch_seconds + trials_.wall_seconds(trial.candidate.predicted);
  const double seconds = trial.runtime.has(key::waited) ? trial.runtime.real(key::waited) : expected;
  waited_[to_string(trial.candidate.config)] = seconds;
  if (results::succeeded(trial.candidate) && !was_cut_off(trial.candidate)) lag_ = seconds / expected;
}

double TrialBook::wait_seconds(const Candidate& candidate) const {
  if (results::was_run(candidate)) return waited_.at(to_string(candidate.config));
  return lag_ * (launch_seconds + trials_.wall_seconds(candidate.predicted));
}

void TrialBook::run(std::span<Candidate* const> candidates, const Patience& patience) {
  std::vector<Candidate*> missing;
  for (Candidate* candidate : candidates) {
    const Trial* stored = find_stored(candidate->config, patience);
    if (stored == nullptr) {
      missing.push_back(candidate);
      continue;
    }
    *candidate = stored->candidate;
    note_wait(*stored);
    ++reused_;
  }
  if (missing.empty()) return;

  announce_(0);
  const auto store = [&](Trial trial) {
    trial.runtime.set(key::profile, profile_);
    if (has_run(trial.candidate.config)) trial.runtime.set(key::confirms, Index{1});
    database_.add(trial);
    note_wait(trial);
    ++launched_;
    announce_(1);
  };
  trials_.run(missing, store, patience);
}

}  // namespace catune::tuner
