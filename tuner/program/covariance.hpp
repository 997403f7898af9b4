// The covariance function of a program's Gaussian process. See docs/reference/search.md.
//
// Each parameter i has a kernel k_i and a weight w_i, and configurations covary as prod (1 + g w_i k_i) - 1.
// A small g leaves the sum of the parameters' own effects, which a few runs can learn. A large g lets them
// interact.
#pragma once

#include <Eigen/Core>

#include <catune/tuner/program/features.hpp>

namespace catune::tuner::program {

/// The hyperparameters. Each is log-normal, and is held as its standard score.
struct Hypothesis {
  explicit Hypothesis(std::size_t dimensions) : scores(shared_scores + 2 * dimensions) {}

  double amplitude() const;    ///< of one parameter's effect on the logarithm of the time
  double interaction() const;  ///< g
  double nugget() const;       ///< the deviation that each configuration has to itself
  /// The logarithm of a time over the best is compressed beyond this many times its median, so that bad runs
  /// do not swamp the fit.
  double knee() const;
  double case_decay() const;  ///< of the correlation of the parameters' effects, for a doubling of a size
  double weight(std::size_t axis) const;
  double length_scale(std::size_t axis) const;  ///< as a share of the parameter's range

  static constexpr std::size_t shared_scores = 5;
  std::vector<double> scores;
};

/// Between the points of some runs, and from them to others.
class Covariance {
 public:
  /// With `knows_work`, a formula accounts for how the time depends on the sizes.
  Covariance(const FeatureSpace& space, std::vector<Features> points, bool knows_work);

  /// Without the runs' noise. It remembers what the next hypothesis may share with this one.
  Eigen::MatrixXd among(const Hypothesis& hypothesis);

  struct Cross {
    Eigen::MatrixXd with_runs;  ///< a column for each other point
    Eigen::ArrayXd variances;
  };
  /// With `own_only`, it leaves out what all configurations of a case share.
  Cross across(const Hypothesis& hypothesis, std::span<const Features> others, bool own_only = false) const;

 private:
  /// The kernel of one parameter, between a value and each of `values`.
  Eigen::ArrayXd axis_kernel(std::size_t axis, double length_scale, double value,
                             const Eigen::ArrayXd& values) const;
  /// What the product over the parameters, less 1, is multiplied by.
  double product_scale(const Hypothesis& hypothesis) const;
  /// Of the levels of two cases, whatever the configurations.
  double level_covariance(const CaseFeatures& a, const CaseFeatures& b) const;

  std::vector<Features> points_;
  std::vector<bool> is_choice_;
  std::vector<Eigen::ArrayXd> values_;  ///< by parameter
  bool knows_work_;
  Eigen::ArrayXXd case_distances_, levels_, same_configs_;
  std::vector<std::pair<double, Eigen::ArrayXXd>> axis_kernels_;  ///< each with its length scale
};

}  // namespace catune::tuner::program
