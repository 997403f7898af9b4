// From the regimes of a plane to what a map shows: its regions, its colours, and the cases that have run.
#pragma once

#include <catune/cli/options.hpp>
#include <catune/plots/regime_map.hpp>

namespace catune::cli {

struct MapStyle {
  /// The share of the least cost within which configurations tie. By default it is 3% for the picture of a
  /// calibrated time, and otherwise 0.
  std::optional<double> tie;
  bool is_picture = true;
  std::string colours;  ///< a configuration key, "margin", "gain" or "bound"; empty for the largest factor
  Index colours_up_to = 0;  ///< if set, colours double up to this, whatever occurs
  bool marks_cases = false;
  bool exact = false;   ///< see tuner::RegimeRules
  bool refines = true;  ///< likewise
};

/// Another workload that competes on a map.
struct Rival {
  tuner::SharedTunable tunable;
  model::Request request;
  tuner::Predictor predictor;
};

/// `predictor` is the tunable's own, or has the profile to use in its place.
plots::RegimeMap regime_map(const tuner::Tunable& tunable, const tuner::MapRequest& wanted,
                            const tuner::Predictor& predictor, const MachineOptions& options,
                            const MapStyle& style = {}, std::span<const Rival> rivals = {});

}  // namespace catune::cli
