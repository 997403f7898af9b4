// Checks that the ranks of a written plan agree: each send has its receive, of the same size; the members of
// a team enter a collective alike; and no ranks wait for each other for ever. A send is taken to wait for its
// receive, as MPI may make it.
#pragma once

#include <catune/model/program/plan/bindings.hpp>

namespace catune::model::program {

/// Throws a UsageError that names the line, the ranks and the round of the earliest fault.
///
/// Where all ranks together have more than `most_steps`, only a sample and its partners are compared, and no
/// deadlock is looked for.
void check_plan(const Instance& instance, const RankGrid& grid, double most_steps);

}  // namespace catune::model::program
