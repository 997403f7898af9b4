// The pilots that precede a search: runs whose findings the model cannot foresee.
#include <fmt/format.h>

#include <catune/tuner/trials.hpp>

namespace catune::tuner {

using model::sampled_iterations;
using model::Source;
using results::Candidate;
using results::Trial;

void Trials::take_pilot_result(const model::Result& result) {
  for (const auto& [name, value] : result) {
    if (!name.starts_with(model::expectation_prefix) || problem_.settings.has(name)) continue;
    pilot_result_[name] = value;
    informed_problem_.set(name, value);
  }
  if (!pilot_result_.empty()) informed_ = problem_.kernel.workload(informed_problem_, *problem_.files);
}

void Trials::recall_pilot(std::span<const Trial> stored) {
  for (const Trial& trial : stored) {
    if (!informed_ && results::same_problem(trial.where, where_)) take_pilot_result(trial.candidate.result);
  }
}

model::Result Trials::run_pilot(const model::Narrowing& suitable, model::TrialExtent extent,
                                Progress& progress) {
  model::TrialRequest request = common_request();
  request.config = tuner::forecast(problem_.kernel, workload(), suitable, where_.ranks, predictor_)
                       .candidates.front()
                       .config;
  request.extent = extent;
  request.repetitions = {0, 1, 1};
  model::Result result;
  const auto take = [&](std::size_t /*trial*/, const model::Outcome& outcome,
                        const model::WorkerInfo& /*worker_info*/) {
    if (!outcome.failure.empty()) progress.note("the pilot failed: " + outcome.failure);
    result = outcome.result;
  };
  launcher_.run(where_.ranks, predictor_.machine, {request}, take, false);

  return result;
}

void Trials::prepare_search(const results::Database* database, Progress& progress) {
  if (where_.source != Source::skeleton && workload().shortcuts(problem_.narrowing))
    try_shortcuts(database, progress);
  prepare_solver(database, progress);
}

void Trials::try_shortcuts(const results::Database* database, Progress& progress) {
  if (database != nullptr) recall_pilot(database->trials_of(where_.kernel));
  std::optional<model::Shortcuts> open = workload().shortcuts(problem_.narrowing);
  if (!open) return;
  const std::string task = "pilots of " + where_.kernel;
  const Index pilots = std::ssize(open->values) + (open->needs_reference ? 1 : 0);
  Index done = 0;
  const auto result_with = [&](Index value) {
    progress.step(task, done++, pilots);
    open->pilot.set(open->key, {value});
    return run_pilot(open->pilot, model::TrialExtent::whole, progress);
  };
  const model::Result by_rule = open->needs_reference ? result_with(open->by_rule) : model::Result{};
  if (open->needs_reference && by_rule.empty()) return progress.step(task, pilots, pilots);
  Index cleared = open->by_rule;
  std::string errors;
  for (const Index value : open->values) {
    const model::Result result = result_with(value);
    if (result.empty()) break;
    const double error = workload().shortcut_error(result, by_rule);
    errors += fmt::format("{} is off by {:.2g}, ", value, error);
    if (!(error <= workload().tolerance())) break;
    cleared = value;
  }
  progress.step(task, pilots, pilots);
  const std::string verdict =
      cleared == open->by_rule ? "stays" : fmt::format("will do in place of {}", open->by_rule);
  progress.note(fmt::format("by the pilots, {}={} {}: {}and the limit is {:.2g}", open->key, cleared, verdict,
                            errors, workload().tolerance()));
  take_pilot_result({{std::string(model::expectation_prefix) + open->key, cleared}});
}

void Trials::prepare_solver(const results::Database* database, Progress& progress) {
  const std::optional<model::Solver> unpiloted = workload().solver();
  if (!unpiloted) return;
  if (unpiloted->assumed && database != nullptr) recall_pilot(database->trials_of(where_.kernel));
  if (unpiloted->assumed && !informed_ && where_.source != Source::skeleton) {
    progress.step("a pilot of " + where_.kernel, 0, 1);
    take_pilot_result(run_pilot(unpiloted->pilot, model::TrialExtent::pilot, progress));
    progress.step("a pilot of " + where_.kernel, 1, 1);
  }
  const model::Solver solver = workload().solver().value_or(*unpiloted);
  if (unpiloted->assumed)
    progress.note((informed_ ? "by the pilot, about " : "without a pilot, assuming ") + solver.expectation);

  // All trials of a case are timed alike, so that an error of the pilot favours none.
  constexpr double lengthy_seconds = 0.2;
  const std::vector<Candidate> all = forecast().candidates;
  if (!options_.whole && !options_.verify && solver.iterations > 2 * sampled_iterations &&
      whole_seconds(all[all.size() / 2].predicted) > lengthy_seconds) {
    extent_ = model::TrialExtent::sample;
  }
}

}  // namespace catune::tuner
