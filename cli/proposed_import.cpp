#include <catune/cli/proposed_import.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/error.hpp>
#include <catune/tuner/program/program.hpp>
#include <catune/tuner/timings/proposal.hpp>

namespace catune::cli {
namespace {

namespace timings = tuner::timings;
using model::program::Definition;

std::optional<Definition> stored_definition(const std::string& name, const std::string& database) {
  const auto opened = tuner::existing_database(database);
  const auto programs = opened ? opened->programs() : std::map<std::string, std::string>{};
  if (!programs.contains(name)) return std::nullopt;
  return model::program::read_definition(programs.at(name), "the database's definition of " + name);
}

/// Beside the roles, a meaning is one that a column has with any program.
void check_meanings(const timings::Meanings& given) {
  for (const auto& [heading, meaning] : given) {
    if (meaning == timings::problem_role || meaning == timings::parameter_role ||
        timings::column_named(meaning, {}) || timings::column_named("total " + meaning, {}) ||
        meaning.starts_with("region_"))
      continue;
    throw model::UsageError(model::unknown_name(
        "role", meaning,
        {"problem", "parameter", "repetition", "seconds", "compute", "shift", "collective", "idle", "region",
         "ranks", "nodes", "ranks_per_node", "threads", "machine", "failure", "success", "ignore"}));
  }
}

std::string roles_text(std::span<const timings::ColumnRole> roles) {
  const std::vector<const timings::RawColumn*> grid = grid_of(roles);
  std::vector<Row> rows{{"column", "taken as", "because"}};
  for (const timings::ColumnRole& role : roles) {
    rows.push_back({results::one_line(role.column->heading),
                    role.meaning == "total" ? "seconds" : role.meaning,
                    std::ranges::count(grid, role.column) > 0 ? "a side of the grid of ranks" : role.reason});
  }
  return columns(rows, 3) + "To correct one, import again with --column NAME=ROLE.\n\n";
}

}  // namespace

bool needs_proposal(const std::string& name, const std::string& database) {
  if (results::built_in_kernel(name) != nullptr || name.find_first_of("./") != std::string::npos)
    return false;
  const std::optional<Definition> stored = stored_definition(name, database);
  return !stored || !stored->can_run();
}

Proposal propose_program(const std::string& name, const timings::TimingsText& table,
                         const timings::Meanings& given, std::span<const std::string> words, bool has_ranks,
                         const std::string& database, Terminal& terminal) {
  check_meanings(given);
  const std::optional<Definition> earlier = stored_definition(name, database);
  timings::Meanings known = earlier ? timings::roles_in(*earlier) : timings::Meanings{};
  known.insert(table.meanings.begin(), table.meanings.end());
  const std::vector<timings::RawColumn> raw = raw_columns(table);
  const std::vector<timings::ColumnRole> roles = guess_roles(raw, given, known, has_ranks, table.path);

  model::Settings constants;
  for (const std::string& word : words) {
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos)
      throw model::UsageError(fmt::format("'{}' is not of the form key=value", word));
    constants.set(word.substr(0, equals), word.substr(equals + 1));
  }
  Proposal made{.definition = proposed_definition(name, roles, constants, earlier ? &*earlier : nullptr),
                .text = roles_text(roles)};
  made.tunable =
      tuner::program::read_program(made.definition, "the definition proposed for " + table.path.string(), {});
  const auto has = [&](std::string_view meaning) {
    return std::ranges::count(roles, meaning, &timings::ColumnRole::meaning) > 0;
  };
  made.lacks_ranks = !has_ranks && !has("ranks") && !has("nodes");
  made.has_only_nodes = !has_ranks && !has("ranks") && has("nodes") && !has("ranks_per_node");
  if (made.lacks_ranks)
    terminal.note("no column counts the ranks, so taking 1; give --ranks, or --column NAME=ranks");
  if (earlier && earlier->digest() != model::program::read_definition(made.definition, name).digest())
    terminal.note(
        fmt::format("these are other keys than {} had, so its earlier trials no longer count", name));
  return made;
}

}  // namespace catune::cli
