#include "peer_ista.hpp"

#include <Eigen/Dense>
#include <Eigen/Sparse>
#include <chrono>

namespace catune::bench {
namespace {

using Dense = Eigen::MatrixXd;
using Sparse = Eigen::SparseMatrix<double>;

/// S_{tau lambda}(Omega - tau G), in one pass and without a dense temporary.
Sparse soft_threshold(const Sparse& omega, const Dense& gradient, double tau, double lambda1) {
  Sparse next(omega.rows(), omega.cols());
  next.reserve(2 * omega.nonZeros());
  Eigen::VectorXd column(omega.rows());
  for (Eigen::Index j = 0; j < omega.cols(); ++j) {
    column = -tau * gradient.col(j);
    column += omega.col(j);
    next.startVec(j);
    for (Eigen::Index i = 0; i < omega.rows(); ++i) {
      if (i == j) {
        next.insertBack(i, j) = column[i];
      } else if (std::abs(column[i]) > tau * lambda1) {
        next.insertBack(i, j) = column[i] - std::copysign(tau * lambda1, column[i]);
      }
    }
  }
  next.finalize();
  return next;
}

double smooth_part(const Sparse& omega, const Dense& product) {
  return -Eigen::VectorXd(omega.diagonal()).array().log().sum() + omega.cwiseProduct(product).sum() / 2;
}

}  // namespace

IstaRun ista_on_eigen(std::span<const double> data, std::int64_t features, double lambda1, double tolerance) {
  const auto start = std::chrono::steady_clock::now();
  const Eigen::Map<const Dense> x(data.data(), std::ssize(data) / features, features);
  const Dense s = x.transpose() * x;
  Sparse omega(features, features);
  omega.setIdentity();
  Dense product = s * omega;
  Dense gradient(features, features);
  double h = smooth_part(omega, product);

  IstaRun run;
  for (double change = tolerance; change >= tolerance; ++run.iterations) {
    gradient = (product + product.transpose()) / 2;
    gradient.diagonal() -= Eigen::VectorXd(omega.diagonal()).cwiseInverse();
    for (double tau = 1;; tau /= 2) {
      const Sparse next = soft_threshold(omega, gradient, tau, lambda1);
      if (Eigen::VectorXd(next.diagonal()).minCoeff() <= 0) continue;
      product.noalias() = s * next;
      const Sparse step = next - omega;
      const double next_h = smooth_part(next, product);
      if (next_h > h + step.cwiseProduct(gradient).sum() + step.squaredNorm() / (2 * tau)) continue;
      change = step.coeffs().abs().maxCoeff();
      omega = next;
      h = next_h;
      break;
    }
  }
  run.objective = h + lambda1 * (omega.coeffs().abs().sum() - Eigen::VectorXd(omega.diagonal()).sum());
  run.nonzeros = omega.nonZeros();
  run.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return run;
}

}  // namespace catune::bench
