// Statistics of repeated runs: their median, their noise, and the rivals that noise leaves undecided.
#pragma once

#include <span>
#include <vector>

#include <catune/results/named_regions.hpp>
#include <catune/results/trial.hpp>

namespace catune::tuner {

struct RunNoise {
  double deviation = 0;       ///< of the logarithm of one run's total, pooled over the configurations
  double spread = 1;          ///< the most that two runs of one configuration differed by, as a factor
  model::Index repeated = 0;  ///< configurations that ran more than once; with none, nothing is known
};

/// The one outcome that counts for each configuration of each case, as results::rankings() finds it.
std::vector<results::Trial> settled_trials(const std::vector<results::Trial>& trials);

/// Of one or more repetitions. Phases that add up to more than the total are scaled down to it.
model::Measurement median_measurement(std::vector<model::Seconds> repetitions);

/// Each region's median over the repetitions that have it.
results::RegionSeconds median_regions(std::span<const results::RegionSeconds> repetitions);

/// From the repetitions of each trial, and from the trials of one configuration in one case.
RunNoise noise_among(std::span<const results::Trial> trials);

/// The standard error of the logarithm of a median of so many runs.
double error_of_median(double deviation, model::Index repetitions);

/// Two standard errors of a ratio of times are not worth a warning below this.
inline constexpr double slight_margin = 0.15;

/// The configurations that noise may have put behind the first, by more than the margin.
std::vector<model::Settings> undecided_rivals(std::span<const results::Candidate> sorted,
                                              const RunNoise& noise, double least_margin = slight_margin);

}  // namespace catune::tuner
