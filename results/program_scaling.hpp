// How a program scales by its runs and their laws, which `catune scaling` prints and draws.
#pragma once

#include <catune/results/trial.hpp>

namespace catune::results {

struct FoundLaw {
  std::string name;
  std::string kind;  ///< total, phase, region or count
  std::string text;
  std::optional<double> held_out_error;  ///< relative; none if the runs are too few
};

/// The best configuration on one number of ranks.
struct ScaledCase {
  Case where;
  model::Settings config;
  double seconds = 0;
  model::Source source = model::Source::predicted;
  model::Interval interval;   ///< of the repetitions, or 90% of a prediction
  double efficiency = 1;      ///< against the first case
  std::vector<double> parts;  ///< the seconds of each of the study's parts
  model::Counts counts;       ///< 0 unless they were recorded or have formulas
  double priced_seconds = 0;  ///< of those counts on the profile; 0 without a profile

  double node_hours() const;
};

struct AdvisedRun {
  Case where;
  double node_hours = 0;
  double narrowing = 0;  ///< the share of the predictions' variance that it is expected to remove
};

struct ProgramScaling {
  std::string basis;
  bool is_weak = false;  ///< the keys give a rank's share, so perfect scaling keeps the time
  double wanted_efficiency = 0.5;
  std::string profile;  ///< that prices the counts; empty if none does
  std::vector<FoundLaw> laws;
  std::vector<std::string> parts;  ///< the named regions, or else the phases
  std::vector<ScaledCase> cases;   ///< by rising ranks; never empty

  std::size_t fastest = 0;         ///< the first within 2% of the least time
  std::size_t last_efficient = 0;  ///< before the efficiency falls short for good
  /// The part that loses most against perfect scaling just beyond there, and its share of the time lost.
  std::optional<std::size_t> limiting_part;
  double limiting_share = 0;
  std::vector<AdvisedRun> next_runs;  ///< the most informative for its node-hours first
};

inline double ScaledCase::node_hours() const {
  return seconds * static_cast<double>(model::ceil_div(where.ranks, where.ranks_per_node)) / 3600;
}

}  // namespace catune::results
