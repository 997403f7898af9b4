// Extrapolates a table of a collective's times to larger teams, by the laws that predict its own rows best.
#pragma once

#include <optional>

#include <catune/model/machine/machine.hpp>

namespace catune::model {

/// The laws are trusted up to this many times the largest team of a table.
inline constexpr Index team_growth_reach = 4;

/// The time on `size` ranks, more than the table has, of a buffer of `bytes`. Only teams of more
/// than one node count; none if there are fewer than two of those. Its `busy` is not set.
std::optional<StepTime> grown_time(const TimeTable& table, Op op, Index node_ranks, Index size, double bytes);

}  // namespace catune::model
