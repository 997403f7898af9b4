#include <catune/cli/job_watch.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <chrono>
#include <thread>

#include <catune/model/error.hpp>

namespace catune::cli {
namespace {

using Clock = std::chrono::steady_clock;
using Phase = tuner::JobState::Phase;
using Seconds = std::chrono::duration<double>;

// The batch system is asked less and less often, and the job's files are read ten times as often.
constexpr Seconds first_pause(0.25);
constexpr Seconds longest_pause(30);

std::string with_noun(Index count, std::string_view thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

}  // namespace

std::string state_text(tuner::BatchJob& job, const tuner::JobState& state) {
  constexpr std::array names{"queued", "running", "ending", "ended", "unknown"};
  if (!job.ending().empty()) return job.ending();
  if (job.exit_status()) return "ready";
  return state.phase == Phase::ended ? job.cause(state) : names[static_cast<std::size_t>(state.phase)];
}

model::Json job_json(tuner::BatchJob& job, const std::string& state) {
  return {{"id", job.id()},
          {"state", state},
          {"nodes", job.order().nodes},
          {"folder", job.folder().string()},
          {"command", job.order().words}};
}

JobWatch::JobWatch(tuner::BatchJob& job, const Options& options, Terminal& terminal)
    : job_(job),
      options_(options),
      terminal_(terminal),
      out_(job.folder() / tuner::job_file::out),
      err_(job.folder() / tuner::job_file::err) {}

void JobWatch::say(const std::string& text) {
  terminal_.note(text);
  terminal_.print("");
}

void JobWatch::begin() {
  state_.phase = Phase::queued;
  say(fmt::format(
      "submitted job {} for {}; it goes on if catune is stopped, and the same command collects it", job_.id(),
      with_noun(job_.order().nodes, "node")));
  if (const std::vector<std::string> outputs = job_.files().outputs(); !outputs.empty())
    say(fmt::format("the nodes may not see {}; collecting the job copies the output there",
                    fmt::join(outputs, ", ")));
  if (options_.placement.batch.detach) return leave();
  wait(true);
  finish();
}

bool JobWatch::take_up() {
  state_ = job_.state();
  const bool broke_off = !job_.exit_status() && (state_.is_over() || job_.was_stopped());
  const std::string changed = job_.changed_input();
  const bool outdated = !changed.empty();
  if (outdated) say(fmt::format("{} has changed since job {} read it", changed, job_.id()));
  if (options_.placement.batch.detach && !broke_off && !job_.exit_status()) {
    leave();
    return true;
  }
  if (broke_off || outdated) {
    wait(false);
    say(close() + "; going on with the rest");
    return false;
  }
  say(fmt::format("found job {}, which is {}", job_.id(), state_text(job_, state_)));
  wait(true);
  finish();
  return true;
}

void JobWatch::leave() {
  const std::string state = state_text(job_, state_);
  const Index trials = job_.collect();
  terminal_.print(options_.json ? model::dump({{"format", 1}, {"job", job_json(job_, state)}}, 2) + '\n'
                                : fmt::format("job {} is {}, and has finished {}\n", job_.id(), state,
                                              with_noun(trials, "trial")));
}

void JobWatch::wait(bool shows_output) {
  Seconds pause = first_pause;
  Clock::time_point asked = Clock::now();
  for (bool stopped = false; state_.phase != Phase::ended && !job_.exit_status();) {
    job_.collect();
    if (shows_output) show_output();
    std::this_thread::sleep_for(std::max(pause / 10, first_pause / 2));
    if (!stopped && job_.was_stopped()) {
      stopped = true;
      pause = first_pause;
    }
    if (Clock::now() - asked < pause) continue;
    // Silence is no reason to think that the job is gone.
    const Phase before = std::exchange(state_, job_.state()).phase;
    if (state_.phase == Phase::unknown && before != Phase::unknown)
      say(fmt::format("the state of job {} is unknown, so still waiting: {}", job_.id(), state_.reply));
    asked = Clock::now();
    pause = std::min(1.5 * pause, longest_pause);
  }
  job_.collect();
  if (shows_output) show_output();
}

void JobWatch::show_output() {
  constexpr std::string_view fatal = "catune: ";
  for (const std::string& said : err_.lines()) {
    const std::string line = job_.files().with_original_names(said);
    if (line.starts_with(fatal)) {
      error_ = line.substr(fatal.size());
    } else {
      terminal_.note(line);
    }
  }
  terminal_.print(out_.rest());
}

std::string JobWatch::close() {
  const std::string ending = job_.exit_status() ? std::string(tuner::BatchJob::finished) : job_.cause(state_);
  const Index trials = job_.collect();
  job_.close(ending);
  return fmt::format("job {} {}, with {} stored", job_.id(), ending, with_noun(trials, "finished trial"));
}

void JobWatch::finish() {
  const std::string ending = close();
  const std::optional<int> status = job_.exit_status();
  if (!status) throw std::runtime_error(ending + "; the same command goes on with the rest");
  if (status == 0) return;
  if (error_.empty()) error_ = fmt::format("job {} ended with exit status {}", job_.id(), *status);
  if (status == 2) throw model::UsageError(error_);
  throw std::runtime_error(error_);
}

}  // namespace catune::cli
