#include <catune/tuner/search/tune.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include <catune/results/tables/labels.hpp>
#include <catune/tuner/search/importance.hpp>
#include <catune/tuner/search/search.hpp>
#include <catune/tuner/search/split_pool.hpp>
#include <catune/tuner/search/splits.hpp>
#include <catune/tuner/search/trial_store.hpp>
#include <catune/tuner/tunable.hpp>

namespace catune::tuner {
namespace {

using results::Candidate;
using results::Trial;
using Runners = std::span<Runner* const>;

/// Ends a dry run's search at its first launch.
struct StopAtLaunch final : Progress {
  struct Stopped {
    Index launches = 0;  ///< of the task that was about to begin
  };
  void step(std::string_view /*task*/, Index /*done*/, Index total) override { throw Stopped{total}; }
};

/// One search, over one split or several.
class Tuner {
 public:
  Tuner(Runners splits, const Effort& effort, results::Database* database, Progress& progress)
      : splits_(splits), effort_(effort), database_(database), progress_(progress) {
    task_ = fmt::format("{} on {}", splits[0]->where().kernel, pool_.label());
    for (Runner* runner : splits) {
      answers_.push_back({runner->problem().tunable, runner->where(), {}, runner->findings()});
      answers_.back().forecast = runner->forecast();
      // What the first split notes of the database holds for all.
      Progress silent;
      if (stores_.emplace_back(*runner, database, effort, runner == splits[0] ? progress : silent)
              .is_outdated() &&
          effort.resume)
        progress.note(fmt::format("{}: the stored trials are of another build of catune", task_));
    }
  }

  std::vector<Answer> run() && {
    search_pool();
    stores_.front().store_definition();
    if (done_ > 0) progress_.step(task_, planned_ + 1, planned_ + 1);
    const RunNoise found = noise();
    for (Answer& answer : answers_) answer.findings.noise = found;
    CaseFindings& findings = answers_[pool_.split_of(candidates_.front())].findings;
    findings.formulas = surrogate_->final_fit(found);
    for (Candidate& each : candidates_) {
      if (!results::was_run(each)) each.predicted = surrogate_->prediction(each);
    }
    if (!policy_.calibrated) {
      findings.end = end_;
      findings.importances = importances(candidates_);
    }
    for (Candidate& each : candidates_) {
      Forecast& own = answers_[pool_.split_of(each)].forecast;
      own.candidates.push_back(pool_.unpooled(std::move(each)));
    }
    for (std::size_t i = 0; i < splits_.size(); ++i) {
      std::vector<Candidate>& all = answers_[i].forecast.candidates;
      results::sort_candidates(all);
      // Tables state the gain over c = 1 from its prediction where it did not run.
      const auto baseline = std::ranges::find(all, 1, &Candidate::replication);
      if (policy_.calibrated && results::was_run(all[0]) && baseline != all.end() &&
          !results::was_run(*baseline))
        stores_[i].store_prediction(*baseline);
    }
    if (!policy_.accumulates) note_reuse(total(&TrialStore::reused));
    return std::move(answers_);
  }

  /// Replays the search as far as the database has its trials, and estimates the rest. The progress must be
  /// a StopAtLaunch.
  PlannedWork plan(Index pilots) && {
    results::Case where = splits_[0]->where();
    where.problem = without_defaults(splits_[0]->problem().kernel.keys, where.problem);
    PlannedWork work{"search", fmt::format("{} on {}", results::problem_label(where), pool_.label()),
                     model::ceil_div(where.ranks, where.ranks_per_node), 0, 0.0};
    try {
      search_pool();
      return work;
    } catch (const StopAtLaunch::Stopped&) {
      work.runs = pilots;
    }

    // An exhaustive search starts the worker once for all the trials of a split.
    const double launch = policy_.accumulates ? 0 : launch_overhead_seconds;
    std::vector<std::tuple<double, double, bool>> all;  // predicted seconds, wall seconds, whether it has run
    for (std::size_t i = 0; i < splits_.size(); ++i) {
      const std::size_t first = all.size();
      for (const Candidate& each : splits_[i]->forecast().candidates) {
        const double seconds = splits_[i]->wall_seconds(each.predicted);
        if (all.size() > first && seconds > longest_trial()) continue;
        all.emplace_back(each.predicted.seconds.total,
                         (effort_.exhaustive ? 0 : launch) + std::min(seconds, longest_trial()),
                         stores_[i].has_run(each.config));
      }
    }
    std::ranges::sort(all);
    const double best = std::get<1>(all.front());
    std::vector<double> runs;
    for (const auto& [predicted, seconds, has_run] : all) {
      if (!has_run && std::ssize(runs) < planned_ - total(&TrialStore::reused)) runs.push_back(seconds);
    }
    const bool confirms = all.size() > 1 && where.source != model::Source::skeleton;
    if (confirms || runs.empty()) runs.insert(runs.end(), confirms && default_config() ? 2 : 1, best);
    if (effort_.exhaustive) runs.front() += launch * static_cast<double>(splits_.size());

    if (!policy_.calibrated && std::get<0>(all.back()) == 0) {
      work.runs = std::ssize(runs);
      work.seconds = effort_.seconds > 0 ? std::optional(effort_.seconds) : std::nullopt;
      return work;
    }
    double spent = 0;
    for (const double seconds : runs) {
      if (effort_.seconds > 0 && spent > 0 && spent + seconds > effort_.seconds) continue;
      spent += seconds;
      ++work.runs;
    }
    work.seconds = static_cast<double>(pilots) * best + spent;
    return work;
  }

 private:
  /// That of the first split, as the pool has it.
  std::optional<model::Settings> default_config() const {
    const std::optional<model::Settings>& own = answers_[0].findings.default_config;
    return own ? std::optional(pool_.pooled({*own}, answers_[0].where).config) : std::nullopt;
  }
  /// A configuration that is expected to take longer is not started, unless it is the best predicted.
  double longest_trial() const { return policy_.calibrated ? splits_[0]->timeout_seconds() : HUGE_VAL; }

  template <class Number>
  Number total(Number (TrialStore::*figure)() const) const {
    Number sum = 0;
    for (const TrialStore& store : stores_) sum += (store.*figure)();
    return sum;
  }
  double spent() const { return total(&TrialStore::spent_seconds); }

  void note_reuse(Index trials) {
    if (trials > 0) progress_.note(fmt::format("taking {} of the trials from the database", trials));
    if (const Index failures = total(&TrialStore::kept_failures); failures > 0) {
      progress_.note(fmt::format("{} that failed before {} not run again; --retry-failed does that", failures,
                                 failures == 1 ? "is" : "are"));
    }
  }

  /// Leaves the winner first among the candidates. Each launch is a step of the progress before it begins.
  void search_pool() {
    fill_pool();
    const Index known = std::ranges::count_if(candidates_, results::was_run);
    note_reuse(known);
    const Index trials = effort_.trials > 0 ? effort_.trials : answers_[0].tunable->default_trials();
    // Restored trials count against the effort only if the search resumes.
    budget_ = effort_.seconds + (effort_.seconds > 0 && !effort_.resume ? spent() : 0);
    const SearchLimits limits{.trials = effort_.exhaustive ? 0 : trials + (effort_.resume ? 0 : known),
                              .seconds = budget_,
                              .baseline = policy_.calibrated,
                              .each_of = policy_.calibrated ? threads_key : "",
                              .first = default_config(),
                              .lookahead = policy_.calibrated ? 1 : 20,
                              .usual_repetitions = policy_.repetitions};
    const Index size = std::ssize(candidates_);
    planned_ = (effort_.exhaustive ? size : std::min(limits.trials, size)) - known;

    for (Candidate& each : candidates_) {
      check_memory(each);
      follow(each);
    }
    if (!effort_.resume) repeat_short_trials();
    if (effort_.exhaustive) run_all();
    if (policy_.calibrated)
      std::ranges::stable_sort(candidates_, {},
                               [](const auto& each) { return each.predicted.seconds.total; });
    end_ =
        search(*surrogate_, candidates_, limits,
               {[this](Candidate& each, double hopeless_seconds) { run_trials({&each}, hopeless_seconds); },
                [this](const Candidate& each) { return wait_seconds(each); }});
    confirm_gain();
    if (policy_.accumulates && splits_[0]->options().repetitions == 0) repeat_undecided(trials);
  }

  RunNoise noise() const {
    std::vector<Trial> all;
    for (const TrialStore& store : stores_)
      all.insert(all.end(), store.trials().begin(), store.trials().end());
    return policy_.accumulates ? noise_among(all) : RunNoise{};
  }

  /// A run that took more memory than the user allows stays in the database, but here it has failed.
  void check_memory(Candidate& ran) const {
    const Runner& runner = *splits_[pool_.split_of(ran)];
    const double limit = runner.options().node_memory_bytes;
    if (limit <= 0 || !results::succeeded(ran) || policy_.calibrated) return;
    const double bytes = node_memory_bytes(pool_.unpooled(ran), runner.where());
    if (bytes <= limit) return;
    ran.measured.reset();
    ran.failure = fmt::format("it took {} on a node, beyond --node-memory", model::format_bytes(bytes));
  }

  /// While noise hides which is fastest, the leader and its nearest rivals run again, with ever more
  /// repetitions. These replace the runs that chose them, which were lucky.
  void repeat_undecided(Index trials) {
    constexpr double worthwhile_margin = 0.05;
    Index launches_left = 3 * std::max<Index>(trials, 10);
    for (const auto& [repetitions, most_rivals] : {std::pair<Index, std::size_t>{3, 3}, {9, 1}}) {
      results::sort_candidates(candidates_);
      std::vector<model::Settings> close = undecided_rivals(candidates_, noise(), worthwhile_margin);
      if (close.empty()) return;
      close.resize(std::min(close.size(), most_rivals));
      close.insert(close.begin(), candidates_.front().config);
      for (const model::Settings& config : close) {
        Candidate& each = *std::ranges::find(candidates_, config, &Candidate::config);
        const model::Measurement ran = each.measured.value_or(model::Measurement{});
        if (ran.repetitions >= repetitions || ran.spent_seconds == 0) continue;
        const double seconds =
            ran.spent_seconds * static_cast<double>(repetitions) / static_cast<double>(ran.repetitions);
        if ((launches_left -= repetitions) < 0 || (budget_ > 0 && spent() + seconds > budget_)) return;
        if (!std::exchange(has_repeated_, true))
          progress_.note("noise hides which is fastest, so the leaders run again");
        Candidate fresh{each.config, each.replication, each.predicted};
        stores_[pool_.split_of(each)].forget(pool_.unpooled(each).config);
        run_trials({&fresh}, 0, repetitions);
        if (fresh.measured) each = std::move(fresh);
      }
    }
    results::sort_candidates(candidates_);
  }

  /// Moves the candidates that can end in time from the forecasts to the pool, and makes their surrogate.
  void fill_pool() {
    // A resumed search learns from the trials that it had the first time, and so stops where it stopped.
    const Index before_id = effort_.resume
                                ? std::ranges::min_element(stores_, {}, &TrialStore::first_id)->first_id()
                                : std::numeric_limits<Index>::max();
    std::vector<Trial> history;
    const auto remember = [&](const Trial& trial) {
      history.push_back({pool_.pooled(trial.where), pool_.pooled(trial.candidate, trial.where)});
    };
    Index too_slow = 0;
    for (std::size_t i = 0; i < splits_.size(); ++i) {
      const Runner& runner = *splits_[i];
      std::vector<Candidate>& own = answers_[i].forecast.candidates;
      if (database_ != nullptr) {
        for (const Trial& trial : runner.history(*database_, before_id, own)) {
          // Each split of a program recalls all trials but its own.
          const auto is_its_case = [&](const Runner* each) { return each->where() == trial.where; };
          if (!policy_.accumulates || (i == 0 && std::ranges::none_of(splits_, is_its_case))) remember(trial);
        }
      }
      for (const Trial& trial : stores_[i].restore(own)) remember(trial);
      const std::size_t first = candidates_.size();
      for (Candidate& each : std::exchange(own, {})) {
        if (candidates_.size() > first && runner.wall_seconds(each.predicted) > longest_trial()) {
          own.push_back(std::move(each));
        } else {
          candidates_.push_back(pool_.pooled(std::move(each), runner.where()));
        }
      }
      too_slow += std::ssize(own);
    }
    if (effort_.exhaustive && too_slow > 0)
      progress_.note(
          fmt::format("{} configurations would outlast --timeout, and are only predicted", too_slow));
    surrogate_ = splits_[0]->surrogate(pool_.pooled(splits_[0]->where()), candidates_, history);
  }

  /// Reruns the restored trials that have fewer repetitions than the user now asks for.
  void repeat_short_trials() {
    if (!leader_) return;
    const Index repetitions = splits_[0]->options().repetitions;
    const double within_noise = leader_->seconds.total * noise().spread;
    std::vector<std::pair<double, Candidate*>> too_short;
    for (Candidate& each : candidates_) {
      if (!each.measured || !each.failure.empty()) continue;
      const model::Measurement& ran = *each.measured;
      const bool is_imported = ran.spent_seconds == 0;
      if (ran.repetitions < repetitions && !is_imported && (!ran.cut_off || ran.seconds.total < within_noise))
        too_short.emplace_back(ran.seconds.total, &each);
    }
    if (too_short.empty()) return;
    progress_.note(
        fmt::format("running {} of them again, with {} repetitions", too_short.size(), repetitions));
    std::ranges::sort(too_short);
    planned_ += std::ssize(too_short);
    leader_.reset();
    for (const auto& [seconds, each] : too_short) {
      if (budget_ > 0 && spent() >= budget_) return;
      stores_[pool_.split_of(*each)].forget(pool_.unpooled(*each).config);
      run_trials({each}, 0);
    }
  }

  /// The default runs first, so that its results are the ones that the others must give.
  void run_all() {
    std::stable_partition(candidates_.begin(), candidates_.end(),
                          [&](const Candidate& each) { return each.config == default_config(); });
    std::vector<std::vector<Candidate*>> by_split(splits_.size());
    for (Candidate& each : candidates_) {
      if (!results::was_run(each)) by_split[pool_.split_of(each)].push_back(&each);
    }
    for (const std::vector<Candidate*>& chosen : by_split) {
      if (!chosen.empty()) run_trials(chosen, 0);
    }
  }

  /// Gives the default a fresh run, as the winner has had, so that the gain does not rest on the runs that
  /// chose the winner. If the default has won, the runner-up gets the run.
  void confirm_gain() {
    std::vector<Candidate>& all = candidates_;
    auto rival = std::ranges::find_if(all, [&](const auto& each) { return each.config == default_config(); });
    if (rival == all.begin() && ++rival != all.end() && was_cut_off(*rival)) return;
    if (rival == all.end() || !results::succeeded(*rival) || rival->confirmation || !all.front().confirmation)
      return;
    if (budget_ > 0 && spent() + wait_seconds(*rival) > budget_) return;
    Candidate fresh{rival->config, rival->replication, rival->predicted};
    run_trials({&fresh}, 0);
    results::confirm(*rival, fresh);
  }

  double wait_seconds(const Candidate& candidate) const {
    return stores_[pool_.split_of(candidate)].wait_seconds(pool_.unpooled(candidate));
  }

  void follow(const Candidate& ran) {
    if (ran.measured && ran.failure.empty() &&
        (!leader_ || ran.measured->seconds.total < leader_->seconds.total))
      leader_ = ran.measured;
  }

  /// The candidates are of one split.
  void run_trials(const std::vector<Candidate*>& chosen, double hopeless_seconds, Index repetitions = 0) {
    const std::size_t split = pool_.split_of(*chosen.front());
    TrialStore& store = stores_[split];
    // A run that noise alone may have slowed so much is not hopeless.
    TrialLimits limits{.hopeless_seconds = hopeless_seconds * noise().spread, .repetitions = repetitions};
    if (leader_) {
      // Once there is an answer, the budget also ends a trial that takes longer than expected.
      if (budget_ > 0) limits.wall_seconds = std::max(budget_ - spent(), 1e-3);
      limits.leader_seconds = leader_->spent_seconds / std::max<double>(leader_->repetitions, 1);
    }
    bool confirms = false;
    for (Candidate* each : chosen) {
      confirms = store.has_run(pool_.unpooled(*each).config);
      if (!confirms) each->predicted = surrogate_->prediction(*each);
      *each = pool_.unpooled(std::move(*each));
      // A confirmation must not put one run in the place of many.
      if (confirms) limits.repetitions = store.repetitions_of(each->config);
    }
    store.run(chosen, limits, [&](const Trial* ended) {
      // A slip in a definition makes every trial fail, and the user should not have to wait for them all.
      if (ended != nullptr && ++done_ == 1 && !policy_.calibrated && !leader_ && planned_ > 1 &&
          !ended->candidate.failure.empty())
        progress_.note(fmt::format("the first trial failed: {}", ended->candidate.failure));
      progress_.step(task_, std::min(done_, planned_), planned_ + 1);
    });
    for (Candidate* each : chosen) {
      if (confirms && !each->measured) {
        progress_.note(fmt::format("{} could not be confirmed: {}",
                                   default_config() ? to_string(each->config) : "the winner", each->failure));
      }
      *each = pool_.pooled(std::move(*each), splits_[split]->where());
      check_memory(*each);
      follow(*each);
    }
  }

  Runners splits_;
  const Effort& effort_;
  results::Database* database_;
  Progress& progress_;
  const SplitPool pool_{splits_, effort_.of_nodes};
  const SearchPolicy policy_ = splits_[0]->policy();
  std::string task_;

  std::vector<Answer> answers_;     ///< by split
  std::vector<TrialStore> stores_;  ///< by split
  std::vector<Candidate> candidates_;
  std::unique_ptr<Surrogate> surrogate_;
  std::optional<model::Measurement> leader_;
  SearchEnd end_;
  bool has_repeated_ = false;
  double budget_ = 0;
  Index planned_ = 0;  ///< trials at most; the confirmations are one step more
  Index done_ = 0;
};

/// The splits of each search.
std::vector<Runners> searches_of(Runners splits, const Effort& effort) {
  const std::size_t size = splits[0]->policy().calibrated || effort.of_nodes ? splits.size() : 1;
  std::vector<Runners> all;
  for (std::size_t i = 0; i < splits.size(); i += size) all.push_back(splits.subspan(i, size));
  return all;
}

}  // namespace

SplitAnswers tune(Runners splits, const Effort& effort, results::Database& database, Progress& progress) {
  SplitAnswers tuned{.of_nodes = effort.of_nodes};
  for (const Runners own : searches_of(splits, effort)) {
    for (Runner* runner : own) runner->prepare_search(&database, progress);
    std::ranges::move(Tuner(own, effort, &database, progress).run(), std::back_inserter(tuned.answers));
  }
  const SplitPool pool{splits, effort.of_nodes};
  std::vector<Candidate> finalists;
  for (const Answer& answer : tuned.answers) {
    for (const Candidate& each : answer.forecast.candidates) {
      if (results::succeeded(each) || &each == answer.forecast.candidates.data())
        finalists.push_back(pool.pooled(each, answer.where));
    }
  }
  results::sort_candidates(finalists);
  tuned.best = pool.split_of(finalists.front());
  std::set<std::size_t> tied;
  for (const Candidate& each : std::span(finalists).first(results::tied(finalists)))
    tied.insert(pool.split_of(each));
  tied.erase(tuned.best);
  tuned.tied.assign(tied.begin(), tied.end());
  return tuned;
}

Answer tune(Runner& runner, const Effort& effort, results::Database& database, Progress& progress) {
  return std::move(tune(std::array{&runner}, effort, database, progress).answers.front());
}

std::vector<PlannedWork> planned_searches(Runners splits, const Effort& effort, results::Database* database) {
  StopAtLaunch progress;
  std::vector<PlannedWork> all;
  for (const Runners own : searches_of(splits, effort)) {
    Index pilots = 0;
    for (Runner* runner : own) {
      try {
        runner->prepare_search(database, progress);
      } catch (const StopAtLaunch::Stopped& stopped) {
        pilots += stopped.launches;
      }
    }
    all.push_back(Tuner(own, effort, pilots == 0 ? database : nullptr, progress).plan(pilots));
  }
  return all;
}

}  // namespace catune::tuner
