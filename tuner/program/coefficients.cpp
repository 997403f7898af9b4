#include <catune/tuner/program/coefficients.hpp>

#include <algorithm>
#include <cmath>

namespace catune::tuner::program {

using Eigen::MatrixXd;
using Eigen::VectorXd;

VectorXd with_constant(const std::vector<double>& terms) {
  VectorXd all = VectorXd::Ones(std::ssize(terms) + 1);
  std::ranges::copy(terms, all.begin());
  return all;
}

double log_time(const VectorXd& terms, const VectorXd& coefficients, VectorXd& shares) {
  shares = terms.cwiseProduct(coefficients);
  const double sum = shares.sum();
  shares /= sum;
  return std::log(sum);
}

CoefficientFitter::CoefficientFitter(const std::vector<TermPrior>& priors, std::span<const Sample> samples,
                                     const MatrixXd& phase_covariance) {
  for (const Sample& sample : samples) terms_.push_back(with_constant(sample.terms));
  for (const bool computes : {true, false}) add_phase(priors, samples, computes, phase_covariance);
  set_prior(priors, samples);
}

void CoefficientFitter::add_phase(const std::vector<TermPrior>& priors, std::span<const Sample> samples,
                                  bool computes, const MatrixXd& covariance) {
  VectorXd mask = VectorXd::Zero(std::ssize(priors) + 1);
  std::ranges::transform(priors, mask.begin(),
                         [&](const TermPrior& each) { return each.computes == computes ? 1 : 0; });
  const auto seconds_of = [&](Eigen::Index i) {
    const model::Seconds& ran = samples[i].seconds;
    return computes ? ran.compute : ran.shift + ran.collective;
  };
  std::vector<Eigen::Index> shown;
  for (Eigen::Index i = 0; i < std::ssize(samples); ++i) {
    if (seconds_of(i) > 0 && mask.dot(terms_[i]) > 0) shown.push_back(i);
  }
  if (shown.empty()) return;
  Block& block = phases_.emplace_back();
  block.log_seconds.resize(std::ssize(shown));
  MatrixXd own = covariance(shown, shown);
  for (Eigen::Index row = 0; row < own.rows(); ++row) {
    const Eigen::Index i = shown[row];
    block.terms.emplace_back(terms_[i].cwiseProduct(mask));
    block.log_seconds(row) = std::log(seconds_of(i));
    // A small phase is easily swamped by what spills over from the others.
    own(row, row) += std::pow(samples[i].noise * samples[i].seconds.total / seconds_of(i), 2);
  }
  block.factor.compute(own);
}

void CoefficientFitter::set_prior(const std::vector<TermPrior>& priors, std::span<const Sample> samples) {
  // Of each coefficient's logarithm from its prior, once the priors have been scaled to the runs as a whole.
  constexpr double coefficient_deviation = 2;
  // Of that scale: formulas may count one step where a run has thousands.
  constexpr double scale_deviation = 30;
  // The time that depends on no term has a prior of this share of the rest.
  constexpr double constant_share = 0.3;

  const auto count = static_cast<double>(samples.size());
  const auto size = std::ssize(priors) + 1;
  VectorXd typical = VectorXd::Zero(size);
  double log_total = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    typical += terms_[i] / count;
    log_total += std::log(samples[i].seconds.total) / count;
  }
  VectorXd rates = VectorXd::Zero(size);
  std::ranges::transform(priors, rates.begin(), &TermPrior::seconds);
  const double priced = rates.dot(typical);
  rates(size - 1) = priced > 0 ? constant_share * priced : 1;
  // Terms that were 0 in every run have shown nothing, so they keep their priors.
  const double scale = std::exp(log_total) / rates.dot(typical);
  prior_ = (rates * (priced > 0 ? scale : 1)).array().log();
  if (priced <= 0) prior_(size - 1) = log_total;
  even_start_ = prior_;
  for (Eigen::Index i = 0; i < size; ++i) {
    if (typical(i) > 0) even_start_(i) = log_total - std::log(typical(i) * static_cast<double>(size));
  }
  prior_covariance_ = MatrixXd::Constant(size, size, scale_deviation * scale_deviation);
  prior_covariance_.diagonal().array() += coefficient_deviation * coefficient_deviation;
  precision_ = prior_covariance_.llt().solve(MatrixXd::Identity(size, size));
}

void CoefficientFitter::move(CoefficientFit& fit, const Block& totals, const VectorXd& logs) const {
  fit.logs = logs;
  fit.coefficients = logs.array().exp();
  MatrixXd both(0, logs.size() + 1);
  VectorXd shares;
  const auto append = [&](const Block& block) {
    MatrixXd rows(block.log_seconds.size(), both.cols());
    for (Eigen::Index i = 0; i < rows.rows(); ++i) {
      rows(i, 0) = block.log_seconds(i) - log_time(block.terms[i], fit.coefficients, shares);
      rows.row(i).tail(logs.size()) = shares.transpose();
    }
    block.factor.matrixL().solveInPlace(rows);
    both.conservativeResize(both.rows() + rows.rows(), both.cols());
    both.bottomRows(rows.rows()) = rows;
  };
  append(totals);
  std::ranges::for_each(phases_, append);
  fit.residuals = both.col(0);
  fit.gradients = both.rightCols(logs.size());
  const VectorXd strayed = logs - prior_;
  fit.objective = fit.residuals.squaredNorm() + strayed.dot(precision_ * strayed);
}

Eigen::LLT<MatrixXd> CoefficientFitter::curvature(const CoefficientFit& fit) const {
  return MatrixXd(precision_ + fit.gradients.transpose() * fit.gradients).llt();
}

/// Gauss-Newton, with steps that are halved until they help.
CoefficientFit CoefficientFitter::descend(const Block& totals, const VectorXd& start) const {
  constexpr int most_steps = 50;
  constexpr int most_halvings = 10;
  constexpr double longest_step = 3;
  CoefficientFit fit;
  move(fit, totals, start);
  for (int i = 0; i < most_steps; ++i) {
    const VectorXd from = fit.logs;
    const double before = fit.objective;
    VectorXd step = curvature(fit).solve(
        VectorXd(fit.gradients.transpose() * fit.residuals - precision_ * (from - prior_)));
    step /= std::max(1.0, step.cwiseAbs().maxCoeff() / longest_step);
    move(fit, totals, from + step);
    for (int halving = 0; halving < most_halvings && !(fit.objective <= before); ++halving)
      move(fit, totals, from + (step /= 2));
    if (!(fit.objective <= before)) move(fit, totals, from);
    if (before - fit.objective < 1e-4) break;
  }
  return fit;
}

CoefficientFit CoefficientFitter::fit(const Eigen::LLT<MatrixXd>& factor, const VectorXd& log_totals) const {
  const Block totals{terms_, log_totals, factor};
  CoefficientFit best = descend(totals, prior_);
  // A term that the priors make too small to matter has no gradient, so a second descent starts with all
  // equal.
  if (prior_.size() > 1) {
    if (CoefficientFit other = descend(totals, even_start_); other.objective < best.objective)
      best = std::move(other);
  }
  best.spread = curvature(best).solve(MatrixXd::Identity(prior_.size(), prior_.size()));
  return best;
}

std::pair<VectorXd, MatrixXd> CoefficientFitter::linearised(const CoefficientFit& fit,
                                                            Eigen::Index count) const {
  VectorXd means(count);
  MatrixXd all_shares(prior_.size(), count);
  VectorXd shares;
  for (Eigen::Index i = 0; i < count; ++i) {
    means(i) = log_time(terms_[i], fit.coefficients, shares);
    means(i) += shares.dot(prior_ - fit.logs);
    all_shares.col(i) = shares;
  }
  const MatrixXd weighted = prior_covariance_ * all_shares;
  return {means, all_shares.transpose() * weighted};
}

}  // namespace catune::tuner::program
