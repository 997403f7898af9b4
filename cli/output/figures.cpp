#include <catune/cli/output/figures.hpp>

#include <fmt/format.h>

#include <catune/cli/output/answer.hpp>
#include <catune/model/error.hpp>
#include <catune/plots/drawing/chart.hpp>
#include <catune/plots/drawing/gnuplot.hpp>
#include <catune/plots/heat_map.hpp>
#include <catune/results/crossover.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/tuner/analysis/regimes.hpp>
#include <catune/tuner/analysis/scaling_limits.hpp>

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

/// Names each cell for what stops it from scaling, against the fewest ranks that fit its problem.
void name_limits(plots::RegimeMap& map, std::span<const tuner::Regime> regimes,
                 const tuner::program::LearnedModel& learned) {
  const bool ranks_run_across = map.x.key == "ranks";
  const plots::MapAxis& sizes = ranks_run_across ? map.y : map.x;
  std::map<double, tuner::ConfiguredCase> bases;
  for (std::size_t cell = 0; cell < regimes.size(); ++cell) {
    if (!regimes[cell].fits) continue;
    const double x = map.x.values[cell % map.x.values.size()];
    const double y = map.y.values[cell / map.x.values.size()];
    const double size = ranks_run_across ? y : x;
    results::Case where = learned.here();
    where.ranks = static_cast<Index>(ranks_run_across ? x : y);
    where.ranks_per_node = learned.laws().ranks_per_node(where.ranks);
    where.problem.set(sizes.key,
                      parse_value(find_key(learned.definition().problem, sizes.key), fmt::to_string(size)));
    const tuner::ConfiguredCase own{where, regimes[cell].config};
    map.cells[cell].algorithm = tuner::limit_label(learned, bases.try_emplace(size, own).first->second, own);
  }
  map.subtitle.replace(0, map.subtitle.find(','), "predicted: where the efficiency falls below 0.5");
  map.shows_replication = false;
}

}  // namespace

plots::RegimeMap regime_map(const tuner::Tunable& tunable, const tuner::MapRequest& wanted,
                            const tuner::Predictor& predictor, const MachineOptions& options) {
  const model::Kernel& kernel = tunable.kernel;
  const bool ranks_vary = tuner::parse_axis(kernel, wanted.x, 2).key == "ranks" ||
                          tuner::parse_axis(kernel, wanted.y, 2).key == "ranks";
  if (!ranks_vary && wanted.ranks == 0) throw model::UsageError("a map needs --ranks P, or an axis of ranks");
  const tuner::MapModel priced = tunable.map_model(wanted, predictor, options);
  const tuner::RegimeAxis x = tuner::parse_axis(kernel, wanted.x, priced.points);
  const tuner::RegimeAxis y = tuner::parse_axis(kernel, wanted.y, priced.points);

  results::Case fixed{kernel.name, wanted.request.problem};
  fixed.problem.erase(x.key);
  fixed.problem.erase(y.key);
  plots::RegimeMap map{
      results::problem_label(tersely(fixed)) + (ranks_vary ? "" : ", " + counted(wanted.ranks, "rank")),
      fmt::format("predicted: {}{}{}", predictor.aim(), priced.basis.empty() ? "" : ", by ", priced.basis),
      predictor.cost == tuner::Cost::time ? "seconds" : options.cost,
      {x.key, x.values},
      {y.key, y.values}};
  const std::vector<tuner::Regime> regimes =
      find_regimes(kernel, wanted.request, x, y, wanted.ranks, priced.predictor);
  for (const tuner::Regime& regime : regimes) {
    const std::string region = tunable.region(regime.config);
    map.cells.push_back({!regime.fits     ? ""
                         : region.empty() ? kernel.name
                                          : region,
                         replication(kernel, regime.config), to_string(regime.config), regime.cost});
  }
  map.shows_replication = std::ranges::count(kernel.keys, model::Role::replication, &model::Key::role) > 0;
  const bool has_no_choice = priced.learned && priced.learned->definition().parameters.empty();
  if (wanted.regions == "limit" && (!priced.learned || !ranks_vary))
    throw model::UsageError("--regions limit needs a program, and an axis of ranks");
  if (wanted.regions == "limit" || (wanted.regions.empty() && has_no_choice && ranks_vary))
    name_limits(map, regimes, *priced.learned);
  return map;
}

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
