// Fits the coefficients of a program's cost formulas to its totals and phases, for one covariance of the
// totals' misfits.
#pragma once

#include <Eigen/Cholesky>

#include <catune/tuner/program/regression.hpp>

namespace catune::tuner::program {

/// The last term is the constant.
Eigen::VectorXd with_constant(const std::vector<double>& terms);

/// The logarithm of the terms' time. Its gradient in the coefficients' logarithms is each term's share.
double log_time(const Eigen::VectorXd& terms, const Eigen::VectorXd& coefficients, Eigen::VectorXd& shares);

/// The most probable coefficients, and a normal distribution around their logarithms.
struct CoefficientFit {
  Eigen::VectorXd logs;
  Eigen::VectorXd coefficients;
  Eigen::VectorXd residuals;  ///< whitened; those of the totals come first
  Eigen::MatrixXd gradients;  ///< the shares, likewise
  double objective = 0;
  Eigen::MatrixXd spread;  ///< the covariance of `logs`
};

class CoefficientFitter {
 public:
  /// `phase_covariance` is that of the samples' misfits in a phase.
  CoefficientFitter(const std::vector<TermPrior>& priors, std::span<const Sample> samples,
                    const Eigen::MatrixXd& phase_covariance);

  /// `factor` is of the covariance of the totals' misfits with their noise, and `log_totals` are less the
  /// misfits' means.
  CoefficientFit fit(const Eigen::LLT<Eigen::MatrixXd>& factor, const Eigen::VectorXd& log_totals) const;

  /// The formulas at the first samples, as a linear model around a fit: a mean and a covariance, in which the
  /// coefficients have their prior.
  std::pair<Eigen::VectorXd, Eigen::MatrixXd> linearised(const CoefficientFit& fit, Eigen::Index count) const;

 private:
  /// Times that the runs have shown, with the terms that should add up to each.
  struct Block {
    std::vector<Eigen::VectorXd> terms;
    Eigen::VectorXd log_seconds;
    Eigen::LLT<Eigen::MatrixXd> factor;
  };

  void add_phase(const std::vector<TermPrior>& priors, std::span<const Sample> samples, bool computes,
                 const Eigen::MatrixXd& covariance);
  void set_prior(const std::vector<TermPrior>& priors, std::span<const Sample> samples);
  /// Sets the coefficients, and all that follows from them up to the objective.
  void move(CoefficientFit& fit, const Block& totals, const Eigen::VectorXd& logs) const;
  Eigen::LLT<Eigen::MatrixXd> curvature(const CoefficientFit& fit) const;
  CoefficientFit descend(const Block& totals, const Eigen::VectorXd& start) const;

  std::vector<Eigen::VectorXd> terms_;  ///< of each sample's total
  std::vector<Block> phases_;
  Eigen::VectorXd prior_;  ///< the mean of the coefficients' logarithms
  Eigen::MatrixXd prior_covariance_, precision_;
  Eigen::VectorXd even_start_;
};

}  // namespace catune::tuner::program
