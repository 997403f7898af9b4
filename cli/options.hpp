// The groups of options that several commands share, and their checks. tuner::MachineOptions is a third.
#pragma once

#include <catune/tuner/search/splits.hpp>
#include <catune/tuner/tunable.hpp>

namespace catune::cli {

using model::Index;
using tuner::MachineOptions;

struct ProblemOptions {
  std::string kernel;
  std::vector<std::string> words;  ///< key=value
  std::string ranks;
  std::string cores;
  std::string nodes;
  Index node_cores = 0;   ///< 0 for those of the place or the profile
  std::string objective;  ///< by which the counts are compared; empty if they are not
};

/// What a command's counts count. Of cores and of nodes, each split into ranks and threads is tried.
enum class Counted { ranks, cores, nodes };

/// Of a command that starts ranks.
struct LaunchOptions : MachineOptions {
  tuner::TrialOptions trial;
  bool json = false;
  bool dry_run = false;
  bool resume = false;  ///< also set for a batch job that continues an earlier one
};

tuner::Problem read_problem(const ProblemOptions& given, const std::string& database,
                            tuner::Progress& progress);

/// With --ranks filled in, if the workload has only one count and none is given.
ProblemOptions with_own_ranks(ProblemOptions given, const tuner::Problem& problem);
/// --ranks, for a command that takes one count.
Index one_rank_count(const std::string& ranks);
/// Throws UsageError unless the problem's keys suit each count.
std::vector<Index> checked_counts(std::vector<Index> ranks, const tuner::Problem& problem);

/// Throws UsageError unless exactly one of --ranks, --cores and --nodes was given.
Counted counted_by(const ProblemOptions& given, const MachineOptions& options);
/// --cores or --nodes. On a simulated cluster, it notes that ranks have one thread.
std::vector<Index> split_counts(const ProblemOptions& given, const MachineOptions& options,
                                tuner::Progress& progress);
/// Of so many cores or nodes, as far as --threads and --ranks-per-node leave a choice.
std::vector<tuner::Split> all_splits(Counted counted, Index count, Index node_cores,
                                     const MachineOptions& options);
/// Those for which `attempt` throws no UsageError. It notes the others, or throws the first error if there is
/// no such split.
std::vector<tuner::Split> possible_splits(std::span<const tuner::Split> splits, tuner::Progress& progress,
                                          const std::function<void(const tuner::Split&)>& attempt);
/// "64G", "1.5 GiB" or "2e9". Throws UsageError.
double parse_bytes(const std::string& text);
std::string assumed_rates_note(const model::Machine& profile);

}  // namespace catune::cli
