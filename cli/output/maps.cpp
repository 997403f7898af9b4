#include <catune/cli/output/maps.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <set>

#include <catune/cli/output/answer.hpp>
#include <catune/model/error.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/tuner/analysis/regimes.hpp>
#include <catune/tuner/analysis/scaling_limits.hpp>
#include <catune/tuner/analysis/stored_series.hpp>

namespace catune::cli {
namespace {

using model::Settings;
using model::UsageError;
using tuner::Regime;
using Regimes = std::span<const Regime>;

constexpr double usual_tie = 0.03;
/// A map agrees with a case if its choice ran within this share of the fastest.
constexpr double agreement = 0.05;

bool shows_ratio(const MapStyle& style) {
  return style.colours == "margin" || style.colours == "gain" || style.colours == "bound";
}

void check_choice(const model::Kernel& kernel, std::string_view option, const std::string& given,
                  std::vector<std::string> choices) {
  for (const model::Key& key : kernel.keys) {
    if (key.role != model::Role::problem) choices.push_back(key.name);
  }
  if (!given.empty() && std::ranges::count(choices, given) == 0)
    throw UsageError(model::unknown_name(fmt::format("value of {}", option), given, choices));
}

/// A configuration leaves out some keys that are at their defaults, and those of other algorithms.
model::Value value_in(const Settings& config, const model::Key& key) {
  if (const model::Value* value = config.find(key.name)) return *value;
  if (key.role == model::Role::replication) return Index{1};
  return key.fallback.empty() ? model::Value("none") : parse_value(key, key.fallback);
}

std::string region_of(const tuner::Tunable& tunable, const std::string& by, const Settings& config) {
  if (!by.empty() && by != "winner" && by != "limit")
    return by + '=' + model::to_string(value_in(config, find_key(tunable.kernel.keys, by)));
  const std::string region = tunable.region(config);
  return region.empty() ? tunable.kernel.name : region;
}

/// Each step of the scale reaches from its threshold to the next. The first also takes all below it.
void colour_in_steps(plots::RegimeMap& map, const std::vector<double>& values,
                     const std::vector<std::pair<double, std::string>>& steps) {
  for (const auto& [threshold, name] : steps) map.scale.steps.push_back(name);
  for (std::size_t cell = 0; cell < values.size(); ++cell) {
    map.cells[cell].step = std::count_if(steps.begin() + 1, steps.end(),
                                         [&](const auto& step) { return step.first <= values[cell]; });
  }
}

void colour_by_bound(plots::RegimeMap& map, Regimes regimes) {
  map.scale = {"words", "over the lower bound", {}, "words_over_bound"};
  std::vector<double> values;
  for (std::size_t cell = 0; cell < regimes.size(); ++cell)
    map.cells[cell].ratio = values.emplace_back(regimes[cell].over_bound);
  colour_in_steps(map, values,
                  {{0, "under 1.5x"},
                   {1.5, "1.5x"},
                   {2, "2x"},
                   {3, "3x"},
                   {5, "5x"},
                   {10, "10x"},
                   {30, "30x"},
                   {HUGE_VAL, "no bound"}});
}

void colour_by_ratio(plots::RegimeMap& map, Regimes regimes, const std::string& ratio) {
  if (ratio == "bound") return colour_by_bound(map, regimes);
  const bool is_margin = ratio == "margin";
  map.scale = {ratio, is_margin ? "over the next region" : "over c = 1", {}, ratio};
  std::vector<double> values;
  for (std::size_t cell = 0; cell < regimes.size(); ++cell)
    map.cells[cell].ratio = values.emplace_back(is_margin ? regimes[cell].margin : regimes[cell].gain);
  colour_in_steps(map, values,
                  {{0, "under 3%"},
                   {1.03, "3%"},
                   {1.1, "10%"},
                   {1.25, "25%"},
                   {1.5, "50%"},
                   {2, "2x"},
                   {4, "4x"},
                   {HUGE_VAL, "alone"}});
}

void colour_by_value(plots::RegimeMap& map, const std::vector<model::Value>& values, Index up_to) {
  if (up_to > 0) {
    std::vector<std::pair<double, std::string>> steps;
    for (Index step = 1; step <= up_to; step *= 2)
      steps.emplace_back(step, fmt::format("{}{}", step, 2 * step > up_to ? "+" : ""));
    std::vector<double> numbers;
    numbers.reserve(values.size());
    for (const model::Value& value : values)
      numbers.push_back(std::holds_alternative<Index>(value) ? static_cast<double>(std::get<Index>(value))
                                                             : 0);
    return colour_in_steps(map, numbers, steps);
  }
  std::map<model::Value, Index> steps;
  for (std::size_t cell = 0; cell < values.size(); ++cell) {
    if (!map.cells[cell].algorithm.empty()) steps[values[cell]] = 0;
  }
  for (auto& [value, step] : steps) {
    step = std::ssize(map.scale.steps);
    map.scale.steps.push_back(model::to_string(value));
  }
  for (std::size_t cell = 0; cell < values.size(); ++cell) map.cells[cell].step = steps[values[cell]];
}

/// `keys` are those of all the workloads.
void colour(plots::RegimeMap& map, Regimes regimes, std::span<const model::Key> keys, const MapStyle& style) {
  if (shows_ratio(style)) return colour_by_ratio(map, regimes, style.colours);
  std::vector<model::Value> values;
  if (!style.colours.empty()) {
    const model::Key& key = find_key(keys, style.colours);
    map.scale.title = "best " + key.name;
    for (const Regime& regime : regimes) values.push_back(value_in(regime.config, key));
    return colour_by_value(map, values, style.colours_up_to);
  }
  std::set<std::string> factors;
  for (const model::Key& key : keys) {
    const auto uses = [&](const Regime& regime) { return regime.config.has(key.name); };
    if (key.role == model::Role::replication && std::ranges::any_of(regimes, uses)) factors.insert(key.name);
  }
  if (factors.size() == 1) map.scale.title = "best " + *factors.begin();
  if (factors.size() > 1) map.scale.note = fmt::format("the largest of {}", fmt::join(factors, ", "));
  for (const plots::MapCell& cell : map.cells) values.emplace_back(cell.replication);
  colour_by_value(map, values, style.colours_up_to);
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

/// Where a stored case lies on the map. None if it is of another problem, or beyond the axes.
std::optional<plots::MapMark> mark_of(const results::Case& where, const plots::RegimeMap& map,
                                      const model::Kernel& kernel, const tuner::MapRequest& wanted) {
  Settings problem = wanted.request.problem;
  Index ranks = wanted.ranks;
  std::vector<double> at;
  for (const plots::MapAxis* axis : {&map.x, &map.y}) {
    const bool is_ranks = axis->key == "ranks";
    if (!is_ranks && !where.problem.has(axis->key)) return std::nullopt;
    if (is_ranks) ranks = where.ranks;
    if (!is_ranks) problem.set(axis->key, *where.problem.find(axis->key));
    at.push_back(is_ranks ? static_cast<double>(ranks) : problem.real(axis->key));
    if (at.back() < axis->values.front() || at.back() > axis->values.back()) return std::nullopt;
  }
  if (ranks != where.ranks || tuner::essentials(kernel, problem) != tuner::essentials(kernel, where.problem))
    return std::nullopt;
  return plots::MapMark{at[0], at[1]};
}

std::size_t nearest(const plots::MapAxis& axis, double value) {
  const auto distance = [&](double point) { return std::abs(std::log(point / value)); };
  return std::ranges::min_element(axis.values, {}, distance) - axis.values.begin();
}

/// Marks the cases in which several configurations have run on the map's machine.
void mark_cases(plots::RegimeMap& map, Regimes regimes, const tuner::Tunable& tunable,
                const tuner::MapRequest& wanted, const std::string& database_path,
                const std::function<bool(const results::Case&)>& is_of_machine) {
  const auto database = tuner::existing_database(database_path);
  if (!database) return;
  std::vector<results::Trial> trials = database->all_trials();
  std::erase_if(trials, [&](const results::Trial& trial) {
    return trial.where.kernel != tunable.kernel.name || !is_of_machine(trial.where) ||
           !results::succeeded(trial.candidate) ||
           !tuner::allowed(tunable.kernel, wanted.request.narrowing, trial.candidate.config);
  });
  if (trials.empty()) return;

  const std::string digest = tuner::InputFiles(tunable.kernel, wanted.request.problem).digest();
  std::vector<results::Ranking> marked;
  for (results::Ranking& ranking : results::rankings(trials)) {
    std::optional<plots::MapMark> mark = mark_of(ranking.where, map, tunable.kernel, wanted);
    if (!mark || ranking.candidates.size() < 2 || ranking.where.input_digest != digest) continue;
    const std::size_t cell = nearest(map.y, mark->y) * map.x.values.size() + nearest(map.x, mark->x);
    double fastest = HUGE_VAL, chosen = HUGE_VAL;
    for (const results::Candidate& each : ranking.candidates) {
      const double seconds = each.measured ? each.measured->seconds.total : HUGE_VAL;
      fastest = std::min(fastest, seconds);
      if (region_of(tunable, wanted.regions, each.config) == regimes[cell].region &&
          each.replication == map.cells[cell].replication)
        chosen = std::min(chosen, seconds);
    }
    using enum plots::MapMark::Verdict;
    mark->verdict = std::isinf(chosen) ? untried : chosen <= (1 + agreement) * fastest ? agrees : differs;
    map.marks.push_back(*mark);
    marked.push_back(std::move(ranking));
  }
  map.marks_source = results::sources_label(marked);
}

void check_style(const model::Kernel& kernel, const tuner::MapRequest& wanted, const MapStyle& style,
                 bool has_rivals) {
  check_choice(kernel, "--regions", wanted.regions, {"winner", "limit"});
  check_choice(kernel, "--colours", style.colours, {"margin", "gain", "bound"});
  if (style.colours_up_to > 0 && !style.colours.empty() &&
      (shows_ratio(style) || find_key(kernel.keys, style.colours).type != model::Type::count))
    throw UsageError(fmt::format("--colours-up-to is for whole numbers, and not for {}", style.colours));
  const bool names_key = !style.colours.empty() && !shows_ratio(style);
  if (has_rivals && (names_key || (!wanted.regions.empty() && wanted.regions != "winner")))
    throw UsageError("with --versus, the regions are the winners, and --colours is margin, gain or bound");
}

/// "nbody ring", where several workloads compete.
std::string full_region(const tuner::Tunable& tunable, const Settings& config) {
  const std::string region = tunable.region(config);
  return tunable.kernel.name + (region.empty() || region == tunable.kernel.name ? "" : " " + region);
}

}  // namespace

plots::RegimeMap regime_map(const tuner::Tunable& tunable, const tuner::MapRequest& wanted,
                            const tuner::Predictor& predictor, const MachineOptions& options,
                            const MapStyle& style, std::span<const Rival> rivals) {
  const model::Kernel& kernel = tunable.kernel;
  check_style(kernel, wanted, style, !rivals.empty());
  const bool ranks_vary = tuner::parse_axis(kernel, wanted.x, 2).key == "ranks" ||
                          tuner::parse_axis(kernel, wanted.y, 2).key == "ranks";
  if (!ranks_vary && wanted.ranks == 0) throw model::UsageError("a map needs --ranks P, or an axis of ranks");
  const tuner::MapModel priced = tunable.map_model(wanted, predictor, options);
  std::vector<tuner::MapModel> rival_models;
  Index points = priced.points;
  for (const Rival& rival : rivals) {
    tuner::MapRequest own = wanted;
    own.request = rival.request;
    try {
      points = std::min(
          points, rival_models.emplace_back(rival.tunable->map_model(own, rival.predictor, options)).points);
    } catch (const UsageError& error) {
      throw UsageError(fmt::format("{}: {}", rival.tunable->kernel.name, error.what()));
    }
  }
  const tuner::RegimeAxis x = tuner::parse_axis(kernel, wanted.x, points);
  const tuner::RegimeAxis y = tuner::parse_axis(kernel, wanted.y, points);

  const auto label_of = [&](const std::string& name, const model::Request& request) {
    results::Case fixed{name, request.problem};
    fixed.problem.erase(x.key);
    fixed.problem.erase(y.key);
    return results::problem_label(tersely(fixed));
  };
  std::string title = label_of(kernel.name, wanted.request);
  for (const Rival& rival : rivals)
    title += " against " + label_of(rival.tunable->kernel.name, rival.request);
  plots::RegimeMap map{
      title + (ranks_vary ? "" : ", " + counted(wanted.ranks, "rank")),
      fmt::format("predicted: {}{}{}", predictor.aim(), priced.basis.empty() ? "" : ", by ", priced.basis),
      predictor.cost == tuner::Cost::time ? "seconds" : options.cost,
      {x.key, x.values},
      {y.key, y.values}};
  const bool has_no_choice =
      rivals.empty() && priced.learned && priced.learned->definition().parameters.empty();
  const bool shows_limits =
      wanted.regions == "limit" || (wanted.regions.empty() && has_no_choice && ranks_vary);
  if (shows_limits && (!priced.learned || !ranks_vary))
    throw UsageError("--regions limit needs a program, and an axis of ranks");

  const bool is_timed = predictor.cost == tuner::Cost::time && !predictor.textbook && !shows_limits;
  tuner::RegimeRules rules{[&](const Settings& config) {
                             return rivals.empty() ? region_of(tunable, wanted.regions, config)
                                                   : full_region(tunable, config);
                           },
                           style.tie.value_or(is_timed && style.is_picture ? usual_tie : 0),
                           shows_ratio(style),
                           style.exact,
                           style.refines,
                           style.colours == "bound"};
  auto [standings, is_settled] =
      find_standings(kernel, wanted.request, x, y, wanted.ranks, priced.predictor, rules);
  std::vector<model::Key> keys = kernel.keys;
  for (std::size_t i = 0; i < rivals.size(); ++i) {
    const tuner::Tunable& rival = *rivals[i].tunable;
    rules.region = [&](const Settings& config) { return full_region(rival, config); };
    const tuner::PlaneStandings own =
        find_standings(rival.kernel, rivals[i].request, x, y, wanted.ranks, rival_models[i].predictor, rules);
    for (std::size_t cell = 0; cell < standings.size(); ++cell)
      standings[cell].merge(own.points[cell], rules.tie);
    is_settled &= own.is_settled;
    keys.insert(keys.end(), rival.kernel.keys.begin(), rival.kernel.keys.end());
    if (rival_models[i].basis != priced.basis)
      map.subtitle += fmt::format("; {} by {}", rival.kernel.name, rival_models[i].basis);
  }

  const auto makes_regions = [&](const model::Key& key) {
    return key.role == model::Role::replication && key.name == wanted.regions;
  };
  if (std::ranges::any_of(keys, makes_regions))
    std::ranges::for_each(standings, &tuner::Standings::keep_least_c);
  const std::vector<Regime> regimes = simplest_regimes(standings);
  for (const Regime& regime : regimes) {
    map.cells.push_back({regime.region, regime.replication, to_string(regime.config), regime.cost,
                         is_timed && regime.extrapolated});
  }
  if (rules.tie > 0) map.subtitle += fmt::format("; ties within {:.3g}% are merged", 100 * rules.tie);
  map.is_settled = is_settled;
  if (!is_settled) map.subtitle += "; some cells may differ from predict";
  map.shows_replication = std::ranges::count(keys, model::Role::replication, &model::Key::role) > 0;
  if (shows_limits) name_limits(map, regimes, *priced.learned);
  if (map.shows_replication || !style.colours.empty()) colour(map, regimes, keys, style);
  if (!style.marks_cases || !style.is_picture || !is_timed || !rivals.empty()) return map;
  try {
    const tuner::SeriesFilter filter = series_filter(options, predictor.machine);
    const auto is_of_machine = [&](const results::Case& where) {
      return priced.learned ? where.machine_id == priced.learned->here().machine_id : filter.selects(where);
    };
    mark_cases(map, regimes, tunable, wanted, options.database, is_of_machine);
  } catch (const std::exception& error) {
    map.subtitle += fmt::format("; no cases are marked: {}", error.what());
  }
  return map;
}

}  // namespace catune::cli
