// Finds scaling laws for one figure of a program's runs. See docs/reference/scaling-laws.md.
//
// Each law of up to three terms is fitted to the smaller runs and made to predict the next larger ones, in
// the ranks and in each size. Predictions average the laws by how well they did, and intervals follow from
// the same errors.
#pragma once

#include <memory>
#include <optional>

#include <catune/model/pricing/cost.hpp>
#include <catune/tuner/laws/candidates.hpp>

namespace catune::tuner::laws {

class LeastSquares;

struct Extrapolation {
  double value = 0;
  model::Interval interval;  ///< should hold nine runs in ten
};

class Ensemble {
 public:
  /// There must be an observation.
  explicit Ensemble(std::vector<Observation> observations);

  /// Whether the runs vary in each coordinate in which the point differs from them.
  bool reaches(const Point& point) const;
  Extrapolation at(const Point& point) const;
  /// Of the logarithms of two runs that are yet to be made.
  double covariance(const Point& a, const Point& b) const;

  /// The one to show: likely, short, and near the average on four times the ranks.
  const Law& law() const { return laws_[shown_]; }
  /// The root mean square of the logarithmic errors on held-out runs; none if the runs are too few.
  std::optional<double> held_out_error() const { return held_out_error_; }

 private:
  std::size_t most_telling() const;
  /// The logarithm of each law's value.
  std::vector<double> logs_at(const Point& point) const;
  double mean_of(std::span<const double> logs) const;
  /// Of the error that all laws share at a point.
  double shared_variance(const Point& point) const;

  std::vector<Observation> observations_;
  std::vector<Law> laws_;
  std::vector<double> weights_;  ///< they add up to 1
  std::size_t shown_ = 0;
  std::shared_ptr<const LeastSquares> squares_;
  std::vector<double> kriging_weights_;
  std::optional<double> held_out_error_;
  double step_variance_ = 0;  ///< of the error one doubling away from the runs
};

}  // namespace catune::tuner::laws
