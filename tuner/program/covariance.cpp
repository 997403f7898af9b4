#include <catune/tuner/program/covariance.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

namespace catune::tuner::program {

double Hypothesis::amplitude() const { return std::exp(-1.6 + 1.1 * scores[0]); }
double Hypothesis::interaction() const { return std::exp(-0.8 + scores[1]); }
double Hypothesis::nugget() const { return amplitude() * std::exp(-1.5 + scores[2]); }
double Hypothesis::knee() const { return std::exp(scores[3]); }
double Hypothesis::case_decay() const { return std::exp(-2 + scores[4]); }
double Hypothesis::weight(std::size_t axis) const { return std::exp(1.3 * scores[shared_scores + 2 * axis]); }
double Hypothesis::length_scale(std::size_t axis) const {
  return std::exp(-0.5 + 0.7 * scores[shared_scores + 2 * axis + 1]);
}

Covariance::Covariance(const FeatureSpace& space, std::vector<Features> points, bool knows_work)
    : points_(std::move(points)), knows_work_(knows_work), axis_kernels_(space.dimensions()) {
  const Eigen::Index count = std::ssize(points_);
  for (std::size_t axis = 0; axis < space.dimensions(); ++axis) {
    is_choice_.push_back(space.is_choice(axis));
    std::ranges::transform(points_, values_.emplace_back(count).begin(),
                           [&](const Features& each) { return each.config[axis]; });
  }
  case_distances_ = levels_ = same_configs_ = Eigen::ArrayXXd::Zero(count, count);
  for (Eigen::Index i = 0; i < count; ++i) {
    for (Eigen::Index j = 0; j < count; ++j) {
      case_distances_(j, i) = case_distance(points_[i].where, points_[j].where);
      levels_(j, i) = level_covariance(points_[i].where, points_[j].where);
      same_configs_(j, i) = points_[i].config == points_[j].config ? 1 : 0;
    }
  }
}

/// A number's effect is a slope, a bowl and Matérn's process of order 5/2, with a little that is each value's
/// own. The slope carries a search to an optimum at the end of a range.
Eigen::ArrayXd Covariance::axis_kernel(std::size_t axis, double length_scale, double value,
                                       const Eigen::ArrayXd& values) const {
  // Few parameters are soon covered, and there a slope only draws trials to the edges.
  const double slope = 1.5 * std::min(1.0, std::pow(static_cast<double>(values_.size()) / 4, 2));
  constexpr double bowl = 0.5;
  constexpr double roughness = 0.05;
  if (is_choice_[axis]) return (values == value).cast<double>();
  const Eigen::ArrayXd apart = (values - value).abs() * (std::sqrt(5.0) / length_scale);
  const Eigen::ArrayXd centred = 2 * values.max(0).min(1) - 1;
  const double own = 2 * std::clamp(value, 0.0, 1.0) - 1;
  return roughness * (values == value).cast<double>() +
         (1 - roughness) * (1 + apart + apart.square() / 3) * (-apart).exp() + slope * own * centred +
         bowl * (own * own - 1.0 / 3) * (centred.square() - 1.0 / 3);
}

double Covariance::product_scale(const Hypothesis& hypothesis) const {
  const auto dimensions = static_cast<double>(values_.size());
  if (values_.empty()) return 0;
  return std::pow(hypothesis.amplitude(), 2) * dimensions /
         (std::pow(1 + hypothesis.interaction(), dimensions) - 1);
}

double Covariance::level_covariance(const CaseFeatures& a, const CaseFeatures& b) const {
  constexpr double decay = 0.2;
  // Standard deviations of logarithms: of a case's level, of its change with a doubling, and of another kind.
  const double level = knows_work_ ? 0.1 : 0.7;
  const double trend = knows_work_ ? 0.1 : 0.7;
  constexpr double kind = 0.7;
  return level * level * std::exp(-decay * case_distance(a, b)) + (a.kind == b.kind ? kind * kind : 0) +
         trend * trend * std::inner_product(a.sizes.begin(), a.sizes.end(), b.sizes.begin(), 0.0);
}

Eigen::MatrixXd Covariance::among(const Hypothesis& hypothesis) {
  const Eigen::Index count = std::ssize(points_);
  Eigen::ArrayXXd product = Eigen::ArrayXXd::Ones(count, count);
  for (std::size_t axis = 0; axis < values_.size(); ++axis) {
    auto& [length_scale, kernel] = axis_kernels_[axis];
    if (kernel.size() == 0 || (!is_choice_[axis] && length_scale != hypothesis.length_scale(axis))) {
      length_scale = hypothesis.length_scale(axis);
      kernel.resize(count, count);
      for (Eigen::Index i = 0; i < count; ++i) {
        const Eigen::Index first = std::ranges::find(values_[axis], values_[axis](i)) - values_[axis].begin();
        if (first < i) kernel.col(i) = kernel.col(first);
        if (first == i) kernel.col(i) = axis_kernel(axis, length_scale, values_[axis](i), values_[axis]);
      }
    }
    product *= 1 + hypothesis.interaction() * hypothesis.weight(axis) * kernel;
  }
  product = product_scale(hypothesis) * (product - 1) + std::pow(hypothesis.nugget(), 2) * same_configs_;
  if (case_distances_.maxCoeff() > 0) product *= (-hypothesis.case_decay() * case_distances_).exp();
  return product + levels_;
}

Covariance::Cross Covariance::across(const Hypothesis& hypothesis, std::span<const Features> others,
                                     bool own_only) const {
  const Eigen::Index count = std::ssize(points_);
  const double scale = product_scale(hypothesis);
  const double nugget = std::pow(hypothesis.nugget(), 2);
  Cross cross{Eigen::MatrixXd(count, std::ssize(others)), Eigen::ArrayXd(std::ssize(others))};

  // Each parameter's factor is computed once for each of its values, and last for that value with itself.
  std::vector<std::unordered_map<double, Eigen::ArrayXd>> factors(values_.size());
  const auto factor = [&](std::size_t axis, double value) -> const Eigen::ArrayXd& {
    const auto [entry, is_new] = factors[axis].try_emplace(value);
    if (!is_new) return entry->second;
    Eigen::ArrayXd values(count + 1);
    values << values_[axis], value;
    return entry->second = 1 + hypothesis.interaction() * hypothesis.weight(axis) *
                                   axis_kernel(axis, hypothesis.length_scale(axis), value, values);
  };
  Eigen::ArrayXd correlations(count);
  Eigen::ArrayXd levels(count + 1);
  Eigen::ArrayXd product(count + 1);
  for (Eigen::Index column = 0; column < std::ssize(others); ++column) {
    const auto& [where, config] = others[column];
    if (column == 0 || where != others[column - 1].where) {
      for (Eigen::Index i = 0; i < count; ++i) {
        correlations(i) = -hypothesis.case_decay() * case_distance(where, points_[i].where);
        levels(i) = own_only ? 0 : level_covariance(where, points_[i].where);
      }
      correlations = correlations.exp();
      levels(count) = level_covariance(where, where);
    }
    product.setOnes();
    for (std::size_t axis = 0; axis < values_.size(); ++axis) product *= factor(axis, config[axis]);
    product = scale * (product - 1);
    for (Eigen::Index i = 0; i < count; ++i) {
      if (config.empty() || (values_[0](i) == config[0] && points_[i].config == config)) product(i) += nugget;
    }
    cross.with_runs.col(column) = product.head(count) * correlations + levels.head(count);
    cross.variances(column) = product(count) + nugget + levels(count);
  }
  return cross;
}

}  // namespace catune::tuner::program
