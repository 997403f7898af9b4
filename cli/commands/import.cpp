// catune import: stores timings that were measured elsewhere as trials.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include <catune/cli/commands/all.hpp>
#include <catune/cli/proposed_import.hpp>
#include <catune/formats/atomic_file.hpp>
#include <catune/formats/text/text.hpp>
#include <catune/model/error.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/tuner/timings/roles.hpp>

namespace catune::cli {
namespace {

using model::UsageError;

struct ImportOptions : MachineOptions {
  std::string file;
  ProblemOptions problem;
  std::string from;
  std::vector<std::string> columns;  ///< NAME=KEY
  std::vector<std::string> ignored;
  std::string metric;
  std::string definition;
  bool dry_run = false;
};

/// The keys and the layout that the command line gives for every row.
tuner::timings::Timing shared_by_rows(const ImportOptions& options, const model::Kernel& kernel) {
  tuner::timings::Timing shared;
  parse_request(kernel.keys, options.problem.words);  // refuses what is no key=value, or is given twice
  for (const std::string& word : options.problem.words) {
    const model::Key& key = find_key(kernel.keys, word.substr(0, word.find('=')));
    shared.keys.set(key.name, parse_value(key, word.substr(key.name.size() + 1)));
  }
  if (!options.problem.ranks.empty()) shared.layout.set("ranks", one_rank_count(options.problem.ranks));
  if (options.threads_given) shared.layout.set("threads", options.placement.threads);
  if (options.placement.ranks_per_node > 0)
    shared.layout.set("ranks_per_node", options.placement.ranks_per_node);
  if (!options.from.empty()) shared.layout.set("machine", options.from);
  return shared;
}

std::map<std::string, std::string> column_meanings(const ImportOptions& options) {
  std::map<std::string, std::string> meanings;
  for (const std::string& name : options.ignored) meanings[name] = "";
  for (const std::string& word : options.columns) {
    const std::size_t equals = word.rfind('=');
    if (equals == std::string::npos) throw UsageError(fmt::format("--column takes NAME=KEY, not '{}'", word));
    meanings[word.substr(0, equals)] = word.substr(equals + 1);
  }
  return meanings;
}

/// Adds what the definition and the file's format say of the table's columns, unless the user has spoken.
void add_known_meanings(tuner::timings::TimingsSource& source) {
  using tuner::timings::plain_name;
  const auto listed = source.tunable->known_columns();
  tuner::timings::Meanings known(listed.begin(), listed.end());
  known.insert(source.table.meanings.begin(), source.table.meanings.end());
  if (known.empty()) return;
  const tuner::timings::Meanings given = source.meanings;
  for (const tuner::timings::RawColumn& column : raw_columns(source.table)) {
    const auto is_given = [&](const auto& each) {
      return plain_name(each.first) == plain_name(column.heading);
    };
    const auto found = known.find(column.heading);
    if (found != known.end() && found->second != tuner::timings::problem_role &&
        std::ranges::none_of(given, is_given))
      source.meanings.insert(*found);
  }
}

/// The user may have completed an earlier one.
void write_definition(const std::string& path, const std::string& text, Terminal& terminal) {
  if (std::filesystem::exists(path) && formats::read_text(path) != text)
    throw UsageError(
        fmt::format("{} exists, and differs from the proposal; remove it, or name another file", path));
  formats::write_atomically(path, text);
  terminal.note("wrote " + path);
}

void import_timings(const ImportOptions& options) {
  Terminal terminal;
  if (!std::filesystem::exists(options.file) && std::filesystem::exists(options.problem.kernel))
    throw UsageError("the timings come first: catune import TIMINGS.csv KERNEL");
  if (options.file.ends_with(".yaml"))
    throw UsageError("the timings come first: catune import TIMINGS.csv PROGRAM.yaml");
  const std::string& name = options.problem.kernel;
  const bool proposes = needs_proposal(name, options.database);
  if (!proposes && !options.definition.empty())
    throw UsageError(fmt::format("--definition writes a proposed program file, and {} needs none", name));
  tuner::timings::TimingsSource source{.meanings = column_meanings(options), .is_proposed = proposes};
  if (!proposes) source.tunable = tuner::find_tunable(name, options.database);
  source.table = tuner::timings::open_timings(options.file, options.metric);
  source.table.skips_untimed = proposes;
  for (const std::string& note : source.table.notes) terminal.note(note);
  Proposal proposal;
  if (proposes) {
    const bool has_ranks = !options.problem.ranks.empty();
    proposal = propose_program(name, source.table, std::exchange(source.meanings, {}), options.problem.words,
                               has_ranks, options.database, terminal);
    source.tunable = proposal.tunable;
  }
  const tuner::SharedTunable& tunable = source.tunable;
  add_known_meanings(source);
  source.shared = shared_by_rows(options, tunable->kernel);
  if (proposal.lacks_ranks) source.shared.layout.set("ranks", Index{1});
  if (proposal.has_only_nodes && options.placement.ranks_per_node == 0) {
    terminal.note("no column counts the ranks, so taking one on each node; --ranks-per-node says otherwise");
    source.shared.layout.set("ranks_per_node", Index{1});
  }
  std::optional<tuner::Launcher> place;
  if (options.place_given) source.place = &place.emplace(options.placement);
  const model::Machine profile =
      tunable->has_plans() ? profile_or_generic(options, false, terminal) : model::Machine{};
  const std::vector<results::Trial> trials = timings_as_trials(source, profile, terminal);
  if (!options.definition.empty()) write_definition(options.definition, proposal.definition, terminal);
  if (options.dry_run)
    return terminal.print(fmt::format("{}would import {} of {}\n", proposal.text,
                                      counted(trials.size(), "trial"), tunable->kernel.name));
  results::Database database(options.database, results::Database::Access::write);
  const Index added = store_timings(source, trials, database);

  std::set<std::string> machines;
  for (const results::Trial& trial : trials) machines.insert(results::one_line(trial.where.machine));
  const Index known = std::ssize(trials) - added;
  terminal.print(fmt::format("{}imported {} of {} on {}{}\n", proposal.text, counted(added, "trial"),
                             tunable->kernel.name, fmt::join(machines, ", "),
                             known > 0 ? fmt::format("; the database had {} already", known) : ""));
  if (std::ranges::any_of(trials, [](const results::Trial& each) {
        return each.where.source == model::Source::oversubscribed;
      }))
    terminal.note(
        "some have more ranks than that place has cores, and go into no table; --from NAME names another "
        "machine");
}

}  // namespace

void declare_import(Command& command) {
  ImportOptions& o =
      command.define("import", import_timings, "Store timings that were measured elsewhere as trials",
                     "timings.csv nbody n=2048 --from frontier");
  command
      .text("timings", o.file, "TIMINGS.csv",
            "a row for each run, or a file of Extra-P; any new name may follow", true)
      .problem(o.problem)
      .text("--ranks", o.problem.ranks, "P", "unless a column has them")
      .text("--from", o.from, "NAME", "of the machine that they ran on, unless --on says where")
      .texts("--column", o.columns, "NAME=KEY",
             "what a column holds, such as problem, parameter or shift; may be repeated")
      .texts("--ignore", o.ignored, "NAME", "a column to pass over; may be repeated")
      .text("--metric", o.metric, "NAME", "that is the time, in a file of Extra-P")
      .text("--definition", o.definition, "FILE", "write the program file that is proposed for a new name")
      .flag("--dry-run", o.dry_run, "say what would be imported, and store nothing")
      .machine(o)
      .place(o);
}

}  // namespace catune::cli
