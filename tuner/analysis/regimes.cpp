#include <catune/tuner/analysis/regimes.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <map>
#include <numeric>
#include <set>

#include <catune/model/error.hpp>
#include <catune/tuner/analysis/refinement.hpp>
#include <catune/tuner/parallel.hpp>
#include <catune/tuner/problem.hpp>

namespace catune::tuner {
namespace {

using model::Settings;
using model::UsageError;
/// About a second of pricing.
constexpr double most_pricings = 3e5;
constexpr Index most_coarse_step = 9;
constexpr Index shortlist_length = 16;
std::vector<Index> every_one(const Contestants& all) {
  std::vector<Index> numbers(all.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

/// The cheapest few by interpolation that surely fit, and any cheaper that may. Of the rest, the
/// cheapest of each region and c joins if it may tie. For the ratios, so do those of each region and of c
/// = 1.
std::vector<Index> shortlist(const std::map<Index, double>& corners,
                             const std::vector<std::vector<LogCost>>& log_costs, const Contestants& all,
                             const RegimeRules& rules) {
  constexpr double doubt = 0.5;
  std::vector<LogCost> guesses(log_costs[corners.begin()->first].size());
  for (const auto& [corner, weight] : corners) {
    for (std::size_t i = 0; i < guesses.size(); ++i) {
      guesses[i].cost += weight * log_costs[corner][i].cost;
      guesses[i].memory += weight * log_costs[corner][i].memory;
    }
  }
  std::vector<Index> order(guesses.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](Index i) { return guesses[i].memory > doubt; });
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return guesses[a].cost < guesses[b].cost; });
  auto end = order.begin();
  for (Index fitting = 0; end != order.end() && fitting < shortlist_length; ++end) {
    fitting += guesses[*end].memory < -doubt ? 1 : 0;
  }
  std::vector<Index> chosen(order.begin(), end);
  std::set<std::pair<std::string_view, Index>> present;
  for (auto next = order.begin(); next != order.end(); ++next) {
    const Contestant& who = *all[*next];
    const bool may_tie = guesses[*next].cost - guesses[order.front()].cost < 2 * rules.tie;
    if (!may_tie && !rules.needs_ratios) break;
    const std::pair<std::string_view, Index> kind(who.region,
                                                  may_tie || who.replication == 1 ? who.replication : 0);
    if (next >= end && !present.contains(kind)) chosen.push_back(*next);
    if (guesses[*next].memory < -doubt) present.insert(kind);
  }
  std::ranges::sort(chosen);
  return chosen;
}

/// Whether the first and the last cell share at most one configuration, as when the accuracy is an axis.
bool configurations_vary(const Plane& plane, const model::Narrowing& narrowing) {
  std::array<std::vector<Settings>, 2> ends;
  for (const Index cell : {Index{0}, plane.size() - 1}) {
    const std::unique_ptr<model::Workload> workload = plane.valid_workload_at(cell);
    if (!workload) return false;
    ends[cell == 0 ? 0 : 1] =
        workload->configurations(plane.ranks_at(0), narrowing, model::Search::everything);
  }
  return ends[0] != ends[1] && std::ranges::count_if(ends[0], [&](const Settings& config) {
                                 return std::ranges::count(ends[1], config) > 0;
                               }) <= 1;
}

/// Adds the configurations that are listed at the corners and in the middle of the part of the plane that has
/// this cell's ranks, since grids and the like follow the problem.
void add_distant_configurations(std::vector<Settings>& listed, const Plane& plane, Index first,
                                const model::Narrowing& narrowing, model::Search search) {
  const Index ranks = plane.ranks_at(first);
  Index last = plane.size() - 1;
  while (plane.ranks_at(last) != ranks) --last;
  std::set<std::string> known;
  for (const Settings& config : listed) known.insert(to_string(config));
  const Index middle = plane.size() / plane.width() / 2 * plane.width() + plane.width() / 2;
  for (const Index cell : std::set{last, plane.width() - 1, plane.size() - plane.width(), middle}) {
    const auto workload = plane.ranks_at(cell) == ranks ? plane.valid_workload_at(cell) : nullptr;
    try {
      for (Settings& config :
           workload ? workload->configurations(ranks, narrowing, search) : std::vector<Settings>{}) {
        if (known.insert(to_string(config)).second) listed.push_back(std::move(config));
      }
    } catch (const UsageError&) {
      continue;  // the keys allow nothing there
    }
  }
}

/// Each point has configurations of its own, as a program's constraints may demand.
std::vector<Standings> one_by_one(const Plane& plane, const model::Narrowing& narrowing, bool exact) {
  std::vector<Standings> points(plane.size());
  in_parallel(plane.size(), [&](Index cell) {
    if (double effort = 0; exact) {
      points[cell] = {plane.exact_placings(cell, effort), plane.tie()};
      return;
    }
    Contestants all;
    try {
      all = plane.contestants(plane.workload_at(cell)->configurations(plane.ranks_at(cell), narrowing,
                                                                      model::Search::everything));
    } catch (const UsageError&) {
      return;
    }
    points[cell] = {plane.placings(cell, all, every_one(all)), plane.tie()};
  });
  return points;
}

/// All points with the same ranks have the same configurations.
std::vector<Standings> by_shortlists(const Plane& plane, const model::Request& request, bool ranks_vary,
                                     const Predictor& predictor, const RegimeRules& rules) {
  std::map<Index, Contestants> configs;
  Index pricings = 0;
  double effort = 0;
  for (Index cell = 0; cell < plane.size(); ++cell) {
    Contestants& listed = configs[plane.ranks_at(cell)];
    if (const auto workload = listed.empty() ? plane.valid_workload_at(cell) : nullptr) {
      std::vector<Settings> own =
          workload->configurations(plane.ranks_at(cell), request.narrowing, predictor.search());
      add_distant_configurations(own, plane, cell, request.narrowing, predictor.search());
      listed = plane.contestants(std::move(own));
    }
    pricings += std::ssize(listed);
    if (effort == 0 && !listed.empty()) effort = plane.workload_at(cell)->summary_effort();
  }
  if (pricings == 0) plane.workload_at(0);  // says why none is valid

  const double excess = predictor.textbook ? 1 : effort * static_cast<double>(pricings) / most_pricings;
  const double thinning = ranks_vary ? excess : std::sqrt(excess);
  const Index step = std::clamp<Index>(static_cast<Index>(std::ceil(thinning)), 1, most_coarse_step);
  std::vector<Standings> points(plane.size());
  std::vector<std::vector<LogCost>> log_costs(plane.size());
  in_parallel(plane.size(), [&](Index cell) {
    if (plane.corners(cell, step).size() > 1) return;
    const Contestants& all = configs.at(plane.ranks_at(cell));
    points[cell] = {plane.placings(cell, all, every_one(all), step == 1 ? nullptr : &log_costs[cell]),
                    rules.tie};
  });
  in_parallel(plane.size(), [&](Index cell) {
    const std::map<Index, double> corners = plane.corners(cell, step);
    if (corners.size() == 1) return;
    const Contestants& all = configs.at(plane.ranks_at(cell));
    const bool quoted = std::none_of(corners.begin(), corners.end(),
                                     [&](const auto& corner) { return log_costs[corner.first].empty(); });
    points[cell] = {
        plane.placings(cell, all, quoted ? shortlist(corners, log_costs, all, rules) : every_one(all)),
        rules.tie};
  });
  return points;
}

}  // namespace

RegimeAxis parse_axis(const model::Kernel& kernel, std::string_view text, Index points) {
  const std::size_t equals = text.find('=');
  const std::size_t colon = text.find(':', equals);
  if (colon == std::string_view::npos) throw UsageError(fmt::format("an axis is KEY=LO:HI, not '{}'", text));
  RegimeAxis axis{std::string(text.substr(0, equals))};

  std::vector<model::Key> numeric{{.name = "ranks", .least = 1, .most = model::most_ranks}};
  std::copy_if(kernel.keys.begin(), kernel.keys.end(), std::back_inserter(numeric),
               [](const model::Key& key) {
                 return key.role == model::Role::problem && key.type <= model::Type::real;
               });
  for (const std::string_view name : network_axes) {
    if (kernel.has_plans())
      numeric.push_back({.name = std::string(name), .type = model::Type::real, .least = 1e-6, .most = 1e6});
  }
  const model::Key& key = find_key(numeric, axis.key);
  const Settings ends{{"low", parse_value(key, text.substr(equals + 1, colon - equals - 1))},
                      {"high", parse_value(key, text.substr(colon + 1))}};
  const double low = ends.real("low");
  const double high = ends.real("high");
  if (low <= 0 || high <= low)
    throw UsageError(fmt::format("the axis {} is logarithmic, so it needs 0 < LO < HI", text));

  if (axis.key == "ranks") {
    for (Index ranks = ends.integer("low"); ranks <= ends.integer("high"); ranks *= 2)
      axis.values.push_back(static_cast<double>(ranks));
    return axis;
  }
  for (Index i = 0; i < points; ++i) {
    double value = i + 1 == points
                       ? high
                       : low * std::pow(high / low, static_cast<double>(i) / static_cast<double>(points - 1));
    if (key.type == model::Type::count) value = std::round(value);
    if (axis.values.empty() || value > axis.values.back()) axis.values.push_back(value);
  }
  return axis;
}

PlaneStandings find_standings(const model::Kernel& kernel, const model::Request& request, const RegimeAxis& x,
                              const RegimeAxis& y, Index ranks, const Predictor& predictor,
                              const RegimeRules& rules) {
  if (x.key == y.key) throw UsageError(fmt::format("both axes are {}", x.key));
  const Plane plane(kernel, request, x, y, ranks, predictor, rules);
  // The constraints of a user's file may allow other configurations at each point.
  const bool varies =
      predictor.fitted || kernel.is_written() || configurations_vary(plane, request.narrowing);
  PlaneStandings found{
      rules.exact || varies
          ? one_by_one(plane, request.narrowing, rules.exact)
          : by_shortlists(plane, request, x.key == "ranks" || y.key == "ranks", predictor, rules)};
  if (rules.refines && !rules.exact && !predictor.fitted && !predictor.textbook)
    found.is_settled = refine(plane, found.points);
  return found;
}

}  // namespace catune::tuner
