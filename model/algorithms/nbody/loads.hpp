// Describes calls of the particles' local kernels as Loads: points in the calibrated rate tables.
#pragma once

#include <span>

#include <catune/model/algorithms/nbody/teams/cutoff_share.hpp>
#include <catune/model/plan/schedule.hpp>

namespace catune::model::nbody {

/// Whether the law is 1 / r between all pairs in open space, which has local kernels of its own.
bool is_plain_gravity(const Problem& problem);

/// The pairs within a block, of which the fraction `share` interact.
Load pairs_within(const Problem& problem, double size, double share, bool mutual);
Load pairs_between(const Problem& problem, double targets, double sources, const CutoffShare& in_range,
                   bool mutual);
/// The pairs of a few targets with many sources, both scattered over the same space.
Load pairs_among(const Problem& problem, double targets, double sources, double share);

/// The sources go to the device, and the field comes back to be added.
Load pairs_on_device(const Problem& problem, double targets, double sources);

/// A pass over a neighbour list, of whose `listed` pairs `in_range` interact; and the building of one.
Load kept_pairs(const Problem& problem, double points, double in_range, double listed);
Load pair_listing(double points, double listed);

Load tuples_of(const Problem& problem, const Interaction& interaction, std::span<const double> sizes,
               const CutoffShare& in_range);

}  // namespace catune::model::nbody
