#include <catune/tuner/program/features.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include <catune/model/program/values.hpp>
#include <catune/results/tables/ranking.hpp>
#include <catune/tuner/search/splits.hpp>

namespace catune::tuner::program {
namespace {

using model::program::as_number;

CaseFeatures case_coordinates(const results::Case& where) {
  std::vector<double> sizes{std::log2(where.ranks), std::log2(where.threads),
                            std::log2(model::ceil_div(where.ranks, where.ranks_per_node))};
  std::string rest = where.input_digest;
  for (const auto& [name, value] : results::sorted_by_key(where.problem)) {
    if (!std::holds_alternative<std::string>(value)) sizes.push_back(0);
    if (std::holds_alternative<std::string>(value) || as_number(value) <= 0) {
      rest += ' ' + name + '=' + model::to_string(value);
    } else {
      sizes.back() = std::log2(as_number(value));
    }
  }
  return {sizes, std::hash<std::string>{}(rest)};
}

}  // namespace

double FeatureSpace::Axis::scaled(double value) const {
  return unit > 0 ? std::asinh(value / unit) : std::log(std::max(value, std::numeric_limits<double>::min()));
}

FeatureSpace::FeatureSpace(const model::program::Definition& definition, const results::Case& origin,
                           std::span<const model::Settings* const> configs)
    : origin_(case_coordinates(origin).sizes) {
  for (const model::program::Parameter& parameter : definition.parameters) {
    add_axis({parameter.key.name, parameter.key.type == model::Type::choice,
              parameter.kind == model::program::Parameter::Kind::derived},
             configs);
  }
  for (const std::string& key : {ranks_per_node_key, threads_key}) {
    if (!configs.empty() && configs.front()->has(key)) add_axis({key}, configs);
  }
}

void FeatureSpace::add_axis(Axis axis, std::span<const model::Settings* const> configs) {
  std::set<double> values;
  double finest = std::numeric_limits<double>::max();
  for (const model::Settings* config : configs) {
    const double value = as_number(*config->find(axis.key));
    values.insert(value);
    if (value != 0) finest = std::min(finest, std::abs(value));
  }
  if (values.size() < 2) return;
  axis.unit = *values.begin() > 0 ? 0 : finest;
  axis.low = axis.scaled(*values.begin());
  axis.high = axis.scaled(*values.rbegin());
  axis.values.assign(values.begin(), values.end());
  for (const model::Settings* config : configs) {
    const double place =
        (axis.scaled(as_number(*config->find(axis.key))) - axis.low) / (axis.high - axis.low);
    axis.centre += place / static_cast<double>(configs.size());
    axis.spread += place * place / static_cast<double>(configs.size());
  }
  axis.spread -= axis.centre * axis.centre;
  axes_.push_back(std::move(axis));
}

CaseFeatures FeatureSpace::case_features(const results::Case& where) const {
  CaseFeatures placed = case_coordinates(where);
  placed.sizes.resize(origin_.size());
  for (std::size_t i = 0; i < origin_.size(); ++i) placed.sizes[i] -= origin_[i];
  return placed;
}

std::vector<double> FeatureSpace::config_features(const model::Settings& config) const {
  std::vector<double> placed;
  placed.reserve(axes_.size());
  for (const Axis& axis : axes_) {
    const double value = as_number(*config.find(axis.key));
    placed.push_back(axis.is_choice ? value : (axis.scaled(value) - axis.low) / (axis.high - axis.low));
  }
  return placed;
}

double FeatureSpace::extremity(const Features& point) const {
  double sum = 0;
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    const double centred = 2 * (std::clamp(point.config[i], 0.0, 1.0) - axes_[i].centre);
    // Of a few values, the ends are as likely to be best as any.
    const double weight = std::min(1.0, (static_cast<double>(axes_[i].values.size()) - 2) / 8);
    if (!axes_[i].is_choice) sum += weight * (centred * centred - 4 * axes_[i].spread);
  }
  return sum / std::sqrt(std::max<double>(1, axes_.size()));
}

bool FeatureSpace::are_neighbours(const model::Settings& a, const model::Settings& b) const {
  std::ptrdiff_t steps = 0;
  for (const Axis& axis : axes_) {
    const auto place = [&](const model::Settings& config) {
      return std::ranges::lower_bound(axis.values, as_number(*config.find(axis.key)));
    };
    const std::ptrdiff_t apart = axis.is_derived ? 0 : std::abs(place(a) - place(b));
    steps += axis.is_choice ? std::min<std::ptrdiff_t>(apart, 1) : apart;
  }
  return steps <= 1;
}

double case_distance(const CaseFeatures& a, const CaseFeatures& b) {
  constexpr double other_kind = 3;
  double distance = a.kind == b.kind ? 0 : other_kind;
  for (std::size_t i = 0; i < a.sizes.size(); ++i) distance += std::abs(a.sizes[i] - b.sizes[i]);
  return distance;
}

}  // namespace catune::tuner::program
