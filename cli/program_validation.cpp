#include <catune/cli/program_validation.hpp>

#include <catune/cli/output/program_scaling_answer.hpp>
#include <catune/cli/tuning.hpp>
#include <catune/plots/drawing/chart.hpp>
#include <catune/plots/drawing/gnuplot.hpp>
#include <catune/tuner/program/program.hpp>

namespace catune::cli {
namespace {

/// Searches as `tune --resume` does, so that what has run does not run again.
void tune_missing(const tuner::Problem& problem, std::span<const Index> counts, LaunchOptions options,
                  Index trials, Terminal& terminal) {
  options.json = true;  // only the scores are printed
  TuningSession session(options, Counted::ranks, terminal);
  std::vector<Layouts> searches;
  for (const Index ranks : counts) searches.push_back(session.check(problem, ranks));
  for (const Layouts& layouts : searches)
    require_winner(session.tune(problem, layouts, {.trials = trials, .resume = true}));
}

plots::Figure held_out_figure(const tuner::HeldOutScores& scores) {
  plots::Chart chart{results::problem_label(scores.where),
                     "predictions of runs that were left out of the fit",
                     fmt::format("{} (s)", name_of(scores.where.source)), "predicted (s)", "left out"};
  plots::Trace exact{"exact", {plots::faint_ink, 0, true, 1}};
  for (const auto& [name, all] :
       {std::pair("configurations", &scores.configs), {"rank counts", &scores.counts}}) {
    const std::size_t place = chart.traces.size();
    plots::Trace trace{name, {plots::distinct_colours.at(place), plots::distinct_markers.at(place)}};
    for (const tuner::HeldOut& each : *all) {
      trace.points.push_back({each.seconds, each.predicted.seconds.total});
      exact.line.push_back({each.seconds, each.seconds});
    }
    if (!all->empty()) chart.traces.push_back(std::move(trace));
  }
  const auto [least, most] = std::ranges::minmax(exact.line, {}, &plots::Point::x);
  exact.line = {least, most};
  chart.traces.push_back(std::move(exact));
  return chart_figure(chart);
}

}  // namespace

void validate_program(const ProblemOptions& given, const LaunchOptions& options, Index trials,
                      bool stored_only, const std::string& output) {
  Terminal terminal;
  if (!output.empty()) plots::check_figure_path(output);
  const tuner::Problem problem = read_problem(given, options.database, terminal);
  const std::vector<Index> counts =
      given.ranks.empty() ? std::vector<Index>{} : model::parse_ranks(given.ranks);
  problem.tunable->require(tuner::Capability::validation);
  const auto& program = dynamic_cast<const tuner::program::Program&>(*problem.tunable);
  if (!stored_only && !counts.empty() && program.definition->can_run() && !program.home.empty())
    tune_missing(problem, counts, options, trials, terminal);
  const tuner::HeldOutScores scores = score_held_out(problem, counts, options, terminal);
  terminal.print(options.json ? held_out_json(scores) : held_out_text(scores));
  if (output.empty()) return;
  write_figure(held_out_figure(scores), output);
  terminal.note("wrote " + output);
}

}  // namespace catune::cli
