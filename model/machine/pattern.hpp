// The contention probe: some pairs of ranks send at once, and each rank times its own part.
#pragma once

#include <utility>
#include <vector>

#include <catune/model/index.hpp>

namespace catune::model {

struct Pattern {
  enum Kind {
    one_way,     ///< the first of each pair sends to the second
    exchange,    ///< each sends to the other, at once
    round_trip,  ///< a ping-pong, whose time is that of one way
    reference,   ///< no messages: the first of each pair runs a short loop often, and times the fastest run
    compute,     ///< the same, but it times the mean run
  };

  Kind kind = one_way;
  Index bytes = 8;
  std::vector<std::pair<Index, Index>> pairs;
  Index rounds = 1;                   ///< in a row; a time is that of one
  double receiver_delay_seconds = 0;  ///< for which those that only receive sleep first, off their clocks

  bool operator==(const Pattern&) const = default;
};

/// By rank, and 0 for those that took no part.
using PatternSeconds = std::vector<double>;

}  // namespace catune::model
