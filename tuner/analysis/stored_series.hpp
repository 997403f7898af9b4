// The trials of one problem on one target, as series over the number of ranks.
#pragma once

#include <catune/results/scalability.hpp>
#include <catune/tuner/machine_options.hpp>
#include <catune/tuner/problem.hpp>

namespace catune::tuner {

struct SeriesFilter {
  std::string machine_id;
  Index threads = 1;
  Index ranks_per_node = 0;  ///< 0 for any

  /// Never a case whose ranks shared cores.
  bool selects(const results::Case& where) const;
};

/// What tells problems apart, beside the digest of their files, whatever those are called.
model::Settings essentials(const model::Kernel& kernel, const model::Settings& problem);

/// A factor that the configuration lacks is allowed if the user named another that it has, or its algorithm.
bool allowed(const model::Kernel& kernel, const model::Narrowing& narrowing, const model::Settings& config);

/// Selects the place that --on names, or else the one that the profile was made for, or else this computer.
SeriesFilter series_filter(const MachineOptions& options, const model::Machine& profile);

/// A series for each source but `oversubscribed`, of the fastest configuration that succeeded on each count
/// and that the problem's keys allow. Its base is its smallest count.
std::vector<results::Series> stored_series(const std::vector<results::Trial>& trials, const Problem& problem,
                                           const SeriesFilter& filter);

}  // namespace catune::tuner
