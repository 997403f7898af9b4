#include <catune/tuner/analysis/plane.hpp>

#include <algorithm>
#include <cmath>

#include <catune/model/error.hpp>
#include <catune/model/machine/scaled_network.hpp>

namespace catune::tuner {

using model::Settings;
using model::UsageError;

Plane::Plane(const model::Kernel& kernel, const model::Request& request, const RegimeAxis& x,
             const RegimeAxis& y, Index ranks, const Predictor& predictor, const RegimeRules& rules)
    : kernel_(kernel),
      request_(request),
      axes_{&x, &y},
      ranks_(ranks),
      predictor_(predictor),
      rules_(rules),
      files_(kernel, request.problem) {}

bool Plane::scales_network(std::size_t axis) const {
  return kernel_.has_plans() && std::ranges::count(network_axes, axes_[axis]->key) > 0;
}

Index Plane::ranks_at(Index cell) const {
  for (std::size_t a = 0; a < 2; ++a) {
    if (axes_[a]->key == "ranks") return static_cast<Index>(axes_[a]->values[place(cell, a)]);
  }
  return ranks_;
}

std::unique_ptr<model::Workload> Plane::workload_at(Index cell) const {
  Settings problem = request_.problem;
  for (std::size_t a = 0; a < 2; ++a) {
    const std::string& key = axes_[a]->key;
    if (key == "ranks" || scales_network(a)) continue;
    const double value = axes_[a]->values[place(cell, a)];
    const bool whole = find_key(kernel_.keys, key).type == model::Type::count;
    problem.set(key, whole ? model::Value(static_cast<Index>(value)) : model::Value(value));
  }
  return kernel_.workload(with_defaults(kernel_.keys, problem), files_);
}

std::optional<Predictor> Plane::own_predictor(Index cell) const {
  if (!scales_network(0) && !scales_network(1)) return std::nullopt;
  std::array<double, 2> factors{1, 1};
  for (std::size_t a = 0; a < 2; ++a) {
    if (scales_network(a))
      factors[axes_[a]->key == network_axes[0] ? 0 : 1] = axes_[a]->values[place(cell, a)];
  }
  Predictor own = predictor_;
  own.machine = with_scaled_network(std::move(own.machine), factors[0], factors[1]);
  return own;
}

std::unique_ptr<model::Workload> Plane::valid_workload_at(Index cell) const {
  try {
    return workload_at(cell);
  } catch (const UsageError&) {
    return nullptr;
  }
}

std::map<Index, double> Plane::corners(Index cell, Index coarse_step) const {
  std::map<Index, double> cells{{0, 1.0}};
  for (std::size_t a = 0; a < 2; ++a) {
    const Index at = place(cell, a);
    const Index low = axes_[a]->key == "ranks" ? at : at - at % coarse_step;
    const Index high = std::min(low + coarse_step, std::ssize(axes_[a]->values) - 1);
    const double t = at == low ? 0 : static_cast<double>(at - low) / static_cast<double>(high - low);
    const Index stride = a == 0 ? 1 : width();
    for (const auto& [corner, weight] : std::exchange(cells, {})) {
      if (t < 1) cells[corner + low * stride] = weight * (1 - t);
      if (t > 0) cells[corner + high * stride] = weight * t;
    }
  }
  return cells;
}

Contestants Plane::contestants(std::vector<Settings> configs) const {
  Contestants all;
  for (Settings& config : configs) {
    Contestant one{{}, rules_.region ? rules_.region(config) : "", replication(kernel_, config)};
    one.config = std::move(config);
    all.push_back(std::make_shared<const Contestant>(std::move(one)));
  }
  return all;
}

std::vector<Placing> Plane::placings(Index cell, const Contestants& all, const std::vector<Index>& chosen,
                                     std::vector<LogCost>* log_costs) const {
  constexpr double tiny = 1e-30;
  const std::unique_ptr<model::Workload> workload = valid_workload_at(cell);
  if (!workload) return {};
  const Index ranks = ranks_at(cell);
  const std::optional<Predictor> scaled = own_predictor(cell);
  const Predictor& predictor = scaled ? *scaled : predictor_;
  const double memory_bytes = predictor_.machine.rank_memory_bytes(ranks);
  const double least_words =
      rules_.needs_bound ? workload->lower_bound(ranks, memory_bytes / model::bytes_per_word).traffic.words
                         : 0;
  std::vector<Placing> fitting;
  for (const Index i : chosen) {
    const model::Prediction predicted =
        predictor.predict(*workload, ranks, all[i]->config, model::Detail::summary);
    const double cost = predictor_.cost_of(predicted);
    if (predictor_.fits(predicted, ranks))
      fitting.push_back({all[i], cost, predicted.extrapolated, predicted.counts.words, least_words});
    if (log_costs != nullptr)
      log_costs->push_back(
          {std::log(cost + tiny), std::log(predicted.counts.memory_bytes / memory_bytes + tiny)});
  }
  return fitting;
}

std::vector<Placing> Plane::exact_placings(Index cell, double& effort) const {
  Forecast found;
  try {
    found = forecast(kernel_, *workload_at(cell), request_.narrowing, ranks_at(cell),
                     own_predictor(cell).value_or(predictor_));
  } catch (const model::PlanError&) {
    throw;
  } catch (const UsageError&) {
    return {};
  }
  effort += found.effort;
  std::vector<Placing> all;
  all.reserve(found.candidates.size());
  for (const results::Candidate& each : found.candidates) {
    all.push_back({contestants({each.config})[0], predictor_.cost_of(each.predicted),
                   each.predicted.extrapolated, each.predicted.counts.words, found.bound.traffic.words});
  }
  return all;
}

}  // namespace catune::tuner
