// Fits the coefficients of a few terms at a time to one set of runs.
#pragma once

#include <Eigen/Cholesky>
#include <array>

#include <catune/tuner/laws/candidates.hpp>

namespace catune::tuner::laws {

inline constexpr std::size_t most_law_terms = 3;

/// Indices of candidate terms, rising.
using Selection = std::vector<Eigen::Index>;
using Coefficients = std::array<double, most_law_terms>;

/// Generalised least squares of relative errors. A law's misfit is white noise plus a random walk down from
/// the largest run along each coordinate, so the runs nearest to an extrapolation count most.
class LeastSquares {
 public:
  LeastSquares(std::vector<Observation> observations, std::span<const CandidateTerm> terms);

  /// None is negative. Terms get 0 if the runs are too few to tell them apart.
  Coefficients solve(const Selection& selection) const;

  /// The covariances of the walk at a point with the walk at each run.
  Eigen::VectorXd walk_covariances(const Point& point) const;
  /// What those covariances are multiplied by, to interpolate these misfits of the runs.
  Eigen::VectorXd kriging_weights(const Eigen::VectorXd& misfits) const { return factor_.solve(misfits); }

 private:
  std::vector<Observation> observations_;
  Point largest_;
  Eigen::LLT<Eigen::MatrixXd> factor_;  ///< of the misfits' covariance
  Eigen::MatrixXd columns_;             ///< of the terms: whitened, and of length 1
  Eigen::VectorXd lengths_;
  Eigen::VectorXd projections_;  ///< of the runs on the columns
};

}  // namespace catune::tuner::laws
