// catune map: draws a regime map.
#include <catune/cli/commands/all.hpp>
#include <catune/cli/output/maps.hpp>
#include <catune/plots/drawing/gnuplot.hpp>

namespace catune::cli {
namespace {

struct MapOptions : MachineOptions {
  ProblemOptions problem;
  tuner::MapRequest map;
  MapStyle style{.marks_cases = true};
  std::string title;
  Index width = plots::RegimeMap{}.width, height = 0;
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
  MapStyle style = options.style;
  style.is_picture = !plots::is_table_path(output);
  plots::RegimeMap map = regime_map(*tunable, wanted, tunable->predictor(options, terminal), options, style);
  if (!options.title.empty()) map.title = options.title;
  map.width = options.width;
  map.height = options.height;
  write_map(map, output);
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
      .text("--regions", o.map.regions, "winner|limit|KEY",
            "the best algorithm, what stops a program from scaling, or the best value of a key")
      .text("--colours", o.style.colours, "margin|gain|KEY",
            "the lead over the next region, the gain over c = 1, or a key (default: the largest factor)")
      .count("--colours-up-to", o.style.colours_up_to, 2, model::most_ranks,
             "a fixed scale, for several maps to share")
      .real("--tie", o.style.tie, 1,
            "merge winners this close (default 0.03 in a picture of calibrated times)")
      .text("--title", o.title, "TEXT", "in place of the problem")
      .count("--width", o.width, 400, 4000, "in pixels (default 700)")
      .count("--height", o.height, 360, 4000, "likewise (default about 530)")
      .count("--points", o.map.points, 2, 1024, "along each axis (default 64); ranks double instead")
      .output(o.output, ".svg, .png, .pdf or .csv (default map.svg)");
}

}  // namespace catune::cli
