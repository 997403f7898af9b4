// catune bound: derives the lower bounds on communication from a loop nest.
#include <fmt/format.h>

#include <catune/cli/commands/all.hpp>
#include <catune/model/bounds/nest_bounds.hpp>
#include <catune/model/keys/json.hpp>

namespace catune::cli {
namespace {

using model::LoopNest;
using model::NestBound;
using model::NestBounds;

struct BoundOptions {
  std::string statement;
  std::vector<std::string> ranges;
  std::string ranks;
  std::optional<double> memory_words;
  double share = 1;
  bool json = false;
};

constexpr std::string_view caveat =
    "for even work, with no iteration done twice, from one copy of each array";

model::Json bound_json(const NestBound& bound, const LoopNest& nest) {
  model::Json tile = model::Json::object();
  for (std::size_t i = 0; i < nest.loops.size(); ++i) tile[nest.loops[i].name] = bound.tile.sides[i];
  return {{"messages", bound.traffic.messages},
          {"words", bound.traffic.words},
          {"growth", to_string(bound.touched, nest)},
          {"tile", tile},
          {"tile_words", bound.tile.entries}};
}

std::string json_answer(const NestBounds& bounds, const LoopNest& nest, Index ranks) {
  const model::Json answer{
      {"format", 1},
      {"ranks", ranks},
      {"iterations", nest.iterations()},
      {"one_copy_words", nest.entries() / static_cast<double>(ranks)},
      {"at_any_memory", bound_json(bounds.at_any_memory, nest)},
      {"in_memory", bounds.in_memory ? bound_json(*bounds.in_memory, nest) : model::Json()},
      {"largest_useful_c", bounds.largest_useful_c},
      {"caveat", caveat}};
  return model::dump(answer, 2) + '\n';
}

Row row_of(const std::string& memory, const NestBound& bound, const LoopNest& nest) {
  std::vector<std::string> sides;
  for (std::size_t i = 0; i < nest.loops.size(); ++i)
    sides.push_back(fmt::format("{}={:.0f}", nest.loops[i].name, bound.tile.sides[i]));
  return {memory, to_string(bound.touched, nest), fmt::to_string(fmt::join(sides, " ")),
          fmt::format("{:.4g}", bound.traffic.words), fmt::format("{:.4g}", bound.traffic.messages)};
}

void derive_bounds(const BoundOptions& options) {
  Terminal terminal;
  LoopNest nest = model::read_loop_nest(options.statement, options.ranges);
  nest.share = options.share;
  const Index ranks = one_rank_count(options.ranks);
  const NestBounds bounds = model::bounds_of(nest, ranks, options.memory_words);
  if (options.json) return terminal.print(json_answer(bounds, nest, ranks));

  std::vector<Row> rows{{"memory M", "growth of the words", "tile", "words W", "messages S"},
                        row_of("any", bounds.at_any_memory, nest)};
  if (options.memory_words && bounds.in_memory)
    rows.push_back(row_of(fmt::format("{:.10g}", *options.memory_words), *bounds.in_memory, nest));
  terminal.print(
      fmt::format("{:.4g} iterations on {}; one copy of the arrays takes {:.4g} words of each\n\n{}\n"
                  "largest useful c: {:.3g}\nThe mean rank sends at least W and the busiest S,\n{}.\n"
                  "Growth has no constant, and counts a rank's own share too.\n",
                  nest.iterations(), counted(ranks, "rank"), nest.entries() / static_cast<double>(ranks),
                  columns(rows, 3), bounds.largest_useful_c, caveat));
}

}  // namespace

void declare_bound(Command& command) {
  BoundOptions& o =
      command.define("bound", derive_bounds, "Derive the lower bounds on communication from a loop nest",
                     "'C[i,j] += A[i,k] * B[k,j]' i=8192 j=8192 k=8192 --ranks 4096 --memory-words 1e5");
  command.text("statement", o.statement, "STATEMENT", "the body of the loops, in quotes", true)
      .texts("ranges", o.ranges, "LOOP=N", "the range of each loop")
      .text("--ranks", o.ranks, "P", "the number of ranks", true)
      .real("--memory-words", o.memory_words, 1e18, "of each rank; an entry of an array is a word")
      .keyed({.name = "--share",
              .type = model::Type::real,
              .help = "of the iterations that are carried out, as under a cutoff (default 1)",
              .most = 1},
             "F", o.share)
      .json(o.json);
}

}  // namespace catune::cli
