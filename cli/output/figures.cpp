#include <catune/cli/output/figures.hpp>

#include <fmt/format.h>

#include <catune/cli/output/answer.hpp>
#include <catune/model/error.hpp>
#include <catune/plots/drawing/chart.hpp>
#include <catune/plots/drawing/gnuplot.hpp>
#include <catune/plots/heat_map.hpp>
#include <catune/results/crossover.hpp>
#include <catune/results/tables/labels.hpp>

namespace catune::cli {
namespace {

using results::AlgorithmCurve;

std::vector<plots::Point> curve_points(const results::Timings& timings) {
  std::vector<plots::Point> points;
  for (const auto& [at, seconds] : timings) points.push_back({at, seconds});
  return points;
}

/// The case with only the problem keys on which the whole series agrees.
results::Case common_case(const std::vector<results::Ranking>& series) {
  std::vector<model::Settings> problems;
  problems.reserve(series.size());
  for (const results::Ranking& ranking : series) problems.push_back(tersely(ranking.where).problem);
  results::Case where = series.front().where;
  where.problem = results::shared_settings(problems);
  return where;
}

std::string crossovers_text(const std::string& key, const std::vector<AlgorithmCurve>& curves,
                            const std::string& source) {
  std::string text;
  for (const AlgorithmCurve& later : curves) {
    for (const AlgorithmCurve& earlier : curves) {
      const auto measured = results::overtakes_at(later.measured, earlier.measured);
      const auto predicted = results::overtakes_at(later.predicted, earlier.predicted);
      if (!measured && !predicted) continue;
      const auto where = [&](const std::optional<double>& at) {
        return at ? fmt::format("at {}={:.3g}", key, *at) : "nowhere";
      };
      text += fmt::format("{} overtakes {} {}{} (predicted)\n", later.algorithm, earlier.algorithm,
                          source.empty() ? "" : fmt::format("{} ({}), and ", where(measured), source),
                          where(predicted));
    }
  }
  return text;
}

}  // namespace

void check_heat_map(const std::string& path, const ProblemOptions& given, const model::Kernel& kernel) {
  if (path.empty()) return;
  if (given.ranks.empty() || model::parse_ranks(given.ranks).size() > 1)
    throw model::UsageError("a heat map shows one count of --ranks");
  if (std::ranges::count(kernel.keys, model::Role::replication, &model::Key::role) < 2)
    throw model::UsageError(
        fmt::format("a heat map needs two replication factors, and {} has not", kernel.name));
  plots::check_figure_path(path);
}

void draw_heat_map(const std::string& path, const model::Kernel& kernel, results::Ranking ranking,
                   Terminal& terminal) {
  if (path.empty()) return;
  const auto factors_of = [&](const results::Candidate& candidate) {
    std::vector<std::string> names;
    for (const model::Key& key : kernel.keys) {
      if (key.role == model::Role::replication && candidate.config.has(key.name)) names.push_back(key.name);
    }
    return names;
  };
  std::erase_if(ranking.candidates, [&](const results::Candidate& each) {
    return factors_of(each).size() < 2 || !each.failure.empty();
  });
  if (ranking.candidates.empty())
    throw model::UsageError("a heat map needs a configuration with two replication factors");
  const std::vector<std::string> keys = factors_of(ranking.candidates.front());
  ranking.where = tersely(ranking.where);
  write_figure(plots::heat_map_figure(ranking, keys[0], keys[1]), path);
  terminal.note("wrote " + path);
}

void draw_curves(const std::string& path, const std::string& key, const std::vector<results::Ranking>& series,
                 Terminal& terminal) {
  const results::Case where = common_case(series);
  const std::string source = results::sources_label(series);
  const std::vector<AlgorithmCurve> curves = results::curves_along(key, series);
  plots::Chart chart{
      results::problem_label(where),
      fmt::format("On {}, {}. Lines are predicted{}.", where.machine, results::layout_label(where),
                  source.empty() ? "" : ", and points are " + source),
      key, "seconds", "algorithm"};
  for (const AlgorithmCurve& curve : curves) {
    const std::size_t number = chart.traces.size();
    chart.traces.push_back({curve.algorithm,
                            {.colour = plots::distinct_colours[number % plots::distinct_colours.size()],
                             .marker = 5 + 2 * static_cast<int>(number % 5)},
                            curve_points(curve.measured),
                            curve_points(curve.predicted)});
  }
  write_figure(chart_figure(chart), path);
  terminal.note("wrote " + path);
  terminal.print(fmt::format("\n{}\n{}", heading(where), crossovers_text(key, curves, source)));
}

}  // namespace catune::cli
