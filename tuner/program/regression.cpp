#include <catune/tuner/program/regression.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include <catune/model/random.hpp>
#include <catune/tuner/program/coefficients.hpp>
#include <catune/tuner/program/covariance.hpp>
#include <catune/tuner/statistics.hpp>

namespace catune::tuner::program {
namespace {

using Eigen::ArrayXd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int hypotheses = 8;
/// The hyperparameters are sampled on this many runs at most.
constexpr Eigen::Index most_sampled_runs = 64;
/// Points are estimated this many at a time, which stay in the cache.
constexpr std::size_t block_points = 512;

/// Metropolis's algorithm, with the same random numbers each time. The likeliest sample comes first.
std::vector<Hypothesis> sample_hypotheses(std::size_t dimensions,
                                          const std::function<double(const Hypothesis&)>& log_likelihood) {
  constexpr int burn_in = 120;
  constexpr int thinning = 40;
  constexpr double longest_step = 1.5;
  std::uint64_t draws = 0;
  const auto uniform = [&] { return model::unit_real(model::mix(dimensions, draws++)); };
  const auto log_posterior = [&](const Hypothesis& each) {
    return log_likelihood(each) -
           std::inner_product(each.scores.begin(), each.scores.end(), each.scores.begin(), 0.0) / 2;
  };
  Hypothesis current(dimensions);
  double density = log_posterior(current);
  std::vector<Hypothesis> kept;
  double greatest = -HUGE_VAL;
  for (int step = 1; std::ssize(kept) < hypotheses; ++step) {
    Hypothesis proposed = current;
    const std::size_t size = proposed.scores.size();
    for (const std::size_t place : {step % size, model::mix(0, draws++) % size})
      proposed.scores[place] += longest_step * (2 * uniform() - 1);
    if (const double other = log_posterior(proposed); std::log(uniform()) < other - density) {
      current = std::move(proposed);
      density = other;
    }
    if (step <= burn_in || step % thinning != 0) continue;
    kept.insert(density > greatest ? kept.begin() : kept.end(), current);
    greatest = std::max(greatest, density);
  }
  return kept;
}

std::vector<Features> points_of(std::span<const Sample> samples) {
  std::vector<Features> points;
  for (const Sample& sample : samples) points.push_back(sample.point);
  return points;
}

class SampledRegression final : public Regression {
 public:
  SampledRegression(FeatureSpace space, const std::vector<TermPrior>& priors, std::vector<Sample> samples,
                    Use use)
      : space_(std::move(space)),
        samples_(std::move(samples)),
        has_terms_(!priors.empty()),
        knows_work_(std::ranges::any_of(priors, &TermPrior::computes)),
        covariance_(space_, points_of(samples_), knows_work_) {
    describe_samples(use == Use::search && !has_terms_);
    const CoefficientFitter fitter(priors, samples_, has_terms_ ? phase_covariance() : MatrixXd());
    const Eigen::Index count = std::min(std::ssize(samples_), most_sampled_runs);
    Covariance leading(space_, points_of(std::span(samples_).first(count)), knows_work_);
    const std::pair<VectorXd, MatrixXd> formulas =
        fitter.linearised(fitted(fitter, Hypothesis(space_.dimensions())).formulas, count);

    const auto log_likelihood = [&](const Hypothesis& hypothesis) {
      MatrixXd covariance = leading.among(hypothesis) + formulas.second;
      covariance.diagonal() += variances_.head(count).matrix();
      const Eigen::LLT<MatrixXd> factor(covariance);
      if (factor.info() != Eigen::Success) return -HUGE_VAL;
      MatrixXd residuals = targets(hypothesis).head(count) - formulas.first;
      factor.matrixL().solveInPlace(residuals);
      const double jacobian = -(excesses_.head(count) / knee_of(hypothesis)).log1p().sum();
      return jacobian - residuals.squaredNorm() / 2 - factor.matrixLLT().diagonal().array().log().sum();
    };
    for (const Hypothesis& hypothesis : sample_hypotheses(space_.dimensions(), log_likelihood))
      fits_.push_back(fitted(fitter, hypothesis));
  }

  std::vector<Estimate> estimates(const Queries& queries) const override {
    std::vector<Mixture> mixtures(queries.points.size());
    for (const Fit& fit : fits_) {
      each_moments(fit, queries, std::ssize(samples_),
                   [&](std::size_t i, double mean, double variance) { mixtures[i].add(mean, variance); });
    }
    std::vector<Estimate> all(mixtures.size());
    std::ranges::transform(mixtures, all.begin(), &Mixture::estimate);
    return all;
  }

  std::vector<Prospect> prospects(const Queries& queries, double best_seconds) const override {
    constexpr double most_operations = 5e7;
    constexpr Eigen::Index screening_runs = 24;
    const auto runs = static_cast<double>(samples_.size());
    const auto affordable = static_cast<std::size_t>(most_operations / hypotheses / (runs * runs + 500));
    if (queries.points.size() <= affordable)
      return mean_prospects(fits_, queries, std::ssize(samples_), best_seconds);

    std::vector<Prospect> all = mean_prospects(std::span(fits_).first(2), queries,
                                               std::min(screening_runs, std::ssize(samples_)), best_seconds);
    std::vector<std::size_t> order(all.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {},
                             [&](std::size_t i) { return std::pair(-all[i].gain, all[i].seconds); });
    Queries finalists;
    for (const std::size_t i : std::span(order).first(affordable)) {
      finalists.points.push_back(queries.points[i]);
      finalists.terms.push_back(queries.terms[i]);
    }
    for (Prospect& each : all) each.gain = 0;
    const std::vector<Prospect> finer = mean_prospects(fits_, finalists, std::ssize(samples_), best_seconds);
    for (std::size_t place = 0; place < affordable; ++place) all[order[place]] = finer[place];
    return all;
  }

  std::vector<double> rough_seconds(const Queries& queries) const override {
    constexpr double slight_misfit = 0.02;
    const Fit& fit = fits_.front();
    // Where one term swamps the rest, a misfit as small as the noise would overrule the formulas.
    VectorXd own = VectorXd::Zero(std::ssize(queries.points));
    if (has_terms_)
      own = covariance_.across(fit.hypothesis, queries.points, true).with_runs.transpose() * fit.weights;
    std::vector<double> all(queries.points.size());
    each_moments(fit, queries, 0, [&](std::size_t i, double mean, double /*variance*/) {
      const double misfit =
          own(static_cast<Eigen::Index>(i)) + fit.hypothesis.amplitude() * bowl(queries.points[i]);
      all[i] = std::exp(mean - (has_terms_ ? std::clamp(misfit, -slight_misfit, slight_misfit) : 0));
    });
    return all;
  }

  std::vector<Estimate> coefficients() const override {
    std::vector<Estimate> all;
    for (Eigen::Index i = 0; i < fits_.front().formulas.logs.size(); ++i) {
      Mixture mixture;
      for (const Fit& fit : fits_) mixture.add(fit.formulas.logs(i), fit.formulas.spread(i, i));
      all.push_back(mixture.estimate());
    }
    return all;
  }

  double formula_error() const override {
    const std::vector<Estimate> found = coefficients();
    VectorXd rates(std::ssize(found));
    std::ranges::transform(found, rates.begin(), &Estimate::seconds);
    VectorXd shares;
    double sum = 0;
    for (const Sample& each : samples_)
      sum += std::pow(std::log(each.seconds.total) - log_time(with_constant(each.terms), rates, shares), 2);
    return std::sqrt(sum / static_cast<double>(samples_.size()));
  }

 private:
  static constexpr double least_variance = 1e-6;

  struct Fit {
    Hypothesis hypothesis;
    Eigen::LLT<MatrixXd> factor;  ///< of K, the covariance of the misfits and the noise
    CoefficientFit formulas;
    VectorXd weights;      ///< K^-1 times the residuals
    MatrixXd corrections;  ///< K^-1 times the runs' shares
  };

  /// The log-normal with the mean and the variance of the hypotheses together.
  struct Mixture {
    double first = 0;
    double second = 0;

    void add(double mean, double variance) {
      first += mean / hypotheses;
      second += (variance + mean * mean) / hypotheses;
    }
    Estimate estimate() const {
      return {std::exp(first), std::sqrt(std::max(second - first * first, least_variance))};
    }
  };

  void describe_samples(bool compresses) {
    const Eigen::Index count = std::ssize(samples_);
    log_totals_ = variances_ = bowls_ = excesses_ = ArrayXd::Zero(count);
    for (Eigen::Index i = 0; i < count; ++i) {
      const Sample& sample = samples_[i];
      log_totals_(i) = std::log(sample.seconds.total);
      variances_(i) = sample.noise * sample.noise;
      bowls_(i) = bowl(sample.point);
      for (const Sample& other : samples_) {
        if (compresses && other.point.where == sample.point.where)
          excesses_(i) = std::max(excesses_(i), std::log(sample.seconds.total / other.seconds.total));
      }
    }
    median_excess_ = median_of({excesses_.begin(), excesses_.end()});
  }

  double knee_of(const Hypothesis& hypothesis) const {
    constexpr double least_excess = 0.05;
    return hypothesis.knee() * (least_excess + median_excess_);
  }

  /// Each program divides its time into phases in its own way, so they stray from their terms.
  MatrixXd phase_covariance() const {
    constexpr double shared_deviation = 0.25;
    return Covariance(space_, points_of(samples_), true).among(Hypothesis(space_.dimensions())).array() +
           shared_deviation * shared_deviation;
  }

  /// The mean of the misfit, over its amplitude. A time that trades one cost for another is a little likelier
  /// to be best inside a range; a few runs overrule that. With many parameters,
  /// most have their best at an end.
  double bowl(const Features& point) const {
    const double depth = 1.8 / std::max(2.0, static_cast<double>(space_.dimensions()));
    // Far from all runs it fades as their misfits do, or it would overrule the formulas there.
    constexpr double decay = 0.2;
    double nearest = has_terms_ ? HUGE_VAL : 0;
    for (auto sample = samples_.begin(); nearest > 0 && sample != samples_.end(); ++sample)
      nearest = std::min(nearest, case_distance(point.where, sample->point.where));
    return depth * (nearest > 0 ? std::exp(-decay * nearest) : 1) * space_.extremity(point);
  }

  /// What the formulas and the misfit less its mean must explain.
  VectorXd targets(const Hypothesis& hypothesis) const {
    const double knee = knee_of(hypothesis);
    return log_totals_ - excesses_ + knee * (excesses_ / knee).log1p() - hypothesis.amplitude() * bowls_;
  }

  Fit fitted(const CoefficientFitter& fitter, const Hypothesis& hypothesis) {
    MatrixXd covariance = covariance_.among(hypothesis);
    covariance.diagonal() += variances_.matrix();
    Fit fit{hypothesis, covariance.llt()};
    fit.formulas = fitter.fit(fit.factor, targets(hypothesis));
    MatrixXd both(covariance.rows(), fit.formulas.logs.size() + 1);
    both << fit.formulas.residuals.head(both.rows()), fit.formulas.gradients.topRows(both.rows());
    fit.factor.matrixU().solveInPlace(both);
    fit.weights = both.col(0);
    fit.corrections = both.rightCols(both.cols() - 1);
    return fit;
  }

  /// Calls `take(index, mean, variance)` for each point. Only the first `runs` lessen the variance.
  void each_moments(const Fit& fit, const Queries& queries, Eigen::Index runs, const auto& take) const {
    const CoefficientFit& formulas = fit.formulas;
    const double amplitude = fit.hypothesis.amplitude();
    VectorXd terms = VectorXd::Ones(formulas.logs.size());
    VectorXd shares;
    for (std::size_t first = 0; first < queries.points.size(); first += block_points) {
      const std::span<const Features> points =
          std::span(queries.points).subspan(first, std::min(block_points, queries.points.size() - first));
      const Covariance::Cross cross = covariance_.across(fit.hypothesis, points);
      const VectorXd misfits = cross.with_runs.transpose() * fit.weights;
      const MatrixXd explained = fit.corrections.transpose() * cross.with_runs;
      MatrixXd whitened = cross.with_runs.topRows(runs);
      fit.factor.matrixLLT().topLeftCorner(runs, runs).triangularView<Eigen::Lower>().solveInPlace(whitened);
      for (Eigen::Index i = 0; i < misfits.size(); ++i) {
        std::ranges::copy(queries.terms[first + i], terms.begin());
        const double mean =
            log_time(terms, formulas.coefficients, shares) + amplitude * bowl(points[i]) + misfits(i);
        // The coefficients add their uncertainty, as far as the misfits of the runs do not make up for it.
        shares -= explained.col(i);
        const double variance = cross.variances(i) - whitened.col(i).squaredNorm() +
                                shares.dot(formulas.spread.lazyProduct(shares));
        take(first + i, mean, std::max(variance, least_variance));
      }
    }
  }

  std::vector<Prospect> mean_prospects(std::span<const Fit> fits, const Queries& queries, Eigen::Index runs,
                                       double best_seconds) const {
    // Real tables are rougher than any sample expects.
    constexpr double exploration = 1.15;
    // Beyond this, a gain would rest on the tail of a normal distribution.
    constexpr double most_deviation = 1.5;
    const auto count = static_cast<double>(fits.size());
    std::vector<Prospect> all(queries.points.size());
    for (const Fit& fit : fits) {
      each_moments(fit, queries, runs, [&](std::size_t i, double mean, double variance) {
        const Estimate time{std::exp(mean), std::min(exploration * std::sqrt(variance), most_deviation)};
        all[i].seconds += time.seconds / count;
        all[i].gain += expected_gain(time, best_seconds) / count;
      });
    }
    return all;
  }

  FeatureSpace space_;
  std::vector<Sample> samples_;
  bool has_terms_;
  bool knows_work_;
  Covariance covariance_;
  ArrayXd log_totals_, variances_, bowls_;
  ArrayXd excesses_;  ///< of the logarithms over their case's least; 0 if they are not to be compressed
  double median_excess_ = 0;
  std::vector<Fit> fits_;
};

}  // namespace

std::unique_ptr<Regression> fit_regression(FeatureSpace space, const std::vector<TermPrior>& priors,
                                           std::vector<Sample> samples, Use use) {
  return std::make_unique<SampledRegression>(std::move(space), priors, std::move(samples), use);
}

}  // namespace catune::tuner::program
