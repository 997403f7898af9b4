#include <catune/results/database/program_trials.hpp>

#include <algorithm>
#include <map>
#include <utility>

#include <catune/model/error.hpp>
#include <catune/model/machine/placement.hpp>
#include <catune/model/program/space.hpp>
#include <catune/model/program/stored_values.hpp>

namespace catune::results {
namespace {

/// How a trial was stored, from the best to the worst.
enum class Storage {
  as_defined,
  numbers_for_texts,
  other_spelling,  ///< it ran with a number such as 1.1, where the definition has "1.10"
  unusable,
};

/// Gives the values the types and the spelling that the keys have now.
Storage respell(Trial& trial, const std::vector<model::Key>& keys, bool is_in_lower_case) {
  Storage storage = Storage::as_defined;
  for (model::Settings* settings : {&trial.where.problem, &trial.candidate.config}) {
    const bool may_change_case = is_in_lower_case && settings == &trial.candidate.config;
    for (const auto& [name, stored] : std::exchange(*settings, {})) {
      const std::string text = model::to_string(stored);
      const bool is_number = !std::holds_alternative<std::string>(stored);
      model::Value value;
      try {
        value = model::program::parse_stored(find_key(keys, name), text, is_number);
      } catch (const model::UsageError&) {
        return Storage::unusable;
      }
      const bool differs = model::to_string(value) != text;
      if (differs && !is_number && !may_change_case) return Storage::unusable;
      if (is_number && std::holds_alternative<std::string>(value)) {
        const bool has_run = !trial.build.empty();
        storage =
            std::max(storage, differs && has_run ? Storage::other_spelling : Storage::numbers_for_texts);
      }
      settings->set(name, std::move(value));
    }
  }
  return storage;
}

void keep_those_of(std::vector<Trial>& trials, const model::program::Definition& definition,
                   Respelled respelled) {
  const std::string digest = definition.digest();
  const std::string earlier_digest = lower_case_digest(definition);
  // Timings that were imported without a command still count once the proposed file has been given one.
  const std::string imported_digest =
      definition.columns.empty() && !definition.is_algorithm() ? digest : definition.digest_of_keys();
  std::vector<model::Key> keys = definition.keys();
  if (definition.is_algorithm()) keys.push_back(model::placement_choice());
  std::vector<Storage> storages(trials.size(), Storage::as_defined);
  for (std::size_t i = 0; i < trials.size(); ++i) {
    Trial& trial = trials[i];
    if (trial.where.kernel != definition.name) continue;
    const bool has_digest =
        trial.runtime.is(definition_key, digest) || trial.runtime.is(definition_key, imported_digest);
    storages[i] = has_digest || trial.runtime.is(definition_key, earlier_digest)
                      ? respell(trial, keys, !has_digest)
                      : Storage::unusable;
  }
  for (std::size_t i = 0; i < trials.size(); ++i) {
    if (storages[i] != Storage::other_spelling) continue;
    bool gives_way = respelled == Respelled::drop;
    for (std::size_t j = 0; j < trials.size() && !gives_way; ++j)
      gives_way = storages[j] == Storage::as_defined && trials[j].where == trials[i].where;
    if (gives_way) storages[i] = Storage::unusable;
  }
  std::size_t place = 0;
  for (Trial& trial : std::exchange(trials, {})) {
    if (storages[place++] != Storage::unusable) trials.push_back(std::move(trial));
  }
}

}  // namespace

void drop_corrected(std::vector<Trial>& trials) {
  // From the last trial back, a table's reading is blanked where another one is met.
  std::map<std::pair<std::string, std::string>, std::string> readings;
  std::vector<Trial> kept;
  for (auto trial = trials.rbegin(); trial != trials.rend(); ++trial) {
    const model::Settings& runtime = trial->runtime;
    if (runtime.has(table_key) && runtime.has(reading_key)) {
      const std::string own = model::to_string(*runtime.find(reading_key));
      std::string& latest =
          readings.try_emplace({trial->where.kernel, model::to_string(*runtime.find(table_key))}, own)
              .first->second;
      if (latest != own) latest.clear();
      if (latest.empty()) continue;
    }
    kept.push_back(std::move(*trial));
  }
  trials.assign(std::make_move_iterator(kept.rbegin()), std::make_move_iterator(kept.rend()));
}

void keep_current(std::vector<Trial>& trials, const model::program::Definition& definition,
                  Respelled respelled) {
  drop_corrected(trials);
  keep_those_of(trials, definition, respelled);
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
