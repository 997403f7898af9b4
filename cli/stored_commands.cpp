// table, best and report.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include <catune/cli/choices.hpp>
#include <catune/cli/commands.hpp>
#include <catune/cli/terminal.hpp>
#include <catune/formats/atomic_file.hpp>
#include <catune/formats/text.hpp>
#include <catune/model/error.hpp>
#include <catune/model/json.hpp>
#include <catune/model/machine_file.hpp>
#include <catune/plots/report.hpp>
#include <catune/results/labels.hpp>
#include <catune/tuner/choice.hpp>
#include <catune/tuner/profiles.hpp>

namespace catune::cli {
namespace {

namespace fs = std::filesystem;
using results::Database;
using results::Ranking;

std::vector<Ranking> terse_rankings(const Database& database) {
  std::vector<Ranking> all = results::rankings(database.all_trials());
  for (Ranking& ranking : all) ranking = tersely(ranking);
  return all;
}

/// The plane around a tuned problem: its size against the ranks.
std::optional<plots::RegimeMap> map_around(const results::Case& where, const model::Machine& machine) {
  constexpr Index reach = 16;
  constexpr Index points = 32;
  const model::Kernel& kernel = model::find_kernel(where.kernel);
  for (const std::string& key : kernel.size_keys) {
    if (!where.problem.has(key)) continue;
    const Index size = std::max<Index>(where.problem.integer(key), 1);
    const auto largest =
        static_cast<Index>(std::min(static_cast<double>(size * reach), find_key(kernel.keys, key).most));
    const Index most_ranks = reach * std::max(machine.probed_ranks, where.ranks);
    return regime_map(
        {&kernel,
         {where.problem},
         fmt::format("{}={}:{}", key, model::ceil_div(size, reach), largest),
         fmt::format("ranks={}:{}", std::max<Index>(Index{1} << model::tree_depth(most_ranks) >> 10, 2),
                     most_ranks)},
        points, {machine});
  }
  return std::nullopt;
}

/// The trials of a database, with maps and the profiles that they were tuned with, or else `given`.
plots::Report database_report(const Database& database, const std::optional<model::Machine>& given,
                              Terminal& terminal) {
  plots::Report report{terse_rankings(database)};
  std::set<std::string> seen;

  // Cases are in the order of their ranks, so the last of a series has the most.
  const std::vector<Ranking>& all = report.rankings;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const results::Case& where = all[i].where;
    if (i + 1 < all.size() && results::same_series(where, all[i + 1].where)) continue;
    const std::optional<model::Machine> machine = given ? given : tuner::used_profile(database, where);
    if (machine && seen.insert(write_machine(*machine)).second) report.profiles.push_back(*machine);
    try {
      if (const auto map = map_around(where, machine.value_or(model::Machine{}))) report.maps.push_back(*map);
    } catch (const std::invalid_argument& error) {
      terminal.note(fmt::format("no map of {}: {}", results::problem_label(where), error.what()));
    }
  }
  return report;
}

}  // namespace

void table(const Options& options) {
  Terminal terminal;
  const Database database(options.database, Database::Access::read);
  const bool to_terminal = options.output.empty() && !options.json;
  const results::Table table =
      results::best_table(to_terminal ? terse_rankings(database) : results::rankings(database.all_trials()));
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

void report(const Options& options) {
  Terminal terminal;
  const std::string output = options.output.empty() ? "report.html" : options.output;
  const bool has_database = options.database != Options{}.database || fs::exists(options.database);
  std::optional<model::Machine> given;
  if (!options.machine.empty()) {
    given = tuner::load_profile(options.machine);
  } else if (!has_database && fs::exists(tuner::default_profile_file)) {
    given = tuner::load_profile(tuner::default_profile_file);
  }
  formats::check_writable(output);

  plots::Report report;
  if (has_database || !given)
    report = database_report({options.database, Database::Access::read}, given, terminal);
  if (given) report.profiles = {*given};
  formats::write_atomically(output, report_html(report));
  terminal.note("wrote " + output);
}

}  // namespace catune::cli
