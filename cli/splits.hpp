// --cores: trying each split of some cores into ranks and threads.
#pragma once

#include <functional>

#include <catune/cli/options.hpp>
#include <catune/cli/terminal.hpp>

namespace catune::cli {

/// Whether --cores was given in place of --ranks. Throws UsageError unless just one of them was.
bool searches_splits(const Options& options);

/// --cores. On a simulated cluster, it says that there is only one split.
std::vector<Index> core_counts(const Options& options, tuner::Progress& progress);

/// The threads of each split for which `attempt` throws no UsageError. It notes the others, or throws the
/// first error if there is no such split.
std::vector<Index> possible_splits(Index cores, Index node_cores, tuner::Progress& progress,
                                   const std::function<void(Index threads)>& attempt);

std::string assumed_rates_note(const model::Machine& profile);

void predict_splits(const Options& options, const tuner::Problem& problem, Terminal& terminal);

}  // namespace catune::cli
