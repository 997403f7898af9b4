// catune map: draws a regime map.
#include <fmt/format.h>

#include <catune/cli/commands/all.hpp>
#include <catune/cli/output/maps.hpp>
#include <catune/model/error.hpp>
#include <catune/plots/drawing/gnuplot.hpp>

namespace catune::cli {
namespace {

constexpr Index exact_points = 16;

struct MapOptions : MachineOptions {
  ProblemOptions problem;
  tuner::MapRequest map;
  std::vector<std::string> rivals;
  Index points = 0;
  bool quick = false;
  MapStyle style{.marks_cases = true};
  std::string title;
  Index width = plots::RegimeMap{}.width, height = 0;
  std::string output;
};

/// Each of several workloads gets the keys that it has, and those that begin with its name, as in nbody.c=4.
/// A key that none has goes to all, to be refused.
model::Request own_request(const tuner::Tunable& one, const std::vector<tuner::SharedTunable>& all,
                           const std::vector<std::string>& words) {
  if (all.size() == 1) return parse_request(one.kernel.keys, words);
  const std::string prefix = one.kernel.name + '.';
  std::vector<std::string> own;
  for (const std::string& word : words) {
    const auto takes = [&](const auto& tunable) {
      return word.starts_with(tunable->kernel.name + '.') ||
             std::ranges::count(tunable->kernel.keys, word.substr(0, word.find('=')), &model::Key::name) > 0;
    };
    if (takes(&one) || std::ranges::none_of(all, takes))
      own.push_back(word.substr(word.starts_with(prefix) ? prefix.size() : 0));
  }
  try {
    return parse_request(one.kernel.keys, own);
  } catch (const model::UsageError& error) {
    throw model::UsageError(fmt::format("{}: {}", one.kernel.name, error.what()));
  }
}

void draw_map(const MapOptions& options) {
  Terminal terminal;
  const tuner::SharedTunable tunable = tuner::find_tunable(options.problem.kernel, options.database);
  std::vector<tuner::SharedTunable> all{tunable};
  for (const std::string& name : options.rivals) {
    const tuner::SharedTunable rival = tuner::find_tunable(name, options.database);
    if (std::ranges::any_of(all, [&](const auto& each) { return each->kernel.name == rival->kernel.name; }))
      throw model::UsageError(fmt::format("{} is on the map twice", rival->kernel.name));
    all.push_back(rival);
  }
  tuner::MapRequest wanted = options.map;
  wanted.request = own_request(*tunable, all, options.problem.words);
  wanted.points = options.points > 0 ? options.points : options.style.exact ? exact_points : wanted.points;
  if (!options.problem.ranks.empty()) wanted.ranks = one_rank_count(options.problem.ranks);
  const std::string output = options.output.empty() ? "map.svg" : options.output;
  plots::check_figure_path(output);
  MapStyle style = options.style;
  style.refines = !options.quick;
  style.is_picture = !plots::is_table_path(output);
  const tuner::Predictor predictor = tunable->predictor(options, terminal);
  std::vector<Rival> rivals;
  for (const tuner::SharedTunable& rival : std::span(all).subspan(1)) {
    const bool is_priced_alike = rival->has_plans() && tunable->has_plans();
    rivals.push_back({rival, own_request(*rival, all, options.problem.words),
                      is_priced_alike ? predictor : rival->predictor(options, terminal)});
  }
  plots::RegimeMap map = regime_map(*tunable, wanted, predictor, options, style, rivals);
  if (!options.title.empty()) map.title = options.title;
  map.width = options.width;
  map.height = options.height;
  write_map(map, output);
  if (!map.is_settled)
    terminal.note("refining ran out of its budget, so some cells may differ from predict; see --exact");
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
      .text("--x", o.map.x, "KEY=LO:HI", "a problem key, ranks, latency_factor or bandwidth_factor", true)
      .text("--y", o.map.y, "KEY=LO:HI", "likewise", true)
      .text("--ranks", o.problem.ranks, "P", "unless ranks is an axis")
      .texts("--versus", o.rivals, "KERNEL", "another workload with the same axes; may be repeated")
      .text("--regions", o.map.regions, "winner|limit|KEY",
            "the best algorithm, what stops a program from scaling, or the best value of a key")
      .text("--colours", o.style.colours, "margin|gain|bound|KEY",
            "the lead over the next region, the gain over c = 1, the words over their lower bound, or a key "
            "(default: the largest factor)")
      .count("--colours-up-to", o.style.colours_up_to, 2, model::most_ranks,
             "a fixed scale, for several maps to share")
      .real("--tie", o.style.tie, 1,
            "merge winners this close (default 0.03 in a picture of calibrated times)")
      .text("--title", o.title, "TEXT", "in place of the problem")
      .count("--width", o.width, 400, 4000, "in pixels (default 700)")
      .count("--height", o.height, 360, 4000, "likewise (default about 530)")
      .count("--points", o.points, 2, 1024,
             "along each axis (default 64, or 16 if exact); ranks double instead")
      .flag("--quick", o.quick, "price no cell as predict does")
      .flag("--exact", o.style.exact, "price each cell as predict does, which is slow")
      .output(o.output, ".svg, .png, .pdf or .csv (default map.svg)");
}

}  // namespace catune::cli
