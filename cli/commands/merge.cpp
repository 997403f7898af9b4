// catune merge: adds other databases to this one.
#include <fmt/format.h>

#include <catune/cli/commands/all.hpp>
#include <catune/results/database/merge.hpp>
#include <catune/tuner/timings/proposal.hpp>

namespace catune::cli {
namespace {

struct MergeOptions {
  std::vector<std::string> others;
  std::string database = tuner::default_database_file;
};

/// For each program that both know only by imported timings, a definition that admits the trials of both.
std::map<std::string, std::string> united_imports(const std::string& into, const std::string& from) {
  std::map<std::string, std::string> united;
  const auto target = tuner::existing_database(into);
  const auto ours = target ? target->programs() : united;
  for (const auto& [name, text] : tuner::existing_database(from)->programs()) {
    if (!ours.contains(name) || ours.at(name) == text) continue;
    const model::program::Definition earlier = model::program::read_definition(ours.at(name), into);
    const model::program::Definition later = model::program::read_definition(text, from);
    if (!earlier.can_run() && earlier.digest() == later.digest())
      united[name] = tuner::timings::united_definition(earlier, later);
  }
  return united;
}

void merge_databases(const MergeOptions& options) {
  Terminal terminal;
  // All names are checked before anything is written.
  for (const std::string& file : options.others) results::check_mergeable(file);
  for (const std::string& file : options.others) {
    const std::map<std::string, std::string> united = united_imports(options.database, file);
    const results::MergedRows added = results::merge_database(options.database, file);
    for (const auto& [name, text] : united)
      results::Database(options.database, results::Database::Access::write).add_program(name, text);
    terminal.note(fmt::format("{} -> {}: trials {} new and {} known; profiles {} new; programs {} new", file,
                              options.database, added.trials, added.known_trials, added.profiles,
                              added.programs));
  }
}

}  // namespace

void declare_merge(Command& command) {
  MergeOptions& o = command.define("merge", merge_databases,
                                   "Add the trials, profiles and programs of other databases to this one",
                                   "other.db --db catune.db");
  command
      .texts("others", o.others, "OTHER.db", "they are only read, and merging one twice adds nothing", true)
      .database(o.database);
}

}  // namespace catune::cli
