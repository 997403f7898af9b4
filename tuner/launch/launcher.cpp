#include <catune/tuner/launch/launcher.hpp>

#include <fmt/format.h>

#include <chrono>
#include <cstring>
#include <fstream>
#include <set>

#include <catune/formats/atomic_file.hpp>
#include <catune/model/error.hpp>
#include <catune/tuner/launch/batch/slurm_clients.hpp>
#include <catune/tuner/launch/tail.hpp>

namespace catune::tuner {
namespace {

namespace fs = std::filesystem;
using LaunchClock = std::chrono::steady_clock;

/// How long real ranks may take to end once all their results are in. Some MPIs hang in MPI_Finalize.
constexpr double finalize_seconds = 10;

double seconds_since(LaunchClock::time_point start) {
  return std::chrono::duration<double>(LaunchClock::now() - start).count();
}

/// The first message of a failed launch, without the rulers and bracketed prefixes of MPI and SimGrid.
std::string first_words(const fs::path& output) {
  constexpr std::size_t longest = 240;
  std::ifstream file(output);
  std::string words;
  for (std::string line; std::getline(file, line) && words.size() < longest;) {
    while (line.starts_with('[') && line.find("] ") != std::string::npos) line.erase(0, line.find("] ") + 2);
    if (is_slurm_notice(line)) continue;
    const bool has_text = line.find_first_not_of("-=* \t") != std::string::npos;
    if (!has_text && !words.empty()) break;
    if (has_text) words += (words.empty() ? ": " : " ") + line;
  }
  return words.substr(0, longest);
}

/// Launchers pass on the signal that ended a rank as a shell does, in their exit status.
std::string early_end(const Process& process, const fs::path& output) {
  constexpr int signalled = 128;
  const int number =
      process.exit_status() ? process.exit_status().value_or(0) - signalled : process.end_signal();
  if (number == SIGKILL) return "a rank was killed, as happens when its node runs out of memory";
  const std::string ending = number > 0 && number < SIGRTMIN ? strsignal(number) : process.ending();
  return fmt::format("the ranks ended early ({}){}", ending, first_words(output));
}

/// Whether two ranks have the same list in the affinity of one host, as in "a: 0-3 0-3".
bool has_unbound_ranks(const model::WorkerInfo& worker_info) {
  if (!worker_info.runtime.has("affinity")) return false;
  const Arguments lists = split(worker_info.runtime.text("affinity"), ' ');
  return std::set(lists.begin(), lists.end()).size() < lists.size();
}

/// Reads the failure that a rank other than 0 left beside the log, and removes it, as the folder is reused.
std::optional<model::Outcome> take_rank_failure(const fs::path& folder) {
  std::optional<model::Outcome> failure;
  for (const fs::path& file : fs::directory_iterator(folder)) {
    if (!file.filename().string().starts_with("log.failure-")) continue;
    for (const std::string& line : Tail(file).lines()) failure = model::read_log_line(line).outcome;
    fs::remove(file);
  }
  return failure;
}

TrialOutcome timed_out(double seconds) {
  return {{.failure = fmt::format("{}{} s", results::failure_text::timed_out, seconds)},
          results::FailureKind::timed_out};
}

TrialOutcome cut_off(double seconds) {
  return {{.failure = fmt::format("{} after {:.3g} s", results::failure_text::cut_off, seconds)},
          results::FailureKind::cut_off};
}

}  // namespace

Launcher::Launcher(const Placement& placement, Progress* progress)
    : target_(placement),
      progress_(progress),
      scratch_(target_.scheduler() != nullptr && target_.can_launch() ? placement.shared_folder : "") {
  // Whatever its own place, a run clears what one on a cluster has left.
  remove_abandoned_scratch(placement.shared_folder);
}

void Launcher::require_nodes() const {
  if (target_.job().empty()) heed_interrupt();
  if (!job_ending_.empty()) throw std::runtime_error(job_ending_);
  if (target_.can_launch()) return;
  if (target_.placement().demand != nullptr) throw NeedsJob{};
  throw model::UsageError(
      fmt::format("this cannot be submitted to {}; run it inside an allocation", target_.placement().on));
}

fs::path Launcher::fresh_folder(const fs::path& old) {
  if (target_.scheduler() == nullptr) return scratch();
  // A node's file cache may keep returning the old file under a name that is reused.
  std::error_code ignored;
  if (!old.empty()) fs::remove_all(old, ignored);
  fs::path folder = scratch() / std::to_string(++folders_);
  fs::create_directory(folder);
  return folder;
}

bool Launcher::keeps_running(Process& process) {
  // Poll slowly, since each poll is a request to the cluster's file servers.
  if (target_.scheduler() != nullptr) process.ends_within(0.1);
  try {
    return process.running();
  } catch (const Interrupted& interrupted) {
    if (interrupted.signal != SIGTERM || target_.job().empty()) throw;
    told_to_end_ = true;
    return false;
  }
}

bool Launcher::job_has_ended() {
  if (target_.job().empty()) return false;
  const JobState state = job_state(*target_.scheduler(), target_.job(), target_.nodes().remote_clusters);
  if (!told_to_end_ && !state.is_over()) return false;
  const std::string cause = !state.cause.empty() ? state.cause
                            : state.is_over()    ? "was cancelled"
                                                 : "was stopped";
  job_ending_ = fmt::format("{}{} {}", results::failure_text::job_ended, target_.job(), cause);
  return true;
}

std::string Launcher::sharing(Index ranks) const {
  constexpr std::size_t longest = 120;
  const auto found = worker_infos_.find(ranks);
  if (found == worker_infos_.end() || !found->second.runtime.has("sharing_ranks")) return "";
  const model::Settings& runtime = found->second.runtime;
  const std::string& affinity = runtime.text("affinity");
  return fmt::format("{} of {} ranks are bound to shared cores ({}{})", runtime.integer("sharing_ranks"),
                     ranks, affinity.substr(0, longest), affinity.size() > longest ? "..." : "");
}

void Launcher::note_worker_info(Index ranks, const model::WorkerInfo& worker_info) {
  const bool is_first = worker_infos_.insert_or_assign(ranks, worker_info).second;
  if (!is_first || progress_ == nullptr || target_.simulated()) return;
  if (!sharing(ranks).empty()) {
    progress_->note(fmt::format("warning: {}, so their times count as oversubscribed", sharing(ranks)));
  } else if (target_.is_local() && target_.source(ranks) == model::Source::measured &&
             has_unbound_ranks(worker_info)) {
    progress_->note(fmt::format(
        "warning: the launcher has not bound the {} ranks to cores of their own, so their times may vary",
        ranks));
  }
  if (const Index asked = std::min(ranks, ranks_per_node(ranks)); worker_info.ranks_per_node != asked) {
    progress_->note(fmt::format("warning: the launcher put {} of {} ranks on the first node, and not {}",
                                worker_info.ranks_per_node, ranks, asked));
  }
}

std::optional<TrialOutcome> Launcher::launch(model::WorkerJob job, std::size_t lines,
                                             const std::function<void(const model::LogLine&)>& take,
                                             double patience_seconds) {
  require_nodes();
  const Placement& placement = target_.placement();
  const fs::path& folder = launch_folder_ = fresh_folder(launch_folder_);
  const Index ranks = job.ranks;
  job.log = folder / "log";
  job.threads = placement.threads;
  if (const char* device = std::getenv("CATUNE_DEVICE")) job.device = device;
  job.chunk_words = placement.chunk_words;
  job.platform = target_.platform();
  job.ranks_per_node = placement.ranks_per_node;
  const Command command = target_.command(ranks, folder / "job");
  formats::write_atomically(job.log, "");
  take_rank_failure(folder);
  Tail log(job.log);
  formats::write_atomically(folder / "job", model::write_job(std::move(job)));

  Process process(command, folder / "output", {},
                  target_.simulated() ? Process::Children::none : Process::Children::possible);
  LaunchClock::time_point last_news = LaunchClock::now();
  bool under_way = false;
  for (bool running = true; running;) {
    running = keeps_running(process);
    for (const std::string& line : log.lines()) {
      const model::LogLine news = model::read_log_line(line);
      if (!news.progress.empty()) {
        if (progress_ != nullptr) progress_->show(news.progress);
        last_news = LaunchClock::now();
        continue;
      }
      if (news.outcome && !news.outcome->failure.empty()) return TrialOutcome{*news.outcome};
      if (news.worker_info) note_worker_info(ranks, *news.worker_info);
      take(news);
      --lines;
      under_way = true;
      last_news = LaunchClock::now();
    }
    const double silence = seconds_since(last_news);
    if (running && lines == 0 && !target_.simulated() && silence > finalize_seconds) return std::nullopt;
    if (running && silence > placement.timeout_seconds) {
      if (lines == 0) return std::nullopt;
      if (std::optional<model::Outcome> failure = take_rank_failure(folder)) return TrialOutcome{*failure};
      return timed_out(placement.timeout_seconds);
    }
    if (running && under_way && lines > 0 && patience_seconds > 0 && silence > patience_seconds)
      return cut_off(patience_seconds);
  }
  if (lines == 0) return std::nullopt;
  if (job_has_ended()) return TrialOutcome{{.failure = job_ending_}, results::FailureKind::job_ended};
  if (std::optional<model::Outcome> failure = take_rank_failure(folder)) return TrialOutcome{*failure};
  // A full disk is not the trial's fault.
  scratch_.require_room();
  return TrialOutcome{{.failure = early_end(process, folder / "output")}};
}

model::LogLine Launcher::last_line(model::WorkerJob job, std::size_t lines) {
  model::LogLine last;
  const std::optional<TrialOutcome> failed =
      launch(std::move(job), lines, [&](const model::LogLine& line) { last = line; });
  if (!failed) return last;
  if (failed->bad_input) throw model::UsageError(failed->failure);
  // SimGrid aborts on some faults of a platform file.
  if (target_.simulated() && !last.worker_info && failed->failure_kind != results::FailureKind::timed_out) {
    throw model::UsageError(fmt::format("{}: {}", target_.platform(), failed->failure));
  }
  throw std::runtime_error(failed->failure);
}

const std::map<std::string, std::string>& Launcher::stage(const Problem& problem) {
  require_nodes();
  std::string name =
      fmt::format("{} {} {}", problem.kernel.name, to_string(problem.settings), problem.files->digest());
  if (name != staged_problem_) {
    staged_problem_.clear();
    staged_ = problem.files->stage(stage_folder_ = fresh_folder(stage_folder_));
    staged_problem_ = std::move(name);
  }
  return staged_;
}

const model::WorkerInfo& Launcher::capacity() {
  if (capacity_.cores > 0) return capacity_;
  if (target_.simulated()) {
    // The answer takes a start of the simulator and depends only on the platform, so it is cached.
    thread_local std::map<std::pair<std::string, Index>, model::WorkerInfo> known;
    model::WorkerInfo& worker_info = known[{target_.id(), target_.placement().ranks_per_node}];
    if (worker_info.cores == 0) worker_info = last_line({}, 1).worker_info.value_or(model::WorkerInfo{});
    return capacity_ = worker_info;
  }
  const Nodes& nodes = target_.nodes();
  return capacity_ = {.cores = nodes.count * target_.ranks_per_node(1),
                      .ranks_per_node = target_.ranks_per_node(1),
                      .node_memory_bytes = nodes.memory_bytes};
}

Index Launcher::ranks_per_node(Index ranks) {
  return target_.simulated() ? capacity().ranks_per_node : target_.ranks_per_node(ranks);
}

void Launcher::check(Index ranks) {
  if (!target_.simulated()) return target_.check(ranks);
  target_.command(ranks, "");
  if (ranks <= capacity().cores) return;
  throw model::UsageError(fmt::format("{} has room for {} ranks, not {}; predict goes further",
                                      target_.name(), capacity().cores, ranks));
}

void Launcher::run(Index ranks, const model::Machine& machine, std::vector<model::TrialRequest> trials,
                   const OnOutcome& report, bool skeleton, double patience_seconds) {
  for (std::size_t next = 0; next < trials.size();) {
    model::WorkerJob job{
        .ranks = ranks, .skeleton = skeleton, .trace = target_.placement().trace, .machine = machine};
    job.machine.fabric.matrix = {};
    job.trials.assign(trials.begin() + static_cast<std::ptrdiff_t>(next), trials.end());
    model::WorkerInfo worker_info;
    const auto take = [&](const model::LogLine& line) {
      if (line.worker_info) worker_info = *line.worker_info;
      if (!line.outcome) return;
      TrialOutcome outcome{*line.outcome};
      if (outcome.measured && !sharing(ranks).empty())
        outcome.measured->source = model::Source::oversubscribed;
      report(next++, outcome, worker_info);
    };
    const std::optional<TrialOutcome> failed =
        launch(std::move(job), 1 + trials.size() - next, take, patience_seconds);
    if (!failed || next == trials.size()) return;
    if (failed->bad_input) throw model::UsageError(failed->failure);
    if (worker_info.build.empty() && job_ending_.empty())
      throw std::runtime_error(fmt::format("{} ranks did not start: {}", ranks, failed->failure));
    report(next++, *failed, worker_info);
    require_nodes();
  }
}

model::Machine Launcher::time_local_kernels(Index ranks, Index passes, const std::vector<std::string>& named,
                                            double seconds) {
  model::WorkerJob job{
      .ranks = ranks, .timing_passes = passes, .timed_kernels = named, .timing_seconds = seconds};
  return last_line(std::move(job), 2).local_rates.value_or(model::Machine{});
}

void Launcher::time_patterns(Index ranks, std::vector<std::vector<model::Pattern>> batches,
                             const std::function<void(const std::vector<model::PatternSeconds>&)>& report) {
  const std::size_t lines = 1 + batches.size();
  // A simulation needs no payloads.
  const std::optional<TrialOutcome> failed =
      launch({.ranks = ranks, .skeleton = target_.simulated(), .patterns = std::move(batches)}, lines,
             [&](const model::LogLine& line) {
               if (!line.patterns.empty()) report(line.patterns);
             });
  if (failed) throw std::runtime_error(fmt::format("a probe on {} ranks failed: {}", ranks, failed->failure));
}

const model::WorkerInfo& Launcher::worker_info(Index ranks) {
  if (!worker_infos_.contains(ranks)) last_line({.ranks = ranks}, 1);
  return worker_infos_.at(ranks);
}

ProgramRun Launcher::run_program(Index ranks, const Command& program, double patience_seconds) {
  if (target_.simulated())
    throw model::UsageError("a program runs on real ranks, and not on a simulated cluster");
  const Command command = target_.program_command(ranks, program);
  require_nodes();
  // The program does not report its ranks' affinity, so catune's worker is started once in the same way. That
  // may fail without harm, since the launcher may belong to the program's MPI and not to catune's.
  if (!worker_infos_.contains(ranks)) launch({.ranks = ranks}, 1, [](const model::LogLine& /*line*/) {});
  ProgramRun run{.failure = job_ending_,
                 .source = sharing(ranks).empty() ? target_.source(ranks) : model::Source::oversubscribed};
  for (const auto& [key, value] : worker_infos_[ranks].runtime) {
    if (key == "affinity" || key == "sharing_ranks" || key == "processor")
      run.worker_info.runtime.set(key, value);
  }
  if (!job_ending_.empty()) run.failure_kind = results::FailureKind::job_ended;
  return run.failure.empty() ? watch(command, run, patience_seconds) : run;
}

ProgramRun Launcher::run_directly(const Command& program, double patience_seconds) {
  const Command command = target_.direct_command(program);
  require_nodes();
  return watch(command, {}, patience_seconds);
}

ProgramRun Launcher::watch(const Command& command, ProgramRun run, double patience_seconds) {
  const fs::path output = (launch_folder_ = fresh_folder(launch_folder_)) / "output";
  const double timeout_seconds = target_.placement().timeout_seconds;
  const LaunchClock::time_point start = LaunchClock::now();
  Process process(command, output);
  while (run.failure.empty() && keeps_running(process)) {
    TrialOutcome stopped;
    if (patience_seconds > 0 && seconds_since(start) > patience_seconds) stopped = cut_off(patience_seconds);
    if (seconds_since(start) > timeout_seconds) stopped = timed_out(timeout_seconds);
    run.failure = stopped.failure;
    run.failure_kind = stopped.failure_kind;
  }
  run.wall_seconds = seconds_since(start);
  run.output = Tail(output).rest();
  if (run.failure.empty() && (told_to_end_ || process.exit_status() != 0)) {
    if (job_has_ended()) run.failure_kind = results::FailureKind::job_ended;
    run.failure = job_ending_.empty() ? process.ending() + first_words(output) : job_ending_;
  }
  return run;
}

}  // namespace catune::tuner
