#include <catune/tuner/search/search.hpp>

#include <algorithm>
#include <numeric>
#include <set>

#include <catune/results/tables/ranking.hpp>

namespace catune::tuner {
namespace {

using results::Candidate;

/// A run pays if it is expected to save this share of the best time.
constexpr double worthwhile_gain = 0.002;
/// The last trial goes to the baseline unless another run is expected to save this share.
constexpr double gain_over_baseline = 0.005;
/// A baseline may take this many seconds, or as many as the slowest other trial took.
constexpr double baseline_seconds = 20;
/// A trial that is this many times slower than the best will not catch up.
constexpr double hopeless_factor = 1.3;
constexpr Index most_confirmations = 3;

class Search {
 public:
  Search(std::vector<Candidate>& candidates, Surrogate& surrogate, const SearchLimits& limits,
         const Objective& objective)
      : candidates_(candidates), surrogate_(surrogate), limits_(limits), objective_(objective) {
    for (const Candidate& candidate : candidates_) {
      if (results::was_run(candidate)) count(candidate, candidate.predicted);
    }
  }

  void explore() {
    while (trials_ < limits_.trials) {
      Candidate* chosen = next();
      if (chosen == nullptr) return;
      // The run may reprice the candidate, but the surrogate must learn about prices like the others'.
      const model::Prediction predicted = chosen->predicted;
      objective_.run(*chosen, best_ == nullptr ? 0 : hopeless_factor * best_seconds_);
      count(*chosen, predicted);
    }
  }

  SearchEnd ending() const {
    std::vector<const Candidate*> open;
    for (const Candidate& each : candidates_) {
      if (!results::was_run(each)) open.push_back(&each);
    }
    if (open.empty() || best_ == nullptr) return {};
    const double gain = std::ranges::max(surrogate_.prospects(open, best_seconds_), {}, &Prospect::gain).gain;
    return {gain, gain < worthwhile_gain && trials_ < limits_.trials};
  }

  /// The fastest of several runs was probably lucky, so the winner runs again, as does any that replaces it.
  void confirm() {
    results::sort_candidates(candidates_);
    for (Index i = 0; i < most_confirmations; ++i) {
      Candidate& leader = candidates_.front();
      if (!needs_confirming(leader) || !within_budget(objective_.wait_seconds(leader))) return;
      Candidate fresh{leader.config, leader.replication, leader.predicted};
      objective_.run(fresh, 0);
      spent_ += objective_.wait_seconds(fresh);
      if (!fresh.measured) return;
      results::confirm(leader, fresh);
      results::sort_candidates(candidates_);
    }
  }

 private:
  struct Proposal {
    Candidate* candidate = nullptr;
    double gain = 0;
    double promise = 0;  ///< see leading_gains()
  };

  double leading_gains(std::vector<Prospect> all) const {
    const auto end = all.begin() + std::min(limits_.lookahead, std::ssize(all));
    std::ranges::partial_sort(all, end, std::greater{}, &Prospect::gain);
    return std::accumulate(all.begin(), end, 0.0,
                           [](double sum, const Prospect& each) { return sum + each.gain; });
  }

  bool needs_confirming(const Candidate& leader) const {
    return limits_.confirm && candidates_.size() > 1 && leader.measured && leader.failure.empty() &&
           !leader.confirmation &&
           (limits_.usual_repetitions == 0 || leader.measured->spent_seconds == 0 ||
            leader.measured->repetitions <= limits_.usual_repetitions) &&
           leader.measured->source != model::Source::skeleton;
  }

  bool within_budget(double seconds) const {
    return limits_.seconds <= 0 || spent_ + seconds <= limits_.seconds;
  }

  /// The first trial runs whatever it takes, and later ones leave time to confirm the winner.
  bool affordable(const Candidate& candidate) const {
    if (trials_ == 0 || limits_.seconds <= 0) return true;
    const bool reserves = best_ != nullptr && needs_confirming(*best_);
    return within_budget(objective_.wait_seconds(candidate) +
                         (reserves ? objective_.wait_seconds(*best_) : 0));
  }

  std::string group_of(const Candidate& candidate) const {
    const model::Value* value = candidate.config.find(limits_.each_of);
    return value == nullptr ? "" : model::to_string(*value);
  }

  void count(const Candidate& ran, const model::Prediction& predicted) {
    ++trials_;
    const double waited = objective_.wait_seconds(ran);
    spent_ += waited;
    longest_wait_ = std::max(longest_wait_, waited);
    tried_groups_.insert(group_of(ran));
    has_baseline_ |= ran.replication == 1;
    if (ran.measured && ran.failure.empty()) {
      surrogate_.learn(ran.config, predicted, *ran.measured);
      if (best_ != nullptr && ran.measured->seconds.total >= best_seconds_) return;
      best_ = &ran;
      best_seconds_ = ran.measured->seconds.total;
    } else {
      surrogate_.learn_failure(ran.config, predicted, best_seconds_);
    }
  }

  /// The eligible candidate with the highest expected gain, or the fastest if no run has succeeded yet.
  Proposal most_promising(const auto& eligible) const {
    std::vector<Candidate*> open;
    for (Candidate& candidate : candidates_) {
      if (!results::was_run(candidate) && eligible(candidate) && affordable(candidate))
        open.push_back(&candidate);
    }
    if (open.empty()) return {};
    const std::vector<Prospect> all = surrogate_.prospects(open, best_seconds_);
    const auto best = std::ranges::min_element(
        all, {}, [](const Prospect& each) { return std::pair(-each.gain, each.seconds); });
    return {open[best - all.begin()], best->gain, leading_gains(all)};
  }

  Candidate* baseline() const {
    if (!limits_.baseline || has_baseline_ || best_ == nullptr) return nullptr;
    const auto first = std::ranges::find(candidates_, 1, &Candidate::replication);
    const bool worth_it = first != candidates_.end() && affordable(*first) &&
                          objective_.wait_seconds(*first) <= std::max(baseline_seconds, longest_wait_);
    return worth_it ? &*first : nullptr;
  }

  Candidate* next() const {
    for (const model::Settings& lead : surrogate_.leads()) {
      if (Candidate* led =
              most_promising([&](const Candidate& each) { return each.config == lead; }).candidate)
        return led;
    }
    const auto of_new_group = [&](const Candidate& each) { return !tried_groups_.contains(group_of(each)); };
    if (Candidate* first = most_promising(of_new_group).candidate) return first;

    const Proposal proposal = most_promising([](const Candidate& /*each*/) { return true; });
    if (best_ != nullptr && proposal.promise < worthwhile_gain) {
      const auto is_neighbour = [&](const Candidate& each) {
        return surrogate_.are_neighbours(best_->config, each.config);
      };
      if (Candidate* neighbour = most_promising(is_neighbour).candidate) return neighbour;
    }
    Candidate* spare = baseline();
    const bool last_chance = spare != nullptr && trials_ + 1 == limits_.trials;
    return proposal.promise >= (last_chance ? gain_over_baseline : worthwhile_gain) ? proposal.candidate
                                                                                    : spare;
  }

  std::vector<Candidate>& candidates_;
  Surrogate& surrogate_;
  const SearchLimits& limits_;
  const Objective& objective_;

  Index trials_ = 0;
  double spent_ = 0;
  double longest_wait_ = 0;
  std::set<std::string> tried_groups_;
  bool has_baseline_ = false;
  const Candidate* best_ = nullptr;  ///< until the candidates are sorted
  double best_seconds_ = 0;
};

}  // namespace

SearchEnd search(Surrogate& surrogate, std::vector<Candidate>& candidates, const SearchLimits& limits,
                 const Objective& objective) {
  if (candidates.empty()) return {};
  const auto first =
      std::ranges::find_if(candidates, [&](const Candidate& each) { return each.config == limits.first; });
  if (first != candidates.end() && !results::was_run(*first) &&
      std::ranges::count_if(candidates, results::was_run) < limits.trials)
    objective.run(*first, 0);
  Search state(candidates, surrogate, limits, objective);
  state.explore();
  const SearchEnd end = state.ending();
  state.confirm();
  return end;
}

}  // namespace catune::tuner
