#include <catune/tuner/launcher.hpp>

#include <fmt/format.h>

#include <chrono>
#include <fstream>

#include <catune/formats/atomic_file.hpp>
#include <catune/model/error.hpp>
#include <catune/tuner/host.hpp>

namespace catune::tuner {
namespace {

using Clock = std::chrono::steady_clock;

/// More processes than this on one core only exhaust the machine.
constexpr Index most_ranks_a_core = 128;

/// The first thing that a dying job said, without the rulers and bracketed prefixes of MPI and SimGrid.
std::string first_words(const std::filesystem::path& output) {
  constexpr std::size_t longest = 240;
  std::ifstream file(output);
  std::string words;
  for (std::string line; std::getline(file, line) && words.size() < longest;) {
    while (line.starts_with('[') && line.find("] ") != std::string::npos) line.erase(0, line.find("] ") + 2);
    const bool has_text = line.find_first_not_of("-=* \t") != std::string::npos;
    if (!has_text && !words.empty()) break;
    if (has_text) words += (words.empty() ? ": " : " ") + line;
  }
  return words.substr(0, longest);
}

}  // namespace

std::optional<model::Outcome> Launcher::launch(model::Job job, std::size_t lines,
                                               const std::function<void(const model::LogLine&)>& take,
                                               double patience_seconds) {
  const Placement& placement = target_.placement();
  job.log = scratch() / "log";
  job.threads = placement.threads;
  job.chunk_words = placement.chunk_words;
  job.platform = target_.platform();
  job.ranks_per_node = placement.ranks_per_node;
  const Command command = target_.command(job.ranks, scratch() / "job");
  formats::write_atomically(job.log, "");
  std::ifstream log(job.log);
  formats::write_atomically(scratch() / "job", model::write_job(std::move(job)));

  Process process(command, scratch() / "output");
  Clock::time_point last_news = Clock::now();
  bool under_way = false;
  std::string line;
  for (bool running = true; running;) {
    running = process.running();
    // A line that is still being written is finished in a later turn.
    for (std::string piece; std::getline(log, piece);) {
      line += piece;
      if (log.eof()) break;
      const model::LogLine news = model::read_log_line(std::exchange(line, ""));
      if (news.outcome && !news.outcome->failure.empty()) return news.outcome;
      take(news);
      --lines;
      under_way = true;
      last_news = Clock::now();
    }
    log.clear();
    const double silence = std::chrono::duration<double>(Clock::now() - last_news).count();
    if (running && silence > placement.timeout_seconds) {
      if (lines == 0) return std::nullopt;
      return model::Outcome{.failure = fmt::format("timed out after {} s", placement.timeout_seconds)};
    }
    if (running && under_way && lines > 0 && patience_seconds > 0 && silence > patience_seconds)
      return model::Outcome{.failure = fmt::format("{} after {:.3g} s", given_up, patience_seconds)};
  }
  if (lines == 0) return std::nullopt;
  return model::Outcome{.failure = fmt::format("the ranks ended early ({}){}", process.ending(),
                                               first_words(scratch() / "output"))};
}

model::LogLine Launcher::last_line(model::Job job, std::size_t lines) {
  model::LogLine last;
  const std::optional<model::Outcome> failed =
      launch(std::move(job), lines, [&](const model::LogLine& line) { last = line; });
  if (!failed) return last;
  if (failed->bad_input) throw model::UsageError(failed->failure);
  // SimGrid aborts on some faults of a platform file.
  if (target_.simulated() && !last.survey && !failed->failure.starts_with("timed out")) {
    throw model::UsageError(fmt::format("{}: {}", target_.platform(), failed->failure));
  }
  throw std::runtime_error(failed->failure);
}

const std::map<std::string, std::string>& Launcher::stage(const Problem& problem) {
  std::string name =
      fmt::format("{} {} {}", problem.kernel.name, to_string(problem.settings), problem.files->digest());
  if (name != staged_problem_) {
    staged_problem_.clear();
    staged_ = problem.files->stage(scratch());
    staged_problem_ = std::move(name);
  }
  return staged_;
}

const model::Survey& Launcher::capacity() {
  if (capacity_.cores > 0) return capacity_;
  if (target_.simulated()) return capacity_ = last_line({}, 1).survey.value_or(model::Survey{});
  const Index cores = std::max<Index>(this_host().cores / target_.placement().threads, 1);
  return capacity_ = {.cores = cores, .ranks_per_node = cores, .node_memory_bytes = this_host().memory_bytes};
}

void Launcher::check(Index ranks) {
  target_.command(ranks, "");
  const Index asked = target_.placement().ranks_per_node;
  if (!target_.simulated() && asked > 0 && ranks > asked) {
    throw model::UsageError(
        fmt::format("--on local is one node, so {} ranks cannot run with --ranks-per-node {}", ranks, asked));
  }
  const Index most = target_.simulated() ? capacity().cores : most_ranks_a_core * this_host().cores;
  if (ranks <= most) return;
  throw model::UsageError(fmt::format("{} has room for {} ranks, not {}; {}", target_.name(), most, ranks,
                                      target_.simulated() ? "predict goes further" : "use --on sim:NAME"));
}

void Launcher::run(Index ranks, const model::Machine& machine, std::vector<model::TrialOrder> trials,
                   const OnOutcome& report, bool skeleton, double patience_seconds) {
  for (std::size_t next = 0; next < trials.size();) {
    model::Job job{
        .ranks = ranks, .skeleton = skeleton, .trace = target_.placement().trace, .machine = machine};
    job.trials.assign(trials.begin() + static_cast<std::ptrdiff_t>(next), trials.end());
    model::Survey survey;
    const auto take = [&](const model::LogLine& line) {
      if (line.survey) survey = *line.survey;
      if (line.outcome) report(next++, *line.outcome, survey);
    };
    const std::optional<model::Outcome> failed =
        launch(std::move(job), 1 + trials.size() - next, take, patience_seconds);
    if (!failed || next == trials.size()) return;
    if (failed->bad_input) throw model::UsageError(failed->failure);
    if (survey.build.empty())
      throw std::runtime_error(fmt::format("{} ranks did not start: {}", ranks, failed->failure));
    report(next++, *failed, survey);
  }
}

model::Machine Launcher::time_local_kernels(Index ranks, Index passes) {
  return last_line({.ranks = ranks, .timing_passes = passes}, 2).local_rates.value_or(model::Machine{});
}

}  // namespace catune::tuner
