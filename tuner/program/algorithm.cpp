#include <catune/tuner/program/algorithm.hpp>

#include <catune/model/program/kernel.hpp>
#include <catune/results/database/program_trials.hpp>
#include <catune/results/tables/labels.hpp>

namespace catune::tuner::program {

Algorithm::Algorithm(const std::string& text, std::shared_ptr<const model::program::Definition> definition)
    : Tunable(model::program::kernel(text, definition)), definition_(std::move(definition)) {}

/// Only the choices, since the colours of a map can show a number.
std::string Algorithm::region(const model::Settings& config) const {
  model::Settings choices;
  for (const model::program::Parameter& each : definition_->parameters) {
    if (each.key.type == model::Type::choice) choices.set(each.key.name, *config.find(each.key.name));
  }
  return results::config_label(choices);
}

/// Such timings are of a real program, so they outlive a change of the plan.
results::Trial Algorithm::imported_trial(const Problem& problem, const results::Case& where,
                                         const model::Settings& given, const model::Machine& profile,
                                         model::Settings& assumed) const {
  results::Trial trial = Tunable::imported_trial(problem, where, given, profile, assumed);
  trial.runtime.set(results::definition_key, definition_->digest_of_keys());
  return trial;
}

}  // namespace catune::tuner::program
