#include <catune/cli/tuning.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <catune/cli/output/answer.hpp>
#include <catune/model/error.hpp>
#include <catune/model/machine/machine_file.hpp>
#include <catune/results/tables/ranking.hpp>
#include <catune/tuner/calibrate/profiles.hpp>

namespace catune::cli {

using results::Database;

namespace {

std::vector<tuner::Runner*> pointers_to(const std::vector<std::unique_ptr<tuner::Runner>>& runners) {
  std::vector<tuner::Runner*> all(runners.size());
  std::ranges::transform(runners, all.begin(), [](const auto& each) { return each.get(); });
  return all;
}

}  // namespace

TuningSession::TuningSession(const LaunchOptions& options, Counted counted, Terminal& terminal,
                             Index node_cores)
    : options_(options), counted_(counted), node_cores_(node_cores), terminal_(terminal) {
  launcher(options.placement.threads);
}

/// Each launcher puts back the signal handlers that it found, so the last must go first.
TuningSession::~TuningSession() {
  while (!launchers_.empty()) launchers_.pop_back();
}

Layouts TuningSession::check(const tuner::Problem& problem, Index count) {
  const auto check_split = [&](const tuner::Split& split) {
    tuner::heed_interrupt();
    // A profile that the user names is taken as it is.
    bool needs_rates = false;
    const auto stand_in = [&] {
      needs_rates = options_.machine.empty();
      return needs_rates ? model::Machine{} : tuner::load_profile(options_.machine);
    };
    tuner::Progress silent;
    const tuner::Forecast forecast =
        problem.tunable
            ->runner(problem, split.ranks, {launcher(split), options_, options_.trial, silent, stand_in})
            ->forecast();
    if (needs_rates && problem.tunable->has_plans())
      needed_.add(*problem.workload, split.ranks, forecast.candidates);
  };
  ++searches_left_;
  if (counted_ == Counted::ranks) {
    check_split({count, options_.placement.threads});
    return {{count, options_.placement.threads}};
  }
  tuner::Launcher& plain = launcher(1);
  const tuner::Target& target = plain.target();
  if (counted_ == Counted::nodes) {
    const bool is_elsewhere = problem.tunable->runs_elsewhere();
    if (is_elsewhere && node_cores_ == 0)
      throw model::UsageError(
          fmt::format("{} runs on another machine; give its --node-cores", problem.kernel.name));
    if (!is_elsewhere && target.is_local() && count > 1)
      throw model::UsageError(fmt::format("--on local is one node, so it has no {} nodes", count));
    // Without the user's ranks per node, a launcher puts one rank on each core.
    tuner::Placement whole = options_.placement;
    whole.threads = 1;
    whole.ranks_per_node = 0;
    const Index cores = node_cores_ > 0 ? node_cores_ : tuner::Launcher(whole).capacity().ranks_per_node;
    return possible_splits(all_splits(counted_, count, cores, options_), terminal_, check_split);
  }
  if (target.source(count) == model::Source::oversubscribed) {
    throw model::UsageError(fmt::format("--cores {} is more than the {} of {}; --ranks can share cores",
                                        count, plain.capacity().cores, target.name()));
  }
  return possible_splits(all_splits(counted_, count, plain.capacity().ranks_per_node, options_), terminal_,
                         check_split);
}

tuner::SplitAnswers TuningSession::tune(const tuner::Problem& problem, const Layouts& layouts,
                                        const tuner::Effort& effort) {
  tuner::heed_interrupt();
  terminal_.start_part(searches_left_--);
  std::vector<std::unique_ptr<tuner::Runner>> runners;
  for (const tuner::Split& split : layouts) {
    std::optional<model::Machine> used;
    const auto on_present_hosts = [&] {
      return used.emplace(hosts_.profile(launcher(split), profile(split.threads), split.ranks, terminal_));
    };
    runners.push_back(problem.tunable->runner(
        problem, split.ranks, {launcher(split), options_, options_.trial, terminal_, on_present_hosts}));
    if (used) tuner::store_used_profile(*database(), runners.back()->where(), *used);
  }
  tuner::SplitAnswers splits = tuner::tune(pointers_to(runners), with_kind(effort), *database(), terminal_);
  splits.profile_threads = scaled_from_threads_;

  const auto print = [&](const std::string& text) {
    if (!options_.json) terminal_.print((std::exchange(printed_, true) ? "\n" : "") + text);
  };
  for (const tuner::Answer& answer : splits.answers) {
    if (std::ranges::any_of(answer.forecast.candidates, results::was_run)) print(trials_text(answer));
  }
  if (counted_ != Counted::ranks) print(splits_text(splits));
  return splits;
}

void TuningSession::plan(const tuner::Problem& problem, const Layouts& layouts, const tuner::Effort& effort) {
  tuner::Progress silent;
  std::vector<std::unique_ptr<tuner::Runner>> runners;
  runners.reserve(layouts.size());
  for (const tuner::Split& split : layouts) {
    runners.push_back(problem.tunable->runner(
        problem, split.ranks,
        {launcher(split), options_, options_.trial, silent, [&] { return profile(split.threads); }}));
  }
  std::ranges::move(planned_searches(pointers_to(runners), with_kind(effort), database()),
                    std::back_inserter(planned_));
}

void TuningSession::print_plan() {
  terminal_.print(dry_run_answer(planned_, launchers_.front().target(), options_.json));
}

Database* TuningSession::database() {
  if (!database_) {
    database_ = options_.dry_run ? tuner::existing_database(options_.database)
                                 : std::make_unique<Database>(options_.database, Database::Access::write);
  }
  return database_.get();
}

tuner::Effort TuningSession::with_kind(tuner::Effort effort) const {
  effort.of_nodes = counted_ == Counted::nodes;
  return effort;
}

tuner::Launcher& TuningSession::launcher(Index threads, Index ranks_per_node) {
  tuner::Placement placement = options_.placement;
  placement.threads = threads;
  if (ranks_per_node > 0) placement.ranks_per_node = ranks_per_node;
  for (tuner::Launcher& each : launchers_) {
    const tuner::Placement& own = each.target().placement();
    if (own.threads == threads && own.ranks_per_node == placement.ranks_per_node) return each;
  }
  return launchers_.emplace_back(placement, &terminal_);
}

const model::Machine& TuningSession::profile(Index threads) {
  if (profiles_.contains(threads)) return profiles_.at(threads);
  // A database that cannot be written is refused before any calibration.
  database();
  MachineOptions own = options_;
  own.placement.threads = threads;
  std::optional<model::Machine> given = given_profile(own, false, terminal_);
  model::Machine machine =
      given ? completed(std::move(*given), launcher(threads)) : calibrated(launcher(threads));
  if (counted_ != Counted::ranks && machine.threads != threads) {
    if (std::exchange(scaled_from_threads_, machine.threads) == 0)
      terminal_.note(assumed_rates_note(machine));
    machine = tuner::with_threads(std::move(machine), threads);
  }
  return profiles_[threads] = std::move(machine);
}

model::Machine TuningSession::completed(model::Machine machine, tuner::Launcher& ranks) {
  const tuner::Target& target = ranks.target();
  if (!options_.dry_run)
    return with_needed_rates(std::move(machine), needed_, ranks, tuner::Pace::quick, *database_, terminal_);
  if (database_ && !needed_.missing_from(machine, target.id()).empty())
    machine = stored_completion(std::move(machine), *database_, target);
  if (const std::vector<std::string> missing = needed_.missing_from(machine, target.id()); !missing.empty()) {
    // A local kernel takes about a second to time.
    planned_.push_back({"local_kernels", fmt::format("timing {}", fmt::join(missing, ", ")), 1, 1,
                        tuner::launch_overhead_seconds + static_cast<double>(missing.size())});
  }
  return machine;
}

model::Machine TuningSession::calibrated(tuner::Launcher& ranks) {
  const tuner::Target& target = ranks.target();
  const Index threads = target.placement().threads;
  const tuner::CalibrationRequest request{.pace = tuner::Pace::quick,
                                          .local_kernels = needed_.names(),
                                          .journal = tuner::journal_of(options_.database)};
  terminal_.note(fmt::format("no profile of {}{} yet, so {}", target.name(),
                             threads > 1 ? fmt::format(" with {} threads a rank", threads) : "",
                             options_.dry_run ? "these times are a generic machine's" : "calibrating first"));
  if (options_.dry_run) {
    planned_.push_back(planned_calibration(ranks, request, {}));
    return tuner::with_threads({}, threads);
  }
  // The profile is written and read back, so that a resumed sweep ranks the same.
  model::Machine fresh =
      model::read_machine(write_machine(tuner::calibrate(ranks, request, terminal_)), "the new profile");
  terminal_.expect(0);
  tuner::store_calibration(*database_, target, fresh);
  return fresh;
}

void require_winner(const tuner::SplitAnswers& splits) {
  const bool has_winner = results::succeeded(splits.answers[splits.best].forecast.candidates.front());
  for (const tuner::Answer& answer : splits.answers) {
    for (const results::Candidate& each : answer.forecast.candidates) {
      if (each.failure.empty() || (has_winner && !each.measured)) continue;
      throw std::runtime_error(fmt::format("{} on {} ranks: {}", answer.tunable->label(each.config),
                                           answer.where.ranks, each.failure));
    }
  }
}

}  // namespace catune::cli
