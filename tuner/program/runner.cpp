// The runner of an external program: one launch for each repetition, timed by its output, by the recorder, or
// by a replay of its recording on another machine.
#include <fmt/format.h>

#include <chrono>
#include <set>

#include <catune/formats/atomic_file.hpp>
#include <catune/model/error.hpp>
#include <catune/model/program/space.hpp>
#include <catune/results/database/program_trials.hpp>
#include <catune/results/tables/ranking.hpp>
#include <catune/tuner/launch/tail.hpp>
#include <catune/tuner/profile/recorder.hpp>
#include <catune/tuner/program/learned_surrogate.hpp>
#include <catune/tuner/program/output.hpp>
#include <catune/tuner/program/program.hpp>
#include <catune/tuner/program/replays.hpp>

namespace catune::tuner::program {
namespace {

namespace fs = std::filesystem;
using model::UsageError;
using results::Candidate;
using results::FailureKind;
using results::Trial;

/// The same for all files that do not exist.
fs::file_time_type written_at(const fs::path& path) {
  std::error_code ignored;
  return fs::last_write_time(path, ignored);
}

/// The launcher quotes the start of the output, which is mostly a banner. This quotes the error instead.
std::string with_error_line(const ProgramRun& ran) {
  const std::string line = error_line(ran.output);
  const bool was_stopped =
      ran.failure_kind == FailureKind::cut_off || ran.failure_kind == FailureKind::job_ended;
  if (line.empty() || was_stopped) return ran.failure;
  return fmt::format("{}: {}", ran.failure.substr(0, ran.failure.find(": ")), line);
}

class ProgramRunner final : public Runner {
 public:
  ProgramRunner(const Program& program, const Problem& problem, Index ranks, const RunnerSetup& setup)
      : Runner(problem, setup.launcher, setup.trial, {.calibrated = false, .accumulates = true}),
        program_(program),
        progress_(setup.progress) {
    policy_.repetitions = repetitions_;
    const Target& target = launcher_.target();
    if (options_.verify || !options_.output.empty()) problem.workload->output();
    if (const fs::path folder = program.home / definition_.folder;
        !definition_.folder.empty() && !fs::is_directory(folder))
      throw UsageError(fmt::format("there is no folder {} to run in", folder.string()));
    problem.workload->configurations(ranks, problem.narrowing, model::Search::everything);
    target.refuse_real_skeleton();
    build_ = program.build_digest();
    const bool runs_elsewhere = !definition_.runs_on.empty();
    if (runs_elsewhere && !target.is_local())
      throw UsageError(
          fmt::format("{} runs on {}, so leave out --on", definition_.name, definition_.runs_on));
    const bool replays = is_replayed(program, setup);
    if (!target.is_local() || !(definition_.starts_ranks || replays)) launcher_.check(ranks);
    if (!definition_.starts_ranks && (replays || !definition_.prints_time()) && !program.executable().empty())
      profile::require_own_launcher(replays ? Target(Placement{}) : target, {{program.executable()}}, ranks);

    const Index node = runs_elsewhere ? target.placement().ranks_per_node : launcher_.ranks_per_node(ranks);
    where_ = {definition_.name,
              problem.settings,
              problem.files->digest(),
              ranks,
              node > 0 ? std::min(ranks, node) : ranks,
              target.placement().threads,
              target.name(),
              target.id(),
              target.source(ranks)};
    if (runs_elsewhere) place_on_named_machine(where_, definition_.runs_on);
    if (replays) replays_.emplace(setup, where_);
    if (definition_.starts_ranks && where_.source == model::Source::oversubscribed) {
      progress_.note(fmt::format(
          "{} has too few cores for {} ranks; if they run elsewhere, name that machine with runs_on",
          where_.machine, ranks));
    }

    predictor_ = program.predictor(setup.machine, progress_);
    if (node > 0) predictor_.machine.ranks_per_node = where_.ranks_per_node;
    if (!predictor_.checks_memory && definition_.memory_bytes && !runs_elsewhere) {
      predictor_.machine.name = where_.machine;
      predictor_.machine.node_memory_bytes = launcher_.capacity().node_memory_bytes;
      predictor_.checks_memory = predictor_.machine.node_memory_bytes > 0;
    }
    if (options_.node_memory_bytes <= 0) return;
    if (!definition_.memory_bytes && !definition_.uses_recorder) {
      throw UsageError(
          fmt::format("--node-memory needs the recorder, or a formula for memory_bytes in the costs of {}",
                      definition_.name));
    }
    if (node == 0) predictor_.machine.ranks_per_node = ranks;
    predictor_.limit_memory(options_.node_memory_bytes);
  }

  Forecast forecast() const override {
    return tuner::forecast(problem_.kernel, *problem_.workload, problem_.narrowing, where_.ranks,
                           program_.fitted(predictor_, problem_, where_, stored_).predictor);
  }

  CaseFindings findings() const override {
    return {.default_config =
                model::program::Space(definition_, where_.problem, where_.ranks).default_configuration(),
            .noise = noise_among(stored_)};
  }

  double wall_seconds(const model::Prediction& predicted) const override {
    return static_cast<double>(repetitions_) *
           (launch_overhead_seconds + std::min(predicted.seconds.total, timeout_seconds()));
  }

  void run(std::span<Candidate* const> candidates, const OnTrial& report,
           const TrialLimits& limits) override {
    for (Candidate* candidate : candidates) {
      const Trial trial = run_trial(*candidate, limits);
      *candidate = trial.candidate;
      report(trial);
    }
  }

  std::unique_ptr<Surrogate> surrogate(const results::Case& where, const std::vector<Candidate>& candidates,
                                       const std::vector<Trial>& history) const override {
    return learned_surrogate(definition_, predictor_.machine, where, candidates, history, replayed_);
  }

  std::vector<Trial> recall(const results::Database& database, Progress& progress) override {
    StoredTrials found = program_.stored_trials(database, where_.machine_id, build_);
    if (found.outdated > 0) {
      progress.note(fmt::format("leaving out {} of another definition or build of {}",
                                counted(found.outdated, "trial"), where_.kernel));
    }
    if (!replays_) replayed_ = program_.replayed_candidates(database, where_);
    if (!replayed_.empty())
      progress.note(fmt::format("starting from the ranking of {}", counted(replayed_.size(), "replay")));
    std::vector<Trial> own;
    for (Trial& trial : found.current) {
      if (trial.where == where_) {
        own.push_back(trial);
        if (!expected_ && results::succeeded(trial.candidate) && !trial.build.empty())
          expected_ = trial.candidate.result;
      }
      if (trial.where.source == where_.source) stored_.push_back(std::move(trial));
    }
    return own;
  }

  std::vector<Trial> history(const results::Database& /*database*/, Index before_id,
                             const std::vector<Candidate>& /*candidates*/) const override {
    std::vector<Trial> others = stored_;
    std::erase_if(others, [&](const Trial& trial) { return trial.where == where_ || trial.id >= before_id; });
    return settled_trials(others);
  }

  bool can_reuse(const Candidate& stored, double /*hopeless_seconds*/) const override {
    return stored.measured.has_value();
  }

 private:
  /// One launch, and what became of it.
  struct Launch {
    ProgramRun ran;  ///< its output includes that of the program's output files
    std::optional<model::Measurement> recorded;
    std::string unrecorded;  ///< why it is not
  };

  Launch launch(const model::Settings& config, double limit_seconds) {
    Launcher& launcher = replays_ ? replays_->local_launcher() : launcher_;
    Command command = program_.command(where_, config);
    if (command.folder.empty()) {
      // No name is used twice, since a node that has seen one may go on finding the old files under it.
      std::error_code ignored;
      if (!folder_.empty()) fs::remove_all(folder_, ignored);
      const auto now = std::chrono::steady_clock::now().time_since_epoch().count();
      command.folder = folder_ = launcher.scratch() / fmt::format("run-{}", now);
      fs::create_directory(command.folder);
      for (const auto& [name, text] : program_.files(where_, config))
        formats::write_atomically(command.folder / name, text);
    }
    std::vector<std::pair<fs::path, fs::file_time_type>> before;
    for (const std::string& name : definition_.output_files)
      before.emplace_back(command.folder / name, written_at(command.folder / name));

    std::optional<profile::Recorder> recorder;
    if (definition_.uses_recorder) recorder.emplace(launcher, where_.ranks, command);
    Launch made{definition_.starts_ranks ? launcher.run_directly(command, limit_seconds)
                                         : launcher.run_program(where_.ranks, command, limit_seconds)};
    // A file that this run has not written holds the times of another run.
    for (const auto& [path, time] : before) {
      if (written_at(path) != time) made.ran.output += '\n' + Tail(path).rest();
    }
    if (!recorder || !made.ran.failure.empty()) return made;
    try {
      const profile::Trace trace = recorder->trace(definition_.after);
      made.recorded = replays_ ? replays_->replay(trace) : profile_of(trace).measured;
    } catch (const profile::Unrecorded& error) {
      made.unrecorded = error.what();
    } catch (const UsageError& error) {
      made.unrecorded = fmt::format("its recording cannot be replayed: {}", error.what());
    }
    return made;
  }

  /// What the program prints comes first. If that is only a total, the recorder's phases are shares of it.
  Output outcome_of(const Launch& made) const {
    if (!made.ran.failure.empty()) return {.failure = with_error_line(made.ran)};
    Output output = read_output(definition_, made.ran.output);
    const bool needs_recorder = replays_ || !definition_.prints_time();
    if (output.failure.empty() && needs_recorder && !made.recorded) output.failure = made.unrecorded;
    const bool prints_phases = std::ranges::any_of(std::span(definition_.times).subspan(1),
                                                   [](const auto& readings) { return !readings.empty(); });
    if (!made.recorded || (prints_phases && !needs_recorder)) return output;
    const model::Seconds& recorded = made.recorded->seconds;
    const double scale = needs_recorder ? 1 : output.seconds.total / recorded.total;
    for (const model::program::Phase& phase :
         std::span(model::program::phases).subspan(needs_recorder ? 0 : 1))
      output.seconds.*phase.seconds = scale * recorded.*phase.seconds;
    output.seconds.busiest_compute = scale * recorded.busiest_compute;
    return output;
  }

  /// Points to a file that the command names, which lies beside the definition and not in the run's folder.
  std::string hint() const {
    if (expected_ || !definition_.folder.empty()) return "";
    for (const std::string& word : std::span(definition_.command).subspan(1)) {
      std::error_code ignored;
      if (!word.starts_with('/') && !definition_.files.contains(word) &&
          fs::is_regular_file(program_.home / word, ignored)) {
        return fmt::format(
            " (it runs in a new folder: write '{{here}}/{}' for the file beside its definition)", word);
      }
    }
    return "";
  }

  /// For one launch; 0 for none. The wall time of an imported leader is unknown.
  static double launch_limit(const TrialLimits& limits) {
    constexpr double hopeless_factor = 3;
    constexpr double grace_seconds = 30;
    if (limits.hopeless_seconds <= 0 || limits.leader_seconds <= 0) return limits.wall_seconds;
    const double hopeless = grace_seconds + hopeless_factor * limits.leader_seconds;
    return limits.wall_seconds > 0 ? std::min(limits.wall_seconds, hopeless) : hopeless;
  }

  /// Flops are not counted, and a formula for the memory is kept, since ties and limits go by it.
  void take_counts(const model::Measurement& recorded, model::Measurement& measured) const {
    measured.counts.messages = recorded.counts.messages;
    measured.counts.words = recorded.counts.words;
    measured.peak_resident_bytes = recorded.peak_resident_bytes;
    if (!definition_.memory_bytes) measured.counts.memory_bytes = recorded.peak_resident_bytes;
  }

  Trial run_trial(const Candidate& candidate, const TrialLimits& limits) {
    Trial trial{where_, {candidate.config, candidate.replication, candidate.predicted}, build_};
    Candidate& outcome = trial.candidate;
    const Index repetitions = std::max(repetitions_, limits.repetitions);
    std::vector<model::Seconds> times;
    std::vector<results::RegionSeconds> regions;
    model::Source source = where_.source;
    double waited = 0;
    std::optional<model::Measurement> recorded;
    for (bool hopeless = false; std::ssize(times) < repetitions && !hopeless && outcome.failure.empty();) {
      const Launch made = launch(candidate.config, launch_limit(limits));
      const ProgramRun& ran = made.ran;
      recorded = made.recorded;
      waited += ran.wall_seconds;
      trial.runtime = ran.worker_info.runtime;
      if (ran.source == model::Source::oversubscribed && !replays_) source = ran.source;
      const Output output = outcome_of(made);
      if (!output.failure.empty()) {
        outcome.fail(ran.failure_kind, output.failure + hint(), timeout_seconds());
        if (ran.failure_kind == FailureKind::cut_off && launch_limit(limits) == limits.wall_seconds) {
          outcome.fail(
              FailureKind::budget_spent,
              fmt::format("{} after {:.3g} s", results::failure_text::budget_spent, limits.wall_seconds));
        }
        times.clear();
        break;
      }
      for (const std::string& pattern : output.unread) {
        if (unread_.insert(pattern).second)
          progress_.note(fmt::format("no line of a run's output matches '{}', so that is left out", pattern));
      }
      times.push_back(output.seconds);
      if (!replays_) regions.push_back(output.regions);
      outcome.result = output.result;
      const std::string wrong = mismatch(definition_, output.result, expected_.value_or(model::Result{}));
      if (!wrong.empty()) outcome.fail(FailureKind::wrong_result, wrong);
      if (wrong.empty() && !expected_) expected_ = output.result;
      hopeless = limits.hopeless_seconds > 0 &&
                 std::ranges::min(times, {}, &model::Seconds::total).total > limits.hopeless_seconds;
    }

    if (!times.empty()) {
      model::Measurement& measured = outcome.measured.emplace(median_measurement(times));
      measured.source = source;
      measured.counts = candidate.predicted.counts;
      measured.spent_seconds = waited;
      measured.cut_off = outcome.failure.empty() && std::ssize(times) < repetitions;
      results::add_regions(outcome.result, median_regions(regions));
      if (recorded) take_counts(*recorded, measured);
      if (!recorded) trial.runtime.set(results::runtime_key::counts_source, "formulas");
    }
    trial.runtime.set(results::definition_key, definition_.digest());
    trial.runtime.set(results::runtime_key::waited, waited);
    return trial;
  }

  const Program& program_;
  const model::program::Definition& definition_ = *program_.definition;
  Progress& progress_;
  Index repetitions_ = options_.repetitions > 0 ? options_.repetitions : definition_.repetitions;
  Predictor predictor_;
  std::string build_;
  std::optional<Replays> replays_;         ///< if the program does not run on the target itself
  std::vector<Candidate> replayed_;        ///< earlier replays of this case, the fastest first
  std::vector<Trial> stored_;              ///< of this machine and source
  fs::path folder_;                        ///< of the latest run
  std::optional<model::Result> expected_;  ///< of the case's first run that succeeded
  std::set<std::string> unread_;           ///< patterns that the user has been told about
};

}  // namespace

std::unique_ptr<Runner> Program::runner(const Problem& problem, Index ranks, const RunnerSetup& setup) const {
  return std::make_unique<ProgramRunner>(*this, problem, ranks, setup);
}

}  // namespace catune::tuner::program
