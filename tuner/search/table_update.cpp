#include <catune/tuner/search/table_update.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/error.hpp>
#include <catune/model/keys/shape.hpp>
#include <catune/model/machine/computer.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/tuner/calibrate/profiles.hpp>
#include <catune/tuner/launch/host.hpp>
#include <catune/tuner/problem.hpp>

namespace catune::tuner {
namespace {

namespace fs = std::filesystem;
using model::Settings;
using results::Table;

/// A worker reports its processor. For other trials, only this host's processor is known.
std::string processor_of(const results::Trial& trial) {
  if (trial.where.source != model::Source::measured) return "";
  if (const model::Value* named = trial.runtime.find("processor")) return model::to_string(*named);
  return trial.where.machine_id == this_host().id ? model::this_computer().processor : "";
}

/// The programs and the machines of the trials.
Table described(const results::Database& database, const std::vector<results::Trial>& trials) {
  Table table{.programs = database.programs()};
  for (const results::Trial& trial : trials) {
    const results::Case& where = trial.where;
    auto machine = std::ranges::find_if(table.machines, [&](const auto& each) { return each.ran(where); });
    if (machine == table.machines.end()) {
      machine = table.machines.insert(machine, {where.machine, where.machine_id, where.threads});
      if (const auto profile = used_profile(database, where))
        machine->profile = results::for_look_ups(*profile);
    }
    if (machine->processor.empty()) machine->processor = processor_of(trial);
  }
  return table;
}

/// Reads the problem's files, from here or else from beside the database. Throws if they have changed.
Settings shape_in_files(const results::Case& where, const fs::path& database) {
  const model::Kernel& kernel = model::find_kernel(where.kernel);
  Settings problem = where.problem;
  for (const model::Key& key : kernel.keys) {
    if (!key.is_file() || !problem.has(key.name) || fs::exists(problem.text(key.name))) continue;
    const fs::path beside = database.parent_path() / problem.text(key.name);
    if (fs::exists(beside)) problem.set(key.name, beside.string());
  }
  const InputFiles files(kernel, problem);
  if (files.digest() != where.input_digest)
    throw model::UsageError("its files have changed since it was tuned");
  return unsaid_sizes(kernel, problem, files);
}

/// The database knows files only by their digests.
void add_shapes(Table& table, const fs::path& database, Progress& progress) {
  const auto name_of = [](const results::Case& where) {
    return where.input_digest + to_string(where.problem);
  };
  std::map<std::string, Settings> shapes;
  for (const results::TableEntry& entry : table.entries) {
    if (!entry.shape.empty()) shapes.emplace(name_of(entry.where), entry.shape);
  }
  for (results::TableEntry& entry : table.entries) {
    const results::Case& where = entry.where;
    if (where.input_digest.empty() || table.programs.contains(where.kernel)) continue;
    const auto [shape, is_new] = shapes.try_emplace(name_of(where));
    try {
      if (is_new) shape->second = shape_in_files(where, database);
    } catch (const std::exception& error) {
      progress.note(
          fmt::format("a look-up by sizes will not find {}: {}", problem_label(where), error.what()));
    }
    entry.shape = shape->second;
  }
}

}  // namespace

std::vector<results::Trial> trials_within(const results::Database& database, double node_memory_bytes) {
  std::vector<results::Trial> trials = database.all_trials();
  std::erase_if(trials, [&](const results::Trial& each) {
    return node_memory_bytes > 0 &&
           results::node_memory_bytes(each.candidate, each.where) > node_memory_bytes;
  });
  return trials;
}

results::MergeCounts update_table(Table& table, const fs::path& database, Progress& progress,
                                  double node_memory_bytes) {
  const results::Database opened(database, results::Database::Access::read);
  const std::vector<results::Trial> trials = trials_within(opened, node_memory_bytes);
  const results::MergeCounts counts = merge(table, trials, described(opened, trials));
  add_shapes(table, database, progress);
  return counts;
}

}  // namespace catune::tuner
