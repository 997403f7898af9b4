// Brings a map that was priced from summaries into agreement with `predict`, which prices its leaders rank by
// rank.
#pragma once

#include <catune/tuner/analysis/plane.hpp>

namespace catune::tuner {

/// Gives whole forecasts to cells on the boundaries, and to those far from any such cell. Where they
/// contradict the map, each cell takes the summaries' errors of the nearest, and the new boundaries are tried
/// in turn.
///
/// Returns false if its budget ran out before the forecasts agreed with the map.
bool refine(const Plane& plane, std::vector<Standings>& points);

}  // namespace catune::tuner
