// Ranks every configuration of a problem by its predicted cost, without running any.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <catune/model/machine/machine.hpp>
#include <catune/model/workload.hpp>
#include <catune/results/trial.hpp>

namespace catune::tuner {

using model::Index;

enum class Cost { time, words, messages };

/// A cost model on a machine, and the cost by which configurations are compared.
struct Predictor {
  model::Machine machine;
  bool textbook = false;
  Cost cost = Cost::time;
  bool checks_memory = true;
  /// A learned model, which replaces both others for a workload without plans.
  std::function<model::Prediction(const model::Workload&, Index ranks, const model::Settings&, model::Detail)>
      fitted;

  model::Search search() const { return textbook ? model::Search::textbook : model::Search::everything; }
  /// "fewest words"
  std::string_view aim() const;
  /// The textbook model has no detail.
  model::Prediction predict(const model::Workload& workload, Index ranks, const model::Settings& config,
                            model::Detail detail) const;
  /// Rounded, so that costs which differ only by rounding tie.
  double cost_of(const model::Prediction& prediction) const;
  /// Rules out what would take more than this on a node.
  void limit_memory(double node_bytes);
  bool fits(const model::Prediction& prediction, Index ranks) const;
  /// "needs 3.1 GiB a rank, and generic has 2 GiB"
  std::string shortfall(const model::Prediction& prediction, Index ranks) const;
};

struct Forecast {
  std::vector<results::Candidate> candidates;  ///< cheapest first; never empty
  std::vector<results::Candidate> ruled_out;   ///< each with the reason as its failure
  model::LowerBound bound;
  double effort = 0;  ///< about how many simple operations it took
};

/// Each configuration is priced from its mean and largest blocks. Then, best first and for a fraction of a
/// second, they are priced from every block. Throws UsageError if nothing fits in memory.
Forecast forecast(const model::Kernel& kernel, const model::Workload& workload,
                  const model::Narrowing& narrowing, Index ranks, const Predictor& predictor);

/// The range of a configuration's predicted time over the hosts that a job may get: the calibrated ones, and
/// random draws from all known places, or from twice as many as it needs. None, unless the profile was
/// measured, its hosts differ, and plans are replayed on it.
std::optional<model::Interval> over_likely_allocations(const model::Workload& workload, Index ranks,
                                                       const model::Settings& config,
                                                       const Predictor& predictor);

/// Each configuration that the workload lists, with its first price, in the order in which they win ties.
///
/// Where the list has only some pairs of factors (model::divisor_stride), a bounded number are added: the
/// best of the nested pairs, and what a pattern search finds around the cheapest that fit in memory.
std::vector<results::Candidate> priced_candidates(const model::Kernel& kernel,
                                                  const model::Workload& workload,
                                                  const model::Narrowing& narrowing, Index ranks,
                                                  const Predictor& predictor, model::Detail detail);

}  // namespace catune::tuner
