// catune map: draws a regime map.
#include <catune/cli/commands/all.hpp>
#include <catune/cli/output/figures.hpp>
#include <catune/plots/drawing/gnuplot.hpp>

namespace catune::cli {
namespace {

struct MapOptions : MachineOptions {
  ProblemOptions problem;
  tuner::MapRequest map;
  std::string output;
};

void draw_map(const MapOptions& options) {
  Terminal terminal;
  const tuner::SharedTunable tunable = tuner::find_tunable(options.problem.kernel, options.database);
  tuner::MapRequest wanted = options.map;
  wanted.request = parse_request(tunable->kernel.keys, options.problem.words);
  if (!options.problem.ranks.empty()) wanted.ranks = one_rank_count(options.problem.ranks);
  const std::string output = options.output.empty() ? "map.svg" : options.output;
  plots::check_figure_path(output);
  write_map(regime_map(*tunable, wanted, tunable->predictor(options, terminal), options), output);
  terminal.note("wrote " + output);
}

}  // namespace

void declare_map(Command& command) {
  MapOptions& o = command.define("map", draw_map, "Draw which algorithm and which c win where",
                                 "nbody --x n=256:1e6 --y ranks=4:4096 -o map.png");
  command.problem(o.problem)
      .cost_model(o)
      .cost(o)
      .machine(o)
      .place(o)
      .text("--x", o.map.x, "KEY=LO:HI", "a problem key, or ranks", true)
      .text("--y", o.map.y, "KEY=LO:HI", "likewise", true)
      .text("--ranks", o.problem.ranks, "P", "unless ranks is an axis")
      .choice("--regions", o.map.regions, {"winner", "limit"},
              "the best configuration, or what stops a program from scaling")
      .count("--points", o.map.points, 2, 1024, "along each axis (default 64); ranks double instead")
      .output(o.output, ".svg, .png, .pdf or .csv (default map.svg)");
}

}  // namespace catune::cli
