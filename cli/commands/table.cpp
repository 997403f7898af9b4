// catune table: prints or writes the best configuration of each tuned case.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <catune/cli/commands/all.hpp>
#include <catune/cli/output/answer.hpp>
#include <catune/cli/prediction.hpp>
#include <catune/formats/atomic_file.hpp>
#include <catune/formats/text/text.hpp>
#include <catune/model/error.hpp>
#include <catune/model/keys/shape.hpp>
#include <catune/results/database/file_lock.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/tuner/program/program.hpp>
#include <catune/tuner/search/table_update.hpp>

namespace catune::cli {
namespace {

namespace fs = std::filesystem;
using model::UsageError;
using results::Database;
using results::Table;

struct TableOptions : MachineOptions {
  ProblemOptions problem;  ///< to predict; none if its kernel is empty
  double node_memory_bytes = 0;
  std::string output;
  bool replace = false;
  bool json = false;
};

/// The output file's present table if it `keeps` that, or else an empty one. Throws if the file is no table.
Table kept_table(const TableOptions& options, bool keeps) {
  if (!fs::is_regular_file(options.output)) return {};
  try {
    const std::string text = formats::read_text(options.output);
    if (text.find_first_not_of(" \t\n") == std::string::npos) return {};
    if (keeps) return results::read_table(text, options.output);
    results::check_replaceable(text, options.output);
    return {};
  } catch (const std::invalid_argument& error) {
    throw UsageError(fmt::format("{} (the file was left as it is)", error.what()));
  }
}

std::string merge_text(const results::MergeCounts& counts) {
  std::vector<std::string> parts;
  const auto add = [&](Index count, std::string_view what) {
    if (count > 0) parts.push_back(fmt::format("{} {}", count, what));
  };
  add(counts.added, "added");
  add(counts.replaced, "renewed");
  add(counts.untouched, "kept");
  add(counts.newer, "kept as newer than the database's");
  add(counts.faster, "kept as faster than all that the database ran");
  add(counts.dropped, "dropped, which a program's definition does not allow");
  add(counts.refuted, "dropped, which gave a wrong result");
  return parts.empty() ? "" : fmt::format(": {}", fmt::join(parts, ", "));
}

/// A table for people to read, without the descriptions of machines and programs.
Table shown_table(const TableOptions& options, bool is_terse) {
  const Database database(options.database, Database::Access::read);
  const std::vector<results::Ranking> rankings =
      results::rankings(tuner::trials_within(database, options.node_memory_bytes));
  return results::best_table(is_terse ? tersely(rankings) : rankings);
}

/// Adds the best predicted configuration on each count, and returns what became of them.
std::string add_predictions(Table& table, const TableOptions& options, bool is_terse, Terminal& terminal) {
  if (options.problem.ranks.empty()) throw UsageError("--ranks is required with a problem to predict");
  const tuner::Problem problem = read_problem(options.problem, options.database, terminal);
  const std::vector<Index> counts = checked_counts(model::parse_ranks(options.problem.ranks), problem);
  tuner::Predictor predictor = predictor_for(problem, options, terminal);
  const model::Machine profile = predictor.machine;
  if (options.node_memory_bytes > 0) predictor.limit_memory(options.node_memory_bytes);
  const auto* program = dynamic_cast<const tuner::program::Program*>(problem.tunable.get());
  Index added = 0;
  const std::vector<Answer> answers = predict_counts(problem, counts, predictor, options, false, terminal);
  for (const Answer& answer : answers) {
    results::Ranking ranking{answer.where, answer.forecast.candidates};
    results::Case& where = ranking.where;
    where.input_digest = problem.files->digest();
    const bool is_of_profile = where.machine == predictor.machine.name;
    if (is_of_profile) {
      where.machine = profile.name;
      where.machine_id = profile.target_id.empty() ? "named " + profile.name : profile.target_id;
    } else if (!options.machine.empty() && where.machine != profile.name &&
               where.machine_id != profile.target_id) {
      throw UsageError(
          fmt::format("the trials of {} on {} have no recorded messages and words to price on {}",
                      where.kernel, where.machine, profile.name));
    }
    Table described{.machines = {{where.machine, where.machine_id, where.threads}}};
    if (is_of_profile) described.machines.front().profile = results::for_look_ups(profile);
    if (program != nullptr) described.programs[where.kernel] = program->text;
    results::TableEntry entry = predicted_entry(is_terse ? tersely(ranking) : ranking);
    if (program == nullptr && !where.input_digest.empty())
      entry.shape = unsaid_sizes(problem.kernel, problem.settings, *problem.files);
    added += add_prediction(table, std::move(entry), described) ? 1 : 0;
  }
  const Index kept = std::ssize(answers) - added;
  return fmt::format(": {} predicted{}", added,
                     kept > 0 ? fmt::format(", {} kept as they have run", kept) : "");
}

void make_table(const TableOptions& options) {
  Terminal terminal;
  const fs::path output = options.output;
  const std::string extension =
      output.empty() && options.json ? ".json" : results::lower_case(output.extension().string());
  if (!output.empty() && extension.empty())
    throw UsageError(
        fmt::format("{} has no extension; choose from: .yaml, .json, .csv, .md, .h", options.output));

  const bool is_read_back = extension == ".yaml" || extension == ".yml" || extension == ".json";
  std::optional<results::FileLock> lock;
  Table table;
  std::string changes;
  const bool predicts = !options.problem.kernel.empty();
  if (!predicts && (!options.problem.ranks.empty() || !options.machine.empty() || options.place_given ||
                    options.threads_given || options.placement.ranks_per_node > 0))
    throw UsageError(
        "--ranks, --machine and the layout go with a problem to predict: catune table KERNEL KEY=VALUE...");
  if (is_read_back || extension == ".h") {
    if (is_read_back && !output.empty() && !lock.emplace(output).held())
      terminal.note(
          fmt::format("{} cannot be locked, so let only one command write it at a time", options.output));
    table = kept_table(options, is_read_back && !options.replace);
    for (const std::string& warning : table.warnings) terminal.note("warning: " + warning);
    const auto exceeds = [&](const results::TableEntry& each) {
      return options.node_memory_bytes > 0 &&
             each.memory_bytes * static_cast<double>(each.where.ranks_per_node) > options.node_memory_bytes;
    };
    if (const auto dropped = std::erase_if(table.entries, exceeds); dropped > 0)
      terminal.note(fmt::format("dropping {} of the file's entries, beyond --node-memory", dropped));
    const bool merges = !table.entries.empty();
    if (!predicts)
      changes = merge_text(update_table(table, options.database, terminal, options.node_memory_bytes));
    if (!merges) changes.clear();
  } else if (!predicts) {
    table = shown_table(options, extension.empty());
  }
  if (predicts) changes = add_predictions(table, options, extension.empty(), terminal);
  if (table.entries.empty())
    terminal.note(
        fmt::format("{} has no finished trial on cores of its own, so the table is empty", options.database));
  if (output.empty()) return terminal.print(write_table(table, extension));
  formats::write_atomically(output, write_table(table, extension, output.stem().string()));
  terminal.note("wrote " + options.output + changes);
}

}  // namespace

void declare_table(Command& command) {
  TableOptions& o = command.define(
      "table", make_table, "Print or write the best configuration of each tuned case", "-o best.yaml");
  command
      .text("kernel", o.problem.kernel, "KERNEL",
            "or a program: write its predictions in place of the trials")
      .texts("keys", o.problem.words, "KEY=VALUE", "the problem to predict")
      .text("--ranks", o.problem.ranks, "LIST", "to predict for")
      .memory(o.node_memory_bytes)
      .output(o.output, ".yaml, .json, .csv, .md, or .h for a C header")
      .flag("--replace", o.replace, "drop the file's entries, which a .yaml or .json table otherwise keeps")
      .machine(o)
      .place(o)
      .json(o.json);
}

}  // namespace catune::cli
