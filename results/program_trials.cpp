#include <catune/results/program_trials.hpp>

#include <map>

#include <catune/model/program/space.hpp>

namespace catune::results {

void keep_current(std::vector<Trial>& trials, const model::program::Definition& definition) {
  const std::string digest = definition.digest();
  std::erase_if(trials, [&](const Trial& trial) {
    return trial.where.kernel == definition.name && !trial.runtime.is(definition_key, digest);
  });
  std::map<std::string, std::pair<std::string, std::string>> latest;  // time and build, by machine
  for (const Trial& trial : trials) {
    if (trial.where.kernel != definition.name || trial.build.empty()) continue;
    if (auto& known = latest[trial.where.machine_id]; trial.time >= known.first)
      known = {trial.time, trial.build};
  }
  std::erase_if(trials, [&](const Trial& trial) {
    const Case& where = trial.where;
    if (where.kernel != definition.name) return false;
    return (!trial.build.empty() && trial.build != latest.at(where.machine_id).second) ||
           !admits(definition, where.problem, where.ranks, trial.candidate.config);
  });
}

}  // namespace catune::results
