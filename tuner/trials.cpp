#include <catune/tuner/trials.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <catune/formats/staged.hpp>
#include <catune/model/error.hpp>
#include <catune/model/price.hpp>
#include <catune/tuner/host.hpp>
#include <catune/tuner/output.hpp>

namespace catune::tuner {
namespace {

using model::Source;
using model::UsageError;
using results::Candidate;

/// What SimGrid takes for a message grows with the messages that share the network with it.
double seconds_to_simulate_a_message(Index ranks) {
  const auto p = static_cast<double>(ranks);
  return 1e-5 + 7e-8 * p * (1 + p / 4096);
}

}  // namespace

Trials::Trials(const Problem& problem, Index ranks, Launcher& launcher, const model::Machine& profile,
               TrialOptions options)
    : problem_(problem), launcher_(launcher), options_(std::move(options)), judge_{profile} {
  const Target& target = launcher.target();
  if (options_.verify || !options_.output.empty()) {
    if (target.placement().skeleton)
      throw UsageError("a skeleton computes nothing that --verify or --output could use");
    problem.workload->output();
  }
  if (!options_.output.empty()) check_output(problem, options_.output);
  problem.workload->configurations(ranks, problem.narrowing, model::Search::everything);
  problem.workload->check_inputs();
  launcher.check(ranks);

  // However the profile was made, these are the nodes that the ranks will get.
  const model::Survey& capacity = launcher.capacity();
  model::Machine& machine = judge_.machine;
  machine.ranks_per_node =
      target.simulated() ? capacity.ranks_per_node : std::max(ranks, capacity.ranks_per_node);
  const bool generic = machine.name == model::Machine{}.name;
  if (capacity.node_memory_bytes > 0 && (generic || capacity.node_memory_bytes < machine.node_memory_bytes)) {
    machine.node_memory_bytes = capacity.node_memory_bytes;
    machine.name = target.name();
  }
  where_ = {problem.kernel.name,
            problem.settings,
            problem.files->digest(),
            ranks,
            std::min(ranks, machine.ranks_per_node),
            target.placement().threads,
            target.name(),
            target.id(),
            target.source(ranks)};
}

Forecast Trials::forecast() const {
  Forecast all =
      tuner::forecast(problem_.kernel, *problem_.workload, problem_.narrowing, where_.ranks, judge_);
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

double Trials::lap_seconds(const model::Prediction& predicted) const {
  const auto ranks = static_cast<double>(where_.ranks);
  if (where_.source == Source::measured) return predicted.seconds.total;
  if (where_.source == Source::oversubscribed)
    return predicted.seconds.total * ranks / static_cast<double>(this_host().cores);
  const double computing = where_.source == Source::simulated ? predicted.seconds.compute : 0;
  return ranks * (computing + predicted.counts.messages * seconds_to_simulate_a_message(where_.ranks));
}

model::Repetitions Trials::repetitions(const model::Prediction& predicted) const {
  constexpr double slow_simulation = 0.5;
  constexpr double slow_run = 5;
  const double lap = lap_seconds(predicted);
  const Index asked = options_.repetitions;
  // A skeleton is deterministic. In a simulation only local work varies, and many ranks average that out.
  if (where_.source == Source::skeleton) return {0, 1, 1};
  if (asked > 0) return {asked > 1 ? 1 : 0, asked, asked};
  if (where_.source == Source::simulated)
    return lap > slow_simulation ? model::Repetitions{0, 1, 1} : model::Repetitions{1, 3, 3};
  if (where_.source == Source::oversubscribed || lap > slow_run) return {1, 3, 3};
  return {1, 5, 101, 0.2};
}

double Trials::wall_seconds(const model::Prediction& predicted) const {
  const model::Repetitions laps = repetitions(predicted);
  return lap_seconds(predicted) * static_cast<double>(laps.warm_ups + laps.least);
}

bool Trials::can_reuse(const Candidate& stored) const {
  if (!stored.measured || !stored.failure.empty() || (options_.verify && !stored.result.contains("error")))
    return false;
  if (where_.source != Source::skeleton) return true;
  const double compute =
      judge_.predict(*problem_.workload, where_.ranks, stored.config, model::Detail::blocks).seconds.compute;
  return std::abs(compute - stored.predicted.seconds.compute) <= 1e-9 * compute;
}

void Trials::run(std::span<Candidate* const> candidates,
                 const std::function<void(const results::Trial&)>& report) {
  if (candidates.empty()) return;
  model::TrialOrder common{.kernel = where_.kernel,
                           .problem = where_.problem,
                           .files = problem_.files->stage(launcher_.scratch()),
                           .verify = options_.verify};
  if (!options_.output.empty()) {
    common.output = launcher_.scratch() / "result.staged";
    formats::DenseFile::create(common.output, problem_.workload->output().rows,
                               problem_.workload->output().cols);
  }
  std::vector<model::TrialOrder> orders(candidates.size(), common);
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const std::unique_ptr<model::Schedule> schedule =
        problem_.workload->schedule(where_.ranks, candidates[i]->config, model::Detail::blocks);
    candidates[i]->predicted = price(*schedule, model::Detail::blocks, judge_.machine);
    orders[i].config = candidates[i]->config;
    orders[i].cuts = schedule->cuts();
    orders[i].repetitions = repetitions(candidates[i]->predicted);
  }

  const auto take = [&](std::size_t i, const model::Outcome& outcome, const model::Survey& survey) {
    Candidate& candidate = *candidates[i];
    candidate.measured = outcome.measured;
    candidate.result = outcome.result;
    candidate.failure = outcome.failure;
    if (candidate.measured) candidate.measured->source = where_.source;
    if (const auto error = outcome.result.find("error");
        error != outcome.result.end() && !(error->second <= verify_tolerance)) {
      candidate.failure =
          fmt::format("wrong result: the error is {:.3g}, above {}", error->second, verify_tolerance);
    }
    if (!common.output.empty() && candidate.failure.empty())
      write_output(problem_, common.output, options_.output);
    report({where_, candidate, survey.build, survey.runtime});
  };
  launcher_.run(where_.ranks, judge_.machine, std::move(orders), take, where_.source == Source::skeleton);
}

}  // namespace catune::tuner
