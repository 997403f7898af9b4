// What --verify compares the forces of pairlist with.
#pragma once

#include <catune/kernels/pairlist/loops.hpp>

namespace catune::kernels::pairlist {

/// Against a plain loop over all pairs that were within the search when the particles were at `searched`. Of
/// more than 16,000 particles it checks an even sample.
double error_of(const Problem& problem, std::span<const Particle> particles,
                std::span<const Particle> searched);

/// How many of the pairs are within the cutoff.
model::Index count_near(const Problem& problem, std::span<const Particle> particles,
                        std::span<const Pair> pairs);

}  // namespace catune::kernels::pairlist
