#include <catune/tuner/trials.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include <catune/formats/atomic_file.hpp>
#include <catune/formats/matrices/estimate_output.hpp>
#include <catune/formats/used_files.hpp>
#include <catune/model/error.hpp>
#include <catune/model/pricing/price.hpp>
#include <catune/results/database/program_trials.hpp>
#include <catune/results/tables/ranking.hpp>
#include <catune/tuner/launch/carried_checkpoint.hpp>
#include <catune/tuner/launch/host.hpp>

namespace catune::tuner {
namespace {

using Clock = std::chrono::steady_clock;
using model::sampled_iterations;
using model::Source;
using model::UsageError;
using results::Candidate;
using results::FailureKind;
using results::Trial;

/// SimGrid's cost for a message grows with the number of messages that share the network.
double seconds_to_simulate_a_message(Index ranks) {
  const auto p = static_cast<double>(ranks);
  return 1e-5 + 7e-8 * p * (1 + p / 4096);
}

}  // namespace

Trials::Trials(const Problem& problem, Index ranks, Launcher& launcher, const model::Machine& profile,
               TrialOptions options)
    : Runner(problem, launcher, std::move(options), {}), predictor_{profile} {
  const Target& target = launcher.target();
  check_options();
  problem.workload->configurations(ranks, problem.narrowing, model::Search::everything);
  problem.workload->check_inputs();
  launcher.check(ranks);
  worker_digest_ = target.worker_digest();

  // However the profile was made, these are the nodes that the ranks will get.
  const model::WorkerInfo& capacity = launcher.capacity();
  model::Machine& machine = predictor_.machine;
  machine.ranks_per_node = launcher.ranks_per_node(ranks);
  const bool generic = machine.name == model::Machine{}.name;
  if (capacity.node_memory_bytes > 0 && (generic || capacity.node_memory_bytes < machine.node_memory_bytes)) {
    machine.node_memory_bytes = capacity.node_memory_bytes;
    machine.name = target.name();
  }
  if (options_.node_memory_bytes > 0) predictor_.limit_memory(options_.node_memory_bytes);
  where_ = {problem.kernel.name,
            problem.settings,
            problem.files->digest(),
            ranks,
            std::min(ranks, machine.ranks_per_node),
            target.placement().threads,
            target.name(),
            target.id(),
            target.simulated() && problem.kernel.is_written() ? Source::skeleton : target.source(ranks)};
}

void Trials::check_options() const {
  const model::Workload& plain = *problem_.workload;
  if (!problem_.kernel.is_written()) launcher_.target().refuse_real_skeleton();
  const bool writes = !options_.output.empty() || !options_.edges.empty() || !options_.checkpoint.empty();
  if (options_.verify || writes) {
    if (launcher_.target().placement().skeleton)
      throw UsageError("a skeleton computes nothing that --verify or --output could use");
    plain.output();
  }
  if (!options_.output.empty()) check_output(problem_, options_.output);
  if (!options_.edges.empty()) {
    if (!plain.output().is_estimate)
      throw UsageError(fmt::format("{} finds no graph for --edges", problem_.kernel.name));
    if (!formats::is_edge_list_path(options_.edges)) throw UsageError("--edges takes a .csv file");
    check_output(problem_, options_.edges);
  }
  if (options_.checkpoint.empty()) return;
  if (!plain.writes_checkpoints())
    throw UsageError(fmt::format("{} writes no checkpoints", problem_.kernel.name));
  formats::check_writable(options_.checkpoint);
  // The ranks resume from the file if it exists.
  formats::input_exists(options_.checkpoint);
}

Forecast Trials::forecast() const {
  Forecast all = tuner::forecast(problem_.kernel, workload(), problem_.narrowing, where_.ranks, predictor_);
  if (where_.source != Source::simulated) return all;

  // Simulated ranks all keep their data in this computer's memory.
  std::vector<Candidate> fitting;
  for (Candidate& candidate : all.candidates) {
    const double bytes = candidate.predicted.counts.memory_bytes * static_cast<double>(where_.ranks);
    if (bytes > this_host().memory_bytes) {
      candidate.failure =
          fmt::format("needs up to {} of memory to simulate, and this computer has {}; --skeleton needs none",
                      model::format_bytes(bytes), model::format_bytes(this_host().memory_bytes));
    }
    (candidate.failure.empty() ? fitting : all.ruled_out).push_back(candidate);
  }
  if (fitting.empty())
    throw UsageError(fmt::format("{} {}",
                                 to_string(without_defaults(problem_.kernel.keys, all.candidates[0].config)),
                                 all.candidates[0].failure));
  all.candidates = std::move(fitting);
  return all;
}

double Trials::whole_seconds(const model::Prediction& predicted) const {
  const auto ranks = static_cast<double>(where_.ranks);
  if (where_.source == Source::measured) return predicted.seconds.total;
  if (where_.source == Source::oversubscribed)
    return predicted.seconds.total * ranks / static_cast<double>(this_host().cores);
  const double computing = where_.source == Source::simulated ? predicted.seconds.compute : 0;
  return ranks * (computing + predicted.counts.messages * seconds_to_simulate_a_message(where_.ranks));
}

double Trials::repetition_seconds(const model::Prediction& predicted) const {
  const std::optional<model::Solver> solver = workload().solver();
  const Index timed = where_.source == Source::skeleton       ? 1
                      : extent_ == model::TrialExtent::sample ? 2 * sampled_iterations
                                                              : 0;
  if (!solver || timed == 0) return whole_seconds(predicted);
  return whole_seconds(predicted) *
         std::min(static_cast<double>(timed) / static_cast<double>(solver->iterations), 1.0);
}

model::Repetitions Trials::repetitions(const model::Prediction& predicted) const {
  constexpr double precision = 0.005;
  constexpr double slow_simulation = 0.5;
  constexpr double slow_run = 5;
  const double once = repetition_seconds(predicted);
  const auto repetitions_in = [&](double seconds, double least, double most) {
    return static_cast<Index>(std::clamp(seconds / once, least, most));
  };
  const bool simulated = where_.source == Source::simulated;
  // A skeleton is deterministic.
  if (where_.source == Source::skeleton) return {0, 1, 1};
  if (options_.for_result && options_.repetitions == 0 && workload().writes_checkpoints()) return {0, 1, 1};
  if (const Index asked = options_.repetitions; asked > 0) {
    // A simulation's first repetition is far too slow, which matters unless it is run only to be checked or
    // traced.
    const bool inspected = options_.verify || !launcher_.target().placement().trace.empty();
    return {asked > 1 || (simulated && !inspected) ? 1 : 0, asked, asked};
  }
  // In a simulation only local work varies, and many ranks average that out.
  if (simulated && once > slow_simulation) return {1, 1, 1};
  if (simulated) return {1, 3, repetitions_in(2, 3, 9), std::numeric_limits<double>::max(), precision};
  if (where_.source == Source::oversubscribed) return {1, 3, 3};
  // A few short repetitions in a row can agree by chance.
  return {1, once > slow_run ? 3 : repetitions_in(0.02, 5, 25), 301, std::clamp(10 * once, 0.5, 30.0),
          precision};
}

/// The worker can cut a trial off only between repetitions. So on real ranks the launcher ends a trial that
/// takes longer than any that could still win, and much longer than predicted. 0 for no limit.
double Trials::wall_limit(const model::TrialRequest& request, const model::Prediction& predicted) const {
  constexpr double grace_seconds = 5;
  const model::Repetitions& counts = request.repetitions;
  if (launcher_.target().simulated() || counts.hopeless_seconds <= 0 || overhead_seconds_ <= 0) return 0;
  const double contending =
      counts.seconds + counts.hopeless_seconds * static_cast<double>(counts.warm_ups + counts.least + 1);
  return grace_seconds + 3 * overhead_seconds_ + std::max(contending, 3 * whole_seconds(predicted));
}

double Trials::wall_seconds(const model::Prediction& predicted) const {
  const model::Repetitions counts = repetitions(predicted);
  return repetition_seconds(predicted) * static_cast<double>(counts.warm_ups + counts.least);
}

model::TrialRequest Trials::common_request() {
  return {.kernel = where_.kernel,
          .problem = informed_problem_,
          .files = launcher_.stage(problem_),
          .verify = options_.verify,
          .extent = extent_,
          .reports_progress = options_.for_result,
          .checkpoint = options_.checkpoint.empty()
                            ? ""
                            : std::filesystem::absolute(formats::path_to_write(options_.checkpoint)),
          .checkpoint_seconds = options_.checkpoint_seconds,
          .input_digest = where_.input_digest,
          .scratch = launcher_.scratch(),
          .plan_file = problem_.kernel.plan_file};
}

/// A result that has not converged is still written, since it may have taken long. A wrong result is not.
void Trials::check_result(Candidate& candidate, const std::string& staged_output) const {
  const model::Result& result = candidate.result;
  const double tolerance = workload().tolerance();
  if (result.contains("error") && !(result.at("error") <= tolerance))
    candidate.fail(FailureKind::wrong_result,
                   fmt::format("{}: the error is {:.3g}, above {}", results::failure_text::wrong_result,
                               result.at("error"), tolerance));
  if (!candidate.failure.empty()) return;
  if (result.contains("converged") && result.at("converged") == 0) {
    candidate.failure = fmt::format(
        "did not converge: after {} iterations an entry still changes by {:.3g} in a step of {:.2g}; raise "
        "max_iterations",
        result.at("last_iterations"), result.at("last_change"), result.at("last_step"));
  }
  if (!staged_output.empty()) join_output(problem_, staged_output, where_.ranks);
  for (const std::string& path : {options_.output, options_.edges}) {
    if (!path.empty()) write_output(problem_, staged_output, path, candidate.failure);
  }
}

void Trials::run(std::span<Candidate* const> candidates, const OnTrial& report, const TrialLimits& limits) {
  if (candidates.empty()) return;
  model::TrialRequest common = common_request();
  const ScratchFolder exchange(launcher_.scratch());
  std::optional<CarriedCheckpoint> checkpoint;
  if (!common.checkpoint.empty() && launcher_.target().scheduler() != nullptr) {
    checkpoint.emplace(common.checkpoint, exchange.path());
    common.checkpoint = checkpoint->files().location(common.checkpoint);
  }
  // No name is used twice, since a host that has seen one may go on finding the old file under it.
  const auto folder_of = [&](std::size_t i) { return exchange.path() / std::to_string(i); };
  const auto output_of = [&](std::size_t i) {
    return options_.output.empty() && options_.edges.empty() ? "" : (folder_of(i) / "result.staged").string();
  };
  std::vector<model::TrialRequest> requests(candidates.size(), common);
  double limit = 0;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const std::unique_ptr<model::Schedule> schedule =
        workload().schedule(where_.ranks, candidates[i]->config, model::Detail::blocks);
    candidates[i]->predicted = price(*schedule, model::Detail::blocks, predictor_.machine);
    std::filesystem::create_directory(folder_of(i));
    requests[i].scratch = folder_of(i);
    requests[i].output = output_of(i);
    requests[i].config = candidates[i]->config;
    requests[i].cuts = schedule->cuts();
    requests[i].repetitions = repetitions(candidates[i]->predicted);
    requests[i].repetitions.hopeless_seconds = limits.hopeless_seconds;
    limit = std::max(limit, wall_limit(requests[i], candidates[i]->predicted));
  }
  if (limits.wall_seconds > 0 && (limit == 0 || limits.wall_seconds < limit)) limit = limits.wall_seconds;

  Clock::time_point start = Clock::now();
  const auto take = [&](std::size_t i, const TrialOutcome& outcome, const model::WorkerInfo& worker_info) {
    Candidate& candidate = *candidates[i];
    candidate.measured = outcome.measured;
    candidate.result = outcome.result;
    candidate.fail(outcome.failure_kind, outcome.failure, timeout_seconds());
    if (limit == limits.wall_seconds && candidate.failed_by(FailureKind::cut_off))
      candidate.fail(FailureKind::budget_spent,
                     fmt::format("{}, when {}", outcome.failure, results::failure_text::budget_spent));
    if (candidate.measured && candidate.measured->source != Source::oversubscribed)
      candidate.measured->source = where_.source;
    if (candidate.measured) candidate.result.insert(pilot_result_.begin(), pilot_result_.end());
    check_result(candidate, output_of(i));
    const double waited = std::chrono::duration<double>(Clock::now() - start).count();
    if (outcome.measured)
      overhead_seconds_ = std::max(overhead_seconds_, waited - outcome.measured->spent_seconds);
    Trial trial{where_, candidate, fmt::format("{}, worker {}", worker_info.build, worker_digest_),
                worker_info.runtime};
    trial.runtime.set(results::runtime_key::waited, waited);
    if (problem_.kernel.is_written()) trial.runtime.set(results::definition_key, problem_.kernel.plan_digest);
    if (const std::string hosts = wiring(); !hosts.empty())
      trial.runtime.set(results::runtime_key::wiring, hosts);
    report(trial);
    start = Clock::now();
  };
  try {
    launcher_.run(where_.ranks, predictor_.machine, std::move(requests), take,
                  where_.source == Source::skeleton, limit);
  } catch (const UsageError& error) {
    if (checkpoint) throw UsageError(checkpoint->files().with_original_names(error.what()));
    throw;
  }
  if (checkpoint) checkpoint->finish();
}

}  // namespace catune::tuner
