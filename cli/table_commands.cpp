// table and best.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include <catune/cli/choices.hpp>
#include <catune/cli/commands.hpp>
#include <catune/cli/terminal.hpp>
#include <catune/formats/atomic_file.hpp>
#include <catune/formats/text.hpp>
#include <catune/model/error.hpp>
#include <catune/model/json.hpp>
#include <catune/results/labels.hpp>
#include <catune/tuner/choice.hpp>

namespace catune::cli {

namespace fs = std::filesystem;
using results::Database;

void table(const Options& options) {
  Terminal terminal;
  const Database database(options.database, Database::Access::read);
  const bool to_terminal = options.output.empty() && !options.json;
  const std::vector<results::Ranking> rankings = results::rankings(database.all_trials());
  const results::Table table = results::best_table(to_terminal ? tersely(rankings) : rankings);
  if (table.entries.empty())
    terminal.note(
        fmt::format("{} has no finished trial on cores of its own, so the table is empty", options.database));
  if (options.output.empty()) return terminal.print(write_table(table, options.json ? ".json" : ""));

  const std::string extension = fs::path(options.output).extension();
  if (extension.empty())
    throw model::UsageError(
        fmt::format("{} has no extension; choose from: .yaml, .json, .csv, .md", options.output));
  formats::write_atomically(options.output, write_table(table, extension));
  terminal.note("wrote " + options.output);
}

void best(const Options& options) {
  Terminal terminal;
  const results::Table table = results::read_table(formats::read_text(options.file), options.file);
  const tuner::Problem problem = read_problem(options, terminal);
  results::Query query{.ranks = one_rank_count(options)};
  if (options.threads_given) query.threads = options.placement.threads;
  if (options.placement.ranks_per_node > 0)
    query.ranks_per_node = std::min(query.ranks, options.placement.ranks_per_node);
  const tuner::Target target(options.placement);
  if (options.place_given) query.machine = target.name();

  tuner::Progress silent;
  const tuner::Judge judge = make_judge(options, silent);
  const tuner::Choice choice =
      choose_from(table, problem, query, options.place_given ? target.id() : "", judge);
  if (options.json || options.format == "json") {
    return terminal.print(model::dump({{"config", choice.config}, {"match", choice.match}}) + '\n');
  }
  if (options.format == "env") {
    // Names and values have passed the kernel's own keys, so they hold nothing that a shell would expand.
    for (auto [name, value] : choice.config) {
      std::transform(name.begin(), name.end(), name.begin(),
                     [](unsigned char letter) { return std::toupper(letter); });
      terminal.print(fmt::format("CATUNE_{}={}\n", name, model::to_string(value)));
    }
    return terminal.print(fmt::format("CATUNE_MATCH={}\n", choice.match));
  }
  terminal.print(to_string(choice.config) + '\n');
  terminal.note(choice.entry == nullptr
                    ? fmt::format("model: no entry suits, so this is predicted for {}", judge.machine.name)
                    : fmt::format("{}: {} ({})", choice.match, heading(choice.entry->where),
                                  name_of(choice.entry->source)));
}

}  // namespace catune::cli
