#include <catune/tuner/laws/least_squares.hpp>

#include <Eigen/LU>
#include <bit>
#include <cmath>

namespace catune::tuner::laws {

LeastSquares::LeastSquares(std::vector<Observation> observations, std::span<const CandidateTerm> terms)
    : observations_(std::move(observations)) {
  for (std::size_t i = 0; i < observations_.front().point.size(); ++i)
    largest_.push_back(values_along(observations_, i).back());
  const Eigen::Index count = std::ssize(observations_);
  Eigen::MatrixXd covariance = Eigen::MatrixXd::Identity(count, count);
  columns_.resize(count, std::ssize(terms));
  for (Eigen::Index row = 0; row < count; ++row) {
    const auto& [point, value] = observations_[row];
    covariance.col(row) += walk_covariances(point);
    for (Eigen::Index column = 0; column < columns_.cols(); ++column)
      columns_(row, column) = terms[column].term.at(point) / value;
  }
  factor_.compute(covariance);
  factor_.matrixL().solveInPlace(columns_);
  lengths_ = columns_.colwise().norm().cwiseMax(1e-300);
  columns_ *= lengths_.cwiseInverse().asDiagonal();
  const Eigen::MatrixXd target = factor_.matrixL().solve(Eigen::MatrixXd::Ones(count, 1));
  projections_ = columns_.transpose().lazyProduct(target);
}

Coefficients LeastSquares::solve(const Selection& selection) const {
  constexpr double least_determinant = 1e-11;
  const auto size = static_cast<int>(selection.size());
  Eigen::Matrix3d gram = Eigen::Matrix3d::Identity();
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < i; ++j)
      gram(i, j) = gram(j, i) = columns_.col(selection[i]).dot(columns_.col(selection[j]));
  }
  // With so few terms, trying each subset is the quickest way to the nonnegative optimum.
  Coefficients best{};
  double most_explained = 0;
  for (unsigned subset = 1; subset < 1U << size; ++subset) {
    if (std::popcount(subset) > columns_.rows()) continue;
    Eigen::Matrix3d matrix = gram;
    Eigen::Vector3d right = Eigen::Vector3d::Zero();
    for (int i = 0; i < size; ++i) {
      if ((subset >> i & 1U) != 0) {
        right(i) = projections_(selection[i]);
      } else {
        matrix.row(i) = matrix.col(i) = Eigen::Vector3d::Unit(i);
      }
    }
    if (matrix.determinant() < least_determinant) continue;
    const Eigen::Vector3d solved = matrix.inverse() * right;
    // Of equally good subsets, the one with the most plausible terms stays.
    if (solved.minCoeff() < 0 || solved.dot(right) <= most_explained * (1 + 1e-10)) continue;
    most_explained = solved.dot(right);
    for (int i = 0; i < size; ++i) best.at(i) = solved(i) / lengths_(selection[i]);
  }
  return best;
}

Eigen::VectorXd LeastSquares::walk_covariances(const Point& point) const {
  // In units of the white noise's variance, for each doubling.
  constexpr double walk_variance = 0.4;
  Eigen::VectorXd all = Eigen::VectorXd::Zero(std::ssize(observations_));
  for (Eigen::Index row = 0; row < all.size(); ++row) {
    for (std::size_t i = 0; i < point.size(); ++i) {
      const double nearer = std::max(point[i], observations_[row].point[i]);
      all(row) += walk_variance * std::max(0.0, std::log2(largest_[i] / nearer));
    }
  }
  return all;
}

}  // namespace catune::tuner::laws
