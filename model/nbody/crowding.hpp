// How many tuples a cutoff leaves, and how unevenly they fall on the teams: estimates, from geometry and from
// a sample of the particles.
#pragma once

#include <catune/model/nbody/torus.hpp>

namespace catune::model::nbody {

/// The thesis's f: the share of pairs that would meet if the particles filled their territory evenly.
double even_pair_share(const Population& population);
/// The same for tuples of k.
double even_tuple_share(const Population& population);

/// Densities over the mean, in the cells of a grid. Both are 1 for particles that are evenly spread.
struct Crowding {
  double felt = 1;  ///< round the mean particle
  double peak = 1;
};

/// A grid that is too fine for the sample is coarsened.
Crowding crowding(const Population& population, const Offset& sides);
/// In cells as wide as a ball of the cutoff.
double crowding_within_cutoff(const Population& population);

}  // namespace catune::model::nbody
