// Lower bounds on the communication of any parallel algorithm for a loop nest. The ranks share the iterations
// evenly, compute none twice, and start and end with one copy of each array. An entry is a word.
#pragma once

#include <optional>

#include <catune/model/bounds/textbook.hpp>
#include <catune/model/bounds/tiles.hpp>

namespace catune::model {

/// A product of powers without its constant: (share * range^loops[i] ... / p)^root * M^memory.
struct Growth {
  std::vector<double> loops;
  double root = 1;
  double memory = 0;

  double at(const LoopNest& nest, Index ranks, double memory_words) const;
};

struct NestBound {
  Traffic traffic;  ///< the words of the mean rank and the messages of the busiest, with all constants
  Growth touched;   ///< of the words that enter a rank's memory, its own share included
  Tile tile;        ///< that attains `touched`
};

struct NestBounds {
  NestBound at_any_memory;
  std::optional<NestBound> in_memory;
  /// The copies of the largest array beyond which more memory no longer lowers `touched`.
  double largest_useful_c = 1;
};

/// Throws UsageError if a rank would have no iteration, or its memory cannot hold its share of the arrays.
NestBounds bounds_of(const LoopNest& nest, Index ranks, std::optional<double> memory_words);

/// Such as "i j k / (p M^(1/2))". The share of the iterations is f. A word stands for a letter that names a
/// loop.
std::string to_string(const Growth& growth, const LoopNest& nest);

}  // namespace catune::model
