// How much the runs of one configuration of a program differ, and what that leaves undecided.
#pragma once

#include <span>
#include <vector>

#include <catune/results/trial.hpp>

namespace catune::tuner::program {

struct RunNoise {
  double deviation = 0;       ///< of the logarithm of one run's total, pooled over the configurations
  double spread = 1;          ///< the most that two runs of one configuration differed by, as a factor
  model::Index repeated = 0;  ///< configurations that ran more than once; with none, nothing is known
};

/// From the repetitions of each trial, and from the trials of one configuration in one case.
RunNoise noise_among(std::span<const results::Trial> trials);

/// The standard error of the logarithm of a median of so many runs.
double error_of_median(double deviation, model::Index repetitions);

/// Those that noise may have put behind the first candidate, unless it is too slight to matter.
std::vector<model::Settings> undecided_rivals(std::span<const results::Candidate> sorted,
                                              const RunNoise& noise);

}  // namespace catune::tuner::program
