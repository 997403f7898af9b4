#include <catune/cli/prediction.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <catune/model/error.hpp>
#include <catune/model/keys/device_key.hpp>
#include <catune/tuner/calibrate/needed_rates.hpp>

namespace catune::cli {

tuner::Predictor predictor_for(const tuner::Problem& problem, const MachineOptions& options,
                               tuner::Progress& progress) {
  if (const std::optional<model::Solver> solver = problem.workload->solver(); solver && solver->assumed)
    progress.note(fmt::format("assuming {}; tune runs a pilot, and the expect_ keys can say otherwise",
                              solver->expectation));
  return problem.tunable->predictor(options, progress);
}

tuner::Answer predicted_answer(const tuner::Problem& problem, const tuner::CaseModel& model) {
  // Not in the braces below: g++ 12 destroys a nested aggregate twice if a later initialiser throws.
  tuner::Forecast found =
      forecast(problem.kernel, *problem.workload, problem.narrowing, model.where.ranks, model.predictor);
  return {problem.tunable, model.where, std::move(found), model.findings};
}

std::vector<tuner::Answer> predict_counts(const tuner::Problem& problem,
                                          const std::vector<Index>& rank_counts,
                                          const tuner::Predictor& predictor, const MachineOptions& options,
                                          bool with_allocations, tuner::Progress& progress) {
  std::vector<tuner::Answer> answers;
  for (const Index ranks : rank_counts) {
    try {
      const tuner::CaseModel priced = problem.tunable->case_model(problem, ranks, predictor, options);
      tuner::Answer& answer = answers.emplace_back(predicted_answer(problem, priced));
      if (!with_allocations) continue;
      answer.allocations = over_likely_allocations(*problem.workload, ranks,
                                                   answer.forecast.candidates[0].config, priced.predictor);
    } catch (const model::UsageError& nothing_fits) {
      if (answers.empty() && ranks == rank_counts.back()) throw;
      progress.note(nothing_fits.what());
    }
  }
  return answers;
}

void note_missing_rates(const tuner::Problem& problem, const tuner::Answer& answer,
                        const tuner::Predictor& predictor, tuner::Progress& progress) {
  const model::Machine& machine = predictor.machine;
  if (!problem.tunable->has_plans()) return;
  const bool has_device_plans = model::asks_for_device(problem.narrowing);
  if (has_device_plans && (!machine.device || predictor.textbook)) {
    progress.note(predictor.textbook
                      ? "the textbook model prices a device as a rank's cores"
                      : "the profile has no device, so it is priced as a rank's cores; calibrate "
                        "where there is one, or add a device section");
  }
  const auto is_missing = [&](const model::LocalKernel& kernel) {
    return !kernel.is_on_device() && !machine.rates.contains(kernel.name);
  };
  if (predictor.textbook || machine.target_id.empty() ||
      std::ranges::none_of(model::local_kernels(), is_missing))
    return;
  tuner::NeededRates needed;
  needed.add(*problem.workload, answer.where.ranks, answer.forecast.candidates);
  const std::vector<std::string> missing = needed.missing_from(machine, machine.target_id);
  if (missing.empty()) return;
  progress.note(
      fmt::format("the profile has no rates of {}, so compute times are rough; tune and calibrate time them",
                  fmt::join(missing, ", ")));
}

}  // namespace catune::cli
