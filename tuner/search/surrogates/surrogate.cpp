#include <catune/tuner/search/surrogates/surrogate.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace catune::tuner {

double expected_gain(const Estimate& estimate, double best_seconds) {
  if (best_seconds <= 0) return 1;
  const auto below = [](double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; };
  const double ratio = estimate.seconds / best_seconds;
  const double deviation = estimate.deviation;
  const double z = -std::log(ratio) / deviation;
  return std::max(0.0, below(z) - ratio * std::exp(deviation * deviation / 2) * below(z - deviation));
}

std::vector<Prospect> PointwiseSurrogate::prospects(std::span<const results::Candidate* const> candidates,
                                                    double best_seconds) const {
  std::vector<Prospect> all;
  all.reserve(candidates.size());
  for (const results::Candidate* each : candidates) {
    const Estimate time = estimate(each->config, each->predicted);
    all.push_back({time.seconds, expected_gain(time, best_seconds)});
  }
  return all;
}

}  // namespace catune::tuner
