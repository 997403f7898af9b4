// The links between nodes, as calibration infers them from latencies and from what slows down what.
//
// A node's number is read as digits, one for each level. On an 8 x 8 x 4 torus the levels are three rings,
// and node 21 is (5, 2, 0). A fat tree is two levels of switches, and a dragonfly's group is a switch under
// two levels of direct links.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include <catune/model/index.hpp>

namespace catune::model {

enum class Wiring {
  switched,  ///< each group of the level below has a link up and a link down
  direct,    ///< a link joins any two places that differ only in this digit
  ring,      ///< ... any two that are next to each other in it, and a message goes the shorter way round
};
inline constexpr std::array<std::string_view, 3> wiring_names{"switch", "direct", "ring"};

struct Level {
  Wiring wiring = Wiring::switched;
  Index size = 2;  ///< groups of the level below that it joins; the last level grows to hold any more
  double hop_seconds = 0;
  double bytes_per_second = 0;  ///< of a link, each way
};

/// One way along a link.
struct Link {
  Index level = 0;
  Index from = 0;  ///< the first node of the group or place at each end; -1 for a switch
  Index to = 0;

  auto operator<=>(const Link&) const = default;
};

struct Route {
  std::vector<Link> links;
  std::vector<Index> hops;  ///< by level
};

struct Fabric {
  std::vector<Level> levels;
  double reverse_share = 0;  ///< how much a byte that goes one way along a link takes of the other way
  double error = 0;          ///< relative: the median, over the probes that it was fitted to

  bool empty() const { return levels.empty(); }
  /// Between two of `nodes` nodes.
  Route route(Index from, Index to, Index nodes) const;
  double latency_seconds(const Route& route) const;
};

}  // namespace catune::model
