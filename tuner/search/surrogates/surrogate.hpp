// The surrogate model of a search: it learns from runs, and estimates the times of untried configurations.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include <catune/model/workload.hpp>
#include <catune/tuner/search/findings.hpp>

namespace catune::tuner {

/// A log-normal time.
struct Estimate {
  double seconds = 0;    ///< the median
  double deviation = 0;  ///< of the logarithm
};

/// The expected improvement, as a share of the best time: E max(0, 1 - T / best).
double expected_gain(const Estimate& estimate, double best_seconds);

/// What a run of an untried configuration promises.
struct Prospect {
  double seconds = 0;  ///< it need only order the configurations
  double gain = 0;     ///< see expected_gain(); 1 until a run has succeeded
};

class Surrogate {
 public:
  virtual ~Surrogate() = default;

  /// Learns from a run of this search. `predicted` is the prediction that the search had for it.
  virtual void learn(const model::Settings& config, const model::Prediction& predicted,
                     const model::Measurement& measured) = 0;
  /// Makes similar configurations less attractive. `best_seconds` is 0 until a run has succeeded.
  virtual void learn_failure(const model::Settings& config, const model::Prediction& predicted,
                             double best_seconds) = 0;
  virtual std::vector<Prospect> prospects(std::span<const results::Candidate* const> candidates,
                                          double best_seconds) const = 0;
  /// Configurations that other evidence puts first. A search runs them before it goes by the estimates.
  virtual std::vector<model::Settings> leads() const { return {}; }
  /// A search does not stop early while a neighbour of its leader is untried.
  virtual bool are_neighbours(const model::Settings& /*a*/, const model::Settings& /*b*/) const {
    return false;
  }

  /// The prediction to store and show. A surrogate that only corrects a calibrated model keeps the model's.
  virtual model::Prediction prediction(const results::Candidate& candidate) const {
    return candidate.predicted;
  }
  /// Fits once more after the last run, when the noise between runs is known.
  virtual FittedFormulas final_fit(const RunNoise& /*noise*/) { return {}; }
};

/// A surrogate that estimates each configuration by itself.
class PointwiseSurrogate : public Surrogate {
 public:
  virtual Estimate estimate(const model::Settings& config, const model::Prediction& predicted) const = 0;
  std::vector<Prospect> prospects(std::span<const results::Candidate* const> candidates,
                                  double best_seconds) const final;
};

/// The surrogate of a workload with plans: the logarithm of the model's error in each phase is a Gaussian
/// process. It starts from the trials in `history` that are nearest to `where`. If `where` names no kernel,
/// all count as trials of other problems.
std::unique_ptr<PointwiseSurrogate> phase_error_surrogate(const model::Kernel& kernel,
                                                          const results::Case& where,
                                                          const std::vector<results::Candidate>& candidates,
                                                          const std::vector<results::Trial>& history);

}  // namespace catune::tuner
