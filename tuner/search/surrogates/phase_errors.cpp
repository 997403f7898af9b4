// The surrogate of a workload with plans: a Gaussian process over the model's log error in each phase.
//
// Two errors are the more correlated, the more their configurations and cases have in common. Their size
// comes from the predictions' intervals. A run shows the error of its total exactly, and of its phases
// roughly.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include <catune/results/tables/labels.hpp>
#include <catune/tuner/search/surrogates/gaussian_process.hpp>
#include <catune/tuner/search/surrogates/surrogate.hpp>

namespace catune::tuner {
namespace {

using model::Prediction;
using model::Seconds;
using model::Settings;

constexpr std::array phases{&Seconds::compute, &Seconds::shift, &Seconds::collective, &Seconds::idle};
/// How much of the total may be booked to the wrong phase. Waiting is hard to tell from communicating.
constexpr std::array phase_blur{0.02, 0.06, 0.06, 0.1};
/// One for each phase, and a last one for the error of the total that belongs to no phase.
using Weights = std::array<double, phases.size() + 1>;
constexpr double unassigned_weight = 0.5;
/// The share of an error's variance that all configurations of a case have in common.
constexpr double common_share = 0.35;

/// A 90% interval is this many standard deviations wide.
constexpr double interval_deviations = 3.29;
constexpr double least_scale = 0.03;
/// The prior size of errors, which the intervals give, counts as much as this many runs.
constexpr double prior_runs = 2;

/// The work for each estimate grows with the square of these.
constexpr std::size_t most_history = 32;
constexpr std::size_t most_points = 96;

/// The correlation falls by a factor of exp(-decay) for a change of value, or for each doubling.
struct Dimension {
  std::string key;
  double decay = 0;
  bool doubles = false;
};
const std::vector<Dimension> case_dimensions{{"kernel", 1.0},        {"problem", 0.5},
                                             {"ranks", 0.2, true},   {"ranks a node", 0.1, true},
                                             {"threads", 0.4, true}, {"search", 0.02}};
constexpr double algorithm_decay = 0.7;
constexpr double factor_decay = 0.2;
constexpr double variant_decay = 0.1;

double dot(const auto& a, const auto& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

double distance(const std::vector<Dimension>& dimensions, const std::vector<double>& a,
                const std::vector<double>& b) {
  double sum = 0;
  for (std::size_t i = 0; i < dimensions.size(); ++i) {
    if (a[i] != b[i]) sum += dimensions[i].decay * (dimensions[i].doubles ? std::abs(a[i] - b[i]) : 1);
  }
  return sum;
}

/// A coordinate that is only ever compared for equality.
double name_coordinate(const std::string& name) {
  return static_cast<double>(std::hash<std::string>{}(name) >> 11);
}

/// In the order of case_dimensions.
std::vector<double> case_coordinates(const results::Case& where, bool earlier) {
  return {name_coordinate(where.kernel),
          name_coordinate(to_string(results::sorted_by_key(where.problem)) + where.input_digest),
          std::log2(where.ranks),
          std::log2(where.ranks_per_node),
          std::log2(where.threads),
          earlier ? 1.0 : 0.0};
}

bool has_times(const Prediction& predicted, const model::Measurement& measured) {
  return predicted.seconds.total > 0 && measured.seconds.total > 0;
}

class PhaseErrors final : public PointwiseSurrogate {
 public:
  PhaseErrors(const model::Kernel& kernel, const results::Case& where,
              const std::vector<results::Candidate>& candidates, const std::vector<results::Trial>& history) {
    for (const results::Candidate& candidate : candidates) {
      for (const Settings::Entry& entry : candidate.config) {
        if (std::ranges::count(dimensions_, entry.first, &Dimension::key) > 0) continue;
        const auto key = std::ranges::find(kernel.keys, entry.first, &model::Key::name);
        const bool factor = key != kernel.keys.end() && key->role == model::Role::replication;
        const double decay = factor ? factor_decay : variant_decay;
        dimensions_.push_back(
            {entry.first, results::algorithm_of({entry}).empty() ? decay : algorithm_decay, factor});
      }
    }

    const bool known = !where.kernel.empty();
    const auto coordinates = [&](const results::Case& other) {
      return case_coordinates(known ? other : results::Case{other.kernel, other.problem}, true);
    };
    here_ = case_coordinates(known ? where : results::Case{kernel.name}, false);

    // The nearest cases come first. Of this very case the fastest runs matter most, and of others the latest.
    std::vector<std::tuple<double, double, const results::Trial*>> nearest;
    for (const results::Trial& trial : history) {
      const results::Candidate& ran = trial.candidate;
      if (!ran.measured || !ran.failure.empty() || !has_times(ran.predicted, *ran.measured)) continue;
      if (known && (trial.where.machine_id != where.machine_id || trial.where.source != where.source))
        continue;
      nearest.emplace_back(distance(case_dimensions, here_, coordinates(trial.where)),
                           trial.where == where ? ran.measured->seconds.total : -std::ssize(nearest), &trial);
    }
    std::ranges::sort(nearest);
    nearest.resize(std::min(nearest.size(), most_history));
    for (const auto& [far, rank, trial] : nearest) {
      const results::Candidate& ran = trial->candidate;
      if (!ran.measured) continue;
      add(point(coordinates(trial->where), ran.config, ran.predicted), ran.predicted.seconds, *ran.measured);
    }
  }

  void learn(const Settings& config, const Prediction& predicted,
             const model::Measurement& measured) override {
    if (points_.size() < most_points && has_times(predicted, measured))
      innovations_.push_back(add(point(here_, config, predicted), predicted.seconds, measured));
  }

  /// A failure counts as a very noisy run of twice the expected time.
  void learn_failure(const Settings& config, const Prediction& predicted, double best_seconds) override {
    const double seconds = 2 * std::max(best_seconds, estimate(config, predicted).seconds);
    learn(config, predicted, {.seconds = {seconds}, .noise = 0.3});
  }

  Estimate estimate(const Settings& config, const Prediction& predicted) const override {
    if (predicted.seconds.total <= 0) return {std::numeric_limits<double>::min(), least_scale};
    const Point asked = point(here_, config, predicted);
    const std::vector<double> by_point = covariances(asked);
    Weights errors{};
    for (std::size_t i = 0; i < observations_.size(); ++i) {
      const Observation& seen = observations_[i];
      for (std::size_t p = 0; p < errors.size(); ++p)
        errors[p] += by_point[seen.point] * mean_weights_[i] * seen.weights[p];
    }

    // Each phase is corrected by its own factor, and the total by the unassigned error.
    Weights shares = asked.shares;
    double factor = 1;
    for (std::size_t p = 0; p < phases.size(); ++p) {
      shares[p] *= std::exp(errors[p]);
      factor += shares[p] - asked.shares[p];
    }
    for (std::size_t p = 0; p < phases.size(); ++p) shares[p] /= factor;
    factor *= std::exp(unassigned_weight * errors.back());

    // Runs that fall further from their estimates than the intervals allow widen all estimates.
    std::vector<double> by_observation = covariances(by_point, shares);
    const double variance =
        process_.posterior_variance(asked.scale * asked.scale * dot(shares, shares), by_observation);
    const double widening = (prior_runs + dot(innovations_, innovations_)) /
                            (prior_runs + static_cast<double>(innovations_.size()));
    constexpr double least_deviation = 1e-3;
    constexpr double most_deviation = 1;
    return {predicted.seconds.total * factor,
            std::clamp(std::sqrt(std::max(0.0, variance * widening)), least_deviation, most_deviation)};
  }

 private:
  /// A prediction, with the coordinates of its case and of its configuration.
  struct Point {
    std::vector<double> where;
    std::vector<double> config;
    Weights shares{};  ///< of the predicted total
    double scale = 0;  ///< the standard deviation of its errors
  };
  /// A weighted sum of a point's errors that a run has shown.
  struct Observation {
    std::size_t point = 0;
    Weights weights{};
  };

  Point point(std::vector<double> where, const Settings& config, const Prediction& predicted) const {
    Point placed{.where = std::move(where), .scale = least_scale};
    for (const Dimension& dimension : dimensions_) {
      const model::Value* value = config.find(dimension.key);
      placed.config.push_back(value == nullptr    ? 0
                              : dimension.doubles ? std::log2(config.real(dimension.key))
                                                  : name_coordinate(model::to_string(*value)));
    }
    for (std::size_t p = 0; p < phases.size(); ++p)
      placed.shares[p] = predicted.seconds.*phases[p] / predicted.seconds.total;
    placed.shares.back() = unassigned_weight;
    if (const auto [low, high] = predicted.interval; low > 0)
      placed.scale = std::max(least_scale, std::log(high / low) / interval_deviations);
    return placed;
  }

  /// Of the point's error in one phase with each known point's error in the same phase.
  std::vector<double> covariances(const Point& asked) const {
    std::vector<double> all;
    all.reserve(points_.size());
    for (const Point& other : points_) {
      const double correlation = std::exp(-distance(dimensions_, asked.config, other.config));
      all.push_back(asked.scale * other.scale *
                    std::exp(-distance(case_dimensions, asked.where, other.where)) *
                    std::lerp(correlation, 1, common_share));
    }
    return all;
  }

  /// Of a weighted sum of that point's errors with each observation.
  std::vector<double> covariances(const std::vector<double>& by_point, const Weights& weights) const {
    std::vector<double> all;
    all.reserve(observations_.size());
    for (const Observation& seen : observations_)
      all.push_back(by_point[seen.point] * dot(weights, seen.weights));
    return all;
  }

  /// Returns the innovation of the run's total: its error given all earlier runs, in standard deviations.
  double add(Point placed, const Seconds& predicted, const model::Measurement& measured) {
    const Point& added = points_.emplace_back(std::move(placed));
    const std::vector<double> by_point = covariances(added);
    const std::size_t first = observations_.size();
    const auto observe = [&](const Weights& weights, double error, double noise) {
      process_.add(covariances(by_point, weights), by_point.back() * dot(weights, weights), noise);
      observations_.push_back({points_.size() - 1, weights});
      errors_.push_back(error);
    };

    // Between the predicted shares and the measured ones, the total's error is linear in those of the phases.
    const Seconds& ran = measured.seconds;
    Weights mean_shares = added.shares;
    for (std::size_t p = 0; p < phases.size(); ++p)
      mean_shares[p] = std::midpoint(added.shares[p], ran.*phases[p] / ran.total);
    constexpr double least_noise = 1e-3;
    const double noise = std::max(results::run_noise(measured), least_noise);
    observe(mean_shares, std::log(ran.total / predicted.total), noise);
    for (std::size_t p = 0; p < phases.size(); ++p) {
      const double share = std::min(added.shares[p], ran.*phases[p] / ran.total);
      if (share < phase_blur[p]) continue;
      Weights alone{};
      alone[p] = 1;
      alone.back() = unassigned_weight;
      observe(alone, std::log(ran.*phases[p] / predicted.*phases[p]),
              std::hypot(noise, phase_blur[p] / share));
    }

    std::vector<double> whitened = errors_;
    process_.whiten(whitened);
    mean_weights_ = process_.weights(whitened);
    return whitened[first];
  }

  std::vector<Dimension> dimensions_;  ///< of the configurations
  std::vector<double> here_;
  std::vector<Point> points_;
  GaussianProcess process_;
  std::vector<Observation> observations_;
  std::vector<double> errors_, mean_weights_;  ///< by observation
  std::vector<double> innovations_;            ///< of this search's runs
};

}  // namespace

std::unique_ptr<PointwiseSurrogate> phase_error_surrogate(const model::Kernel& kernel,
                                                          const results::Case& where,
                                                          const std::vector<results::Candidate>& candidates,
                                                          const std::vector<results::Trial>& history) {
  return std::make_unique<PhaseErrors>(kernel, where, candidates, history);
}

}  // namespace catune::tuner
