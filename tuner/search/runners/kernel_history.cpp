// Which stored trials the runner of a workload with plans can reuse or learn from.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <catune/model/machine/machine_file.hpp>
#include <catune/results/database/program_trials.hpp>
#include <catune/results/tables/ranking.hpp>
#include <catune/tuner/trials.hpp>

namespace catune::tuner {

using model::Source;
using results::Candidate;
using results::Trial;
namespace runtime_key = results::runtime_key;

std::vector<Trial> Trials::recall(const results::Database& database, Progress& /*progress*/) {
  std::vector<Trial> own = database.trials(where_);
  // A search takes the pilot's findings in prepare_search().
  if (options_.for_result) recall_pilot(own);
  return own;
}

std::vector<Trial> Trials::history(const results::Database& database, Index before_id,
                                   const std::vector<Candidate>& candidates) const {
  // A search should take no longer in a large database.
  constexpr Index most_others = 2000;
  std::map<Index, Trial> stored;
  for (Trial& trial : database.latest_trials(where_.machine_id, before_id, most_others))
    stored[trial.id] = std::move(trial);
  for (const Trial& trial : database.trials(where_)) {
    if (trial.id < before_id && is_of_like_hosts(trial)) stored[trial.id] = trial;
  }
  const std::string digest = profile_digest();
  std::vector<Trial> useful;
  for (const auto& [id, trial] : stored) {
    if (!results::succeeded(trial.candidate) || was_badly_bound(trial) || !is_of_this_build(trial) ||
        trial.where.source != where_.source || trial.where.threads != where_.threads) {
      continue;
    }
    // Another profile made other errors. But a run of this very case can be compared with today's prediction,
    // unless it is a skeleton, whose compute time came from that profile.
    const bool same_profile = trial.runtime.is(runtime_key::profile, digest);
    const auto today = trial.where == where_ && (same_profile || !models_work())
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

std::unique_ptr<Surrogate> Trials::surrogate(const results::Case& where,
                                             const std::vector<Candidate>& candidates,
                                             const std::vector<Trial>& history) const {
  return phase_error_surrogate(problem_.kernel, where, candidates, history);
}

std::string Trials::profile_digest() const {
  return fmt::format("{:x}", std::hash<std::string>{}(write_machine(profile())));
}

bool Trials::is_of_this_build(const Trial& trial) const {
  const model::Kernel& kernel = problem_.kernel;
  const bool has_other_plan = kernel.is_written() && trial.where.kernel == kernel.name &&
                              !trial.runtime.is(results::definition_key, kernel.plan_digest);
  return trial.build.empty() || (trial.build.ends_with(worker_digest_) && !has_other_plan);
}

std::string Trials::wiring() const {
  const model::Fabric& fabric = predictor_.machine.fabric;
  const Index nodes = model::ceil_div(where_.ranks, where_.ranks_per_node);
  if (where_.source != Source::measured || nodes > std::ssize(fabric.sites) || nodes < 2) return "";
  std::vector<Index> switches(fabric.sites.size());
  for (const std::vector<Index>& group : fabric.groups()) {
    for (const Index node : group) switches[node] = group.front();
  }
  std::string text;
  bool differ = false;
  for (Index node = 0; node < nodes; ++node) {
    text += fmt::format("{}{} ", switches[node], fabric.sites[node].slow_link ? "s" : "");
    differ |= switches[node] != 0 || fabric.sites[node].slow_link;
  }
  return differ ? text_digest(text) : "";
}

bool Trials::is_of_like_hosts(const Trial& trial) const {
  return (trial.runtime.has(runtime_key::wiring) ? trial.runtime.text(runtime_key::wiring) : "") == wiring();
}

bool Trials::can_reuse(const Candidate& stored, double hopeless_seconds) const {
  if (was_cut_off(stored)) {
    if (hopeless_seconds <= 0) return false;
    if (!stored.measured) return true;
    if (stored.measured->seconds.total <= hopeless_seconds) return false;
  }
  if (!stored.measured || !stored.failure.empty() || (options_.verify && !stored.result.contains("error")))
    return false;
  if (!models_work()) return (stored.measured->timed_share > 0) == (extent_ == model::TrialExtent::sample);
  const double compute =
      predictor_.predict(workload(), where_.ranks, stored.config, model::Detail::blocks).seconds.compute;
  return std::abs(compute - stored.predicted.seconds.compute) <= 1e-9 * compute;
}

}  // namespace catune::tuner
