// Regime maps: the winning configuration over a plane of problems and rank counts.
#pragma once

#include <string>
#include <vector>

#include <catune/tuner/analysis/standings.hpp>
#include <catune/tuner/search/forecast.hpp>

namespace catune::tuner {

struct RegimeAxis {
  std::string key;  ///< a numeric problem key, "ranks", "latency_factor" or "bandwidth_factor"
  std::vector<double> values;
};

/// "cols=16:4096" gives up to `points` values, evenly spaced on a log scale. Ranks double instead, because
/// the choice of c would otherwise follow the divisors of each count.
RegimeAxis parse_axis(const model::Kernel& kernel, std::string_view text, Index points);

struct RegimeRules {
  std::function<std::string(const model::Settings&)> region;  ///< none for a single region
  double tie = 0;                                             ///< see Standings
  bool needs_ratios = false;  ///< the margin and the gain must hold even where the others are far behind
  bool exact = false;         ///< each point gets a whole forecast()
  bool refines = false;       ///< some points do; see refinement.hpp
  bool needs_bound = false;
};

struct PlaneStandings {
  std::vector<Standings> points;  ///< row by row
  bool is_settled = true;         ///< unless the refinement ran out of its budget
};

/// `ranks` counts unless an axis is "ranks".
///
/// Where there are too many configurations to price all at every point, all are priced on a coarser grid, and
/// a point between prices only the few that are cheapest by interpolation.
PlaneStandings find_standings(const model::Kernel& kernel, const model::Request& request, const RegimeAxis& x,
                              const RegimeAxis& y, Index ranks, const Predictor& predictor,
                              const RegimeRules& rules = {});

}  // namespace catune::tuner
