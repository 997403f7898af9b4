// How many iterations of a loop nest can be done with how many entries of its arrays.
//
// Where each index is one loop, no set of iterations touches fewer entries than the best box of its volume
// does, if the box's sides may be fractions. So both questions are small convex programs in the logarithms
// of the sides.
#pragma once

#include <vector>

#include <catune/model/bounds/loop_nest.hpp>

namespace catune::model {

/// With M entries of each array, at most M^memory times the product of range^loops[i] iterations can be done:
/// the Hölder-Brascamp-Lieb inequality. A loop has an exponent only if a tile takes its whole range.
struct Reuse {
  double iterations = 0;
  double memory = 0;
  std::vector<double> loops;
};

/// The tightest such inequality at this M, which is at least 1.
Reuse most_reuse(const LoopNest& nest, double entries_of_each);

/// No set of so many iterations touches fewer entries. An array with several references counts as their mean,
/// since they may coincide.
double fewest_entries(const LoopNest& nest, double iterations);

struct Tile {
  std::vector<double> sides;  ///< for each loop
  double entries = 0;         ///< that it touches, if no references coincide
};

/// The box of so many iterations that touches the fewest entries.
Tile best_tile(const LoopNest& nest, double iterations);

}  // namespace catune::model
