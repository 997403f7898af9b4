#include <catune/results/program_trials.hpp>

#include <map>

#include <catune/model/program/space.hpp>

namespace catune::results {

void keep_current(std::vector<Trial>& trials, const model::program::Definition& definition) {
  const std::string digest = definition.digest();
  std::erase_if(trials, [&](const Trial& trial) {
    return trial.where.kernel == definition.name && !trial.runtime.is(definition_key, digest);
  });
  std::map<std::string, std::string> last_builds;
  for (const Trial& trial : trials) {
    if (trial.where.kernel == definition.name && !trial.build.empty())
      last_builds[trial.where.machine_id] = trial.build;
  }
  std::erase_if(trials, [&](const Trial& trial) {
    const Case& where = trial.where;
    if (where.kernel != definition.name) return false;
    return (!trial.build.empty() && trial.build != last_builds.at(where.machine_id)) ||
           !admits(definition, where.problem, where.ranks, trial.candidate.config);
  });
}

}  // namespace catune::results
