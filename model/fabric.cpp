#include <catune/model/fabric.hpp>

#include <algorithm>

namespace catune::model {

Route Fabric::route(Index from, Index to, Index nodes) const {
  Route route{.hops = std::vector<Index>(levels.size())};
  Index span = 1;   // nodes in a group of the level below
  Index place = 1;  // nodes that hang from one switch, and so are one place to the levels above it
  Index at = from;
  for (Index l = 0; l < std::ssize(levels) && from / span != to / span; ++l) {
    const Level& level = levels[l];
    const Index size = l + 1 < std::ssize(levels) ? level.size : std::max(level.size, ceil_div(nodes, span));
    const Index goal = to / span % size;
    const auto digit = [&] { return at / span % size; };
    const auto hop = [&](Index next_digit) {
      const Index next = at + (next_digit - digit()) * span;
      route.links.push_back({l, at - at % place, next - next % place});
      ++route.hops[l];
      at = next;
    };
    if (level.wiring == Wiring::switched) {
      route.links.insert(route.links.end(), {{l, from - from % span, -1}, {l, -1, to - to % span}});
      route.hops[l] = 1;
      at += (goal - digit()) * span;
      place = span * size;
    } else if (level.wiring == Wiring::direct) {
      if (digit() != goal) hop(goal);
    } else {
      const Index step = 2 * wrap(goal - digit(), size) <= size ? 1 : -1;
      while (digit() != goal) hop(wrap(digit() + step, size));
    }
    span *= size;
  }
  return route;
}

double Fabric::latency_seconds(const Route& route) const {
  double seconds = 0;
  for (std::size_t l = 0; l < levels.size(); ++l)
    seconds += static_cast<double>(route.hops[l]) * levels[l].hop_seconds;
  return seconds;
}

}  // namespace catune::model
