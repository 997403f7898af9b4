#include <catune/tuner/regimes.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <numeric>
#include <set>

#include <catune/model/error.hpp>
#include <catune/tuner/problem.hpp>

namespace catune::tuner {
namespace {

using model::Settings;
using model::UsageError;

/// About a second of pricing.
constexpr Index most_pricings = 150'000;
constexpr Index coarse_step = 9;
constexpr std::size_t shortlist_length = 8;

void in_parallel(Index count, const std::function<void(Index)>& body) {
  std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic)
  for (Index i = 0; i < count; ++i) {
    try {
      body(i);
    } catch (...) {
#pragma omp critical
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

class Plane {
 public:
  Plane(const model::Kernel& kernel, const model::Request& request, const RegimeAxis& x, const RegimeAxis& y,
        Index ranks, const Judge& judge)
      : kernel_(kernel),
        request_(request),
        axes_{&x, &y},
        ranks_(ranks),
        judge_(judge),
        files_(kernel, request.problem) {}

  Index width() const { return std::ssize(axes_[0]->values); }
  Index size() const { return width() * std::ssize(axes_[1]->values); }

  Index ranks_at(Index cell) const {
    for (std::size_t a = 0; a < 2; ++a) {
      if (axes_[a]->key == "ranks") return static_cast<Index>(axes_[a]->values[place(cell, a)]);
    }
    return ranks_;
  }

  std::unique_ptr<model::Workload> workload_at(Index cell) const {
    Settings problem = request_.problem;
    for (std::size_t a = 0; a < 2; ++a) {
      const std::string& key = axes_[a]->key;
      if (key == "ranks") continue;
      const double value = axes_[a]->values[place(cell, a)];
      const bool whole = find_key(kernel_.keys, key).type == model::Type::count;
      problem.set(key, whole ? model::Value(static_cast<Index>(value)) : model::Value(value));
    }
    return kernel_.workload(with_defaults(kernel_.keys, problem), files_);
  }

  /// The cells of the coarse grid around this one, which have the same ranks.
  std::set<Index> corners(Index cell) const {
    std::array<std::array<Index, 2>, 2> ends{};
    for (std::size_t a = 0; a < 2; ++a) {
      const Index step = axes_[a]->key == "ranks" ? 1 : coarse_step;
      const Index at = place(cell, a);
      const Index last = std::ssize(axes_[a]->values) - 1;
      ends[a] = {at == last ? at : at / step * step, std::min(model::ceil_div(at, step) * step, last)};
    }
    std::set<Index> cells;
    for (const Index y : ends[1]) cells.insert({y * width() + ends[0][0], y * width() + ends[0][1]});
    return cells;
  }

  /// Those of the chosen configurations that fit, as (cost, number), cheapest first.
  std::vector<std::pair<double, Index>> rank(Index cell, const std::vector<Settings>& configs,
                                             const std::vector<Index>& chosen) const {
    const std::unique_ptr<model::Workload> workload = workload_at(cell);
    const Index ranks = ranks_at(cell);
    std::vector<std::pair<double, Index>> order;
    for (const Index i : chosen) {
      const model::Prediction predicted =
          judge_.predict(*workload, ranks, configs[i], model::Detail::summary);
      if (judge_.fits(predicted, ranks)) order.emplace_back(judge_.cost_of(predicted), i);
    }
    std::sort(order.begin(), order.end());
    order.resize(std::min(order.size(), shortlist_length));
    return order;
  }

 private:
  Index place(Index cell, std::size_t axis) const { return axis == 0 ? cell % width() : cell / width(); }

  const model::Kernel& kernel_;
  const model::Request& request_;
  std::array<const RegimeAxis*, 2> axes_;
  Index ranks_;
  const Judge& judge_;
  InputFiles files_;
};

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

std::vector<Regime> find_regimes(const model::Kernel& kernel, const model::Request& request,
                                 const RegimeAxis& x, const RegimeAxis& y, Index ranks, const Judge& judge) {
  if (x.key == y.key) throw UsageError(fmt::format("both axes are {}", x.key));
  const Plane plane(kernel, request, x, y, ranks, judge);

  // A factor that was asked for may divide some rank counts and not others.
  std::map<Index, std::vector<Settings>> configs;
  std::exception_ptr refusal;
  Index pricings = 0;
  for (Index cell = 0; cell < plane.size(); ++cell) {
    const auto [entry, is_new] = configs.try_emplace(plane.ranks_at(cell));
    if (is_new) {
      const std::unique_ptr<model::Workload> workload = plane.workload_at(cell);
      try {
        entry->second = workload->configurations(entry->first, request.narrowing, judge.search());
      } catch (const UsageError&) {
        refusal = std::current_exception();
      }
    }
    pricings += std::ssize(entry->second);
  }
  if (pricings == 0 && refusal) std::rethrow_exception(refusal);

  std::vector<std::vector<std::pair<double, Index>>> best(plane.size());
  const auto is_coarse = [&](Index cell) {
    return judge.textbook || pricings <= most_pricings || plane.corners(cell).size() == 1;
  };
  const auto price_all = [&](Index cell) {
    const std::vector<Settings>& all = configs.at(plane.ranks_at(cell));
    std::vector<Index> numbers(all.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    best[cell] = plane.rank(cell, all, numbers);
  };
  in_parallel(plane.size(), [&](Index cell) {
    if (is_coarse(cell)) price_all(cell);
  });
  in_parallel(plane.size(), [&](Index cell) {
    if (is_coarse(cell)) return;
    std::set<Index> shortlist;
    for (const Index corner : plane.corners(cell)) {
      for (const auto& [cost, number] : best[corner]) shortlist.insert(number);
    }
    best[cell] = plane.rank(cell, configs.at(plane.ranks_at(cell)), {shortlist.begin(), shortlist.end()});
    // At the edge of memory, something frugal may still fit.
    if (best[cell].empty() && !shortlist.empty()) price_all(cell);
  });

  std::vector<Regime> regimes(plane.size());
  for (Index cell = 0; cell < plane.size(); ++cell) {
    if (best[cell].empty()) continue;
    regimes[cell] = {true, configs.at(plane.ranks_at(cell))[best[cell][0].second], best[cell][0].first};
  }
  return regimes;
}

}  // namespace catune::tuner
