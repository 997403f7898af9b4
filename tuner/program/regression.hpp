// Bayesian regression of a program's cost formulas on its runs. See docs/reference/search.md.
//
//   log time = log (sum of coefficient x term) + misfit(point) + noise
//
// Each coefficient is log-normal, and so never negative. The misfit is a Gaussian process; without formulas
// it is the whole model. Its hyperparameters are sampled from their posterior, and all answers are means over
// those samples.
#pragma once

#include <memory>
#include <vector>

#include <catune/tuner/program/features.hpp>
#include <catune/tuner/search/surrogates/surrogate.hpp>

namespace catune::tuner::program {

struct Sample {
  Features point;
  std::vector<double> terms;
  model::Seconds seconds;  ///< a phase that was not read is 0
  double noise = 0;        ///< of the total, relative to it
};

struct TermPrior {
  double seconds = 0;  ///< for a unit of it
  bool computes = false;
};

/// Points to be estimated, and the terms of each.
struct Queries {
  std::vector<Features> points;
  std::vector<std::vector<double>> terms;
};

/// What a fit is for.
enum class Use {
  prediction,
  search,  ///< without formulas, slow runs are drawn towards their case's best, so only gains are true
};

class Regression {
 public:
  virtual ~Regression() = default;

  virtual std::vector<Estimate> estimates(const Queries& queries) const = 0;
  /// Among many points, those that two hypotheses find hopeless are not put to the others.
  virtual std::vector<Prospect> prospects(const Queries& queries, double best_seconds) const = 0;
  /// By the likeliest hypothesis alone and with no deviation, which is many times quicker. With formulas,
  /// the first 2% of a configuration's misfit are left out.
  virtual std::vector<double> rough_seconds(const Queries& queries) const = 0;
  /// The seconds for a unit of each term, and last those that do not depend on any.
  virtual std::vector<Estimate> coefficients() const = 0;
  /// The root mean square of the logarithm of each total over what the formulas alone give.
  virtual double formula_error() const = 0;
};

/// There must be a sample. The most relevant come first.
std::unique_ptr<Regression> fit_regression(FeatureSpace space, const std::vector<TermPrior>& priors,
                                           std::vector<Sample> samples, Use use);

}  // namespace catune::tuner::program
