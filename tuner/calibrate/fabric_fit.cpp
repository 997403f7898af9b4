#include <catune/tuner/calibrate/fabric_fit.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <numeric>

#include <catune/tuner/fit.hpp>

namespace catune::tuner {
namespace {

using model::Fabric;
using model::Level;
using model::Wiring;

constexpr std::size_t most_levels = 4;
/// Wirings that are carried on to the next level, and that are tried against the shifts.
constexpr std::size_t beam = 200;
/// Each level, and each other part, must take away this much of the mean relative error.
constexpr double price_of_a_part = 0.002;

double relative_error(double fitted, double read) {
  return std::abs(std::log(std::max(fitted, 1e-15) / read));
}

struct FabricGuess {
  Fabric fabric;
  double shared_bytes_per_second = 0;
  double score = 0;  ///< mean errors, and the price of its parts
};

void keep_best(std::vector<FabricGuess>& guesses) {
  std::stable_sort(guesses.begin(), guesses.end(),
                   [](const FabricGuess& a, const FabricGuess& b) { return a.score < b.score; });
  guesses.resize(std::min(guesses.size(), beam));
}

/// Fits the hops to the latencies of the nodes that the levels join so far.
FabricGuess with_hops(Fabric fabric, Index joined, const std::vector<Latency>& latencies) {
  std::vector<std::vector<double>> rows;
  std::vector<double> values;
  for (const auto& [node, seconds] : latencies) {
    if (node >= joined) break;
    const std::vector<Index> hops = fabric.route(0, node, joined).hops;
    rows.emplace_back(hops.begin(), hops.end()).push_back(1);
    values.push_back(seconds);
  }
  // The last term is what every message pays, which the ping-pong holds.
  const std::vector<double> fitted = nonnegative_fit(rows, values);
  FabricGuess guess{std::move(fabric)};
  for (std::size_t l = 0; l < guess.fabric.levels.size(); ++l) guess.fabric.levels[l].hop_seconds = fitted[l];
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double seconds = std::inner_product(fitted.begin(), fitted.end(), rows[i].begin(), 0.0);
    guess.score += relative_error(seconds, values[i]) / static_cast<double>(rows.size());
  }
  guess.score += price_of_a_part * static_cast<double>(guess.fabric.levels.size());
  return guess;
}

/// The levels that may come next, with `groups` groups left to join. Nodes that were not probed are taken to
/// go on as the others do, so a level like the last is listed first, and wins a tie.
std::vector<Level> next_levels(const Fabric& below, Index groups) {
  std::vector<Level> levels;
  if (!below.empty() && below.levels.back().wiring == Wiring::ring) levels.push_back(below.levels.back());
  for (const Wiring wiring : {Wiring::switched, Wiring::ring, Wiring::direct}) {
    for (Index size = groups; size >= 2; --size) levels.push_back({wiring, size});
    // Part of a ring is a line.
    if (wiring == Wiring::ring) levels.push_back({wiring, 2 * groups});
  }
  return levels;
}

/// Those that join all nodes, best first by their latencies.
std::vector<FabricGuess> wirings(Index nodes, const std::vector<Latency>& latencies) {
  std::vector<FabricGuess> whole;
  std::vector<FabricGuess> partial{{}};
  for (std::size_t depth = 1; depth <= most_levels; ++depth) {
    for (const FabricGuess& below : std::exchange(partial, {})) {
      Index span = 1;
      for (const Level& level : below.fabric.levels) span *= level.size;
      for (const Level& level : next_levels(below.fabric, model::ceil_div(nodes, span))) {
        const Index joined = std::min(span * level.size, nodes);
        if (joined < nodes && depth == most_levels) continue;
        Fabric fabric = below.fabric;
        fabric.levels.push_back(level);
        FabricGuess guess = with_hops(std::move(fabric), joined, latencies);
        // A few nodes are easy to explain, and must not crowd out the guesses that explain many.
        if (joined < nodes)
          guess.score +=
              price_of_a_part * std::log2(static_cast<double>(nodes) / static_cast<double>(joined));
        (joined < nodes ? partial : whole).push_back(std::move(guess));
      }
    }
    keep_best(partial);
  }
  keep_best(whole);
  return whole;
}

/// Long messages that were all on their way at once.
struct Rush {
  std::map<std::pair<Index, Index>, double> messages;  ///< by their nodes
  double seconds_per_byte = 0;
};

/// The longest messages of a table's row, which each rank sent to `partner(rank)`, if that is a rank.
Rush rush_of(const model::Machine& machine, const model::TimeTable& table, std::size_t row,
             const std::function<Index(Index)>& partner) {
  const std::vector<double>& bytes = table.grid.axes()[1].points;
  const std::span seconds = std::span(table.seconds).subspan(row * bytes.size(), bytes.size());
  Rush rush{.seconds_per_byte =
                std::max(seconds.back() - seconds.front(), seconds.back() / 2) / bytes.back()};
  for (Index rank = 0; rank < machine.probed_ranks; ++rank) {
    const Index to = partner(rank);
    const std::pair nodes{rank / machine.ranks_per_node, to / machine.ranks_per_node};
    if (0 <= to && to < machine.probed_ranks && nodes.first != nodes.second) ++rush.messages[nodes];
  }
  return rush;
}

/// The first is one message alone.
std::vector<Rush> rushes(const model::Machine& machine) {
  const model::Network& network = machine.between_nodes;
  std::vector<Rush> all{{{{{0, 1}, 1}}, 1 / network.bytes_per_second}};
  const std::vector<double>& distances = network.shift.grid.axes()[0].points;
  for (std::size_t row = 0; row < distances.size(); ++row) {
    all.push_back(rush_of(machine, network.shift, row, [&](Index rank) {
      return model::wrap(rank - static_cast<Index>(distances[row]), machine.probed_ranks);
    }));
  }
  // Teams of two nodes load one link one way in a broadcast, and both ways with half as much in an allgather.
  const Index node = machine.ranks_per_node;
  const auto spread = [&](model::Op op) -> const model::TimeTable& {
    return network.spread[static_cast<std::size_t>(op)];
  };
  if (spread(model::Op::broadcast).grid.empty()) return all;
  all.push_back(rush_of(machine, spread(model::Op::broadcast), 0,
                        [&](Index rank) { return rank / node % 2 == 0 ? rank + node : model::nobody; }));
  all.push_back(rush_of(machine, spread(model::Op::allgather), 0,
                        [&](Index rank) { return rank / node % 2 == 0 ? rank + node : rank - node; }));
  all.back().seconds_per_byte *= 2;
  return all;
}

/// Messages on each link in a rush: along it, and against it. A link is its level and its ends.
using Loads = std::map<std::array<Index, 3>, std::array<double, 2>>;

Loads loads_of(const Rush& rush, const Fabric& fabric, Index nodes) {
  Loads loads;
  for (const auto& [ends, count] : rush.messages) {
    for (const model::Link& link : fabric.route(ends.first, ends.second, nodes).links)
      loads[{link.level, link.from, link.to}][0] += count;
    for (const model::Link& link : fabric.route(ends.second, ends.first, nodes).links)
      loads[{link.level, link.from, link.to}][1] += count;
    // A level of its own, after the others, stands for what all nodes share.
    loads[{std::ssize(fabric.levels)}][0] += count;
  }
  return loads;
}

/// Each rush shows that the busiest link of each level can carry at least so much. Noise only slows a rush,
/// so the most that a level was seen to carry is taken for its capacity.
FabricGuess with_capacities(FabricGuess guess, const std::vector<Rush>& all, const std::vector<Loads>& loads,
                            bool shared) {
  const std::size_t levels = guess.fabric.levels.size();
  std::vector<std::vector<double>> busiest(all.size(), std::vector<double>(levels + 1));
  std::vector<double> capacities(levels + 1, 1 / all.front().seconds_per_byte);
  for (std::size_t r = 0; r < all.size(); ++r) {
    for (const auto& [link, load] : loads[r]) {
      if (load[0] == 0) continue;
      double& most = busiest[r][link[0]];
      most = std::max(most, load[0] + guess.fabric.reverse_share * load[1]);
      capacities[link[0]] = std::max(capacities[link[0]], most / all[r].seconds_per_byte);
    }
  }
  std::vector<double> errors;
  for (std::size_t r = 0; r < all.size(); ++r) {
    double seconds = all.front().seconds_per_byte;
    for (std::size_t l = 0; l < levels + (shared ? 1 : 0); ++l)
      seconds = std::max(seconds, busiest[r][l] / capacities[l]);
    errors.push_back(relative_error(seconds, all[r].seconds_per_byte));
  }
  for (std::size_t l = 0; l < levels; ++l) guess.fabric.levels[l].bytes_per_second = capacities[l];
  guess.shared_bytes_per_second = shared ? capacities.back() : 0;
  // Rushes whose ranks drift out of step leave links unused, so a few large errors must not bend the fit.
  constexpr double scale = 0.01;
  for (const double error : errors)
    guess.score += scale * std::log1p(error / scale) / static_cast<double>(all.size());
  if (shared) guess.score += price_of_a_part;
  std::sort(errors.begin(), errors.end());
  guess.fabric.error = errors[errors.size() / 2];
  return guess;
}

}  // namespace

void fit_fabric(model::Machine& machine, const std::vector<Latency>& latencies) {
  const Index nodes = machine.probed_ranks / machine.ranks_per_node;
  const std::vector<Rush> all = rushes(machine);
  FabricGuess best{.score = std::numeric_limits<double>::infinity()};
  for (FabricGuess& guess : wirings(nodes, latencies)) {
    if (guess.score >= best.score) break;
    std::vector<Loads> loads;
    loads.reserve(all.size());
    for (const Rush& rush : all) loads.push_back(loads_of(rush, guess.fabric, nodes));
    for (const double reverse_share : {0.0, 0.025, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0}) {
      guess.fabric.reverse_share = reverse_share;
      for (const bool shared : {false, true}) {
        FabricGuess fitted = with_capacities(guess, all, loads, shared);
        if (fitted.score < best.score - 1e-5) best = std::move(fitted);
      }
    }
  }
  machine.fabric = best.fabric;
  machine.between_nodes.shared_bytes_per_second = best.shared_bytes_per_second;
}

}  // namespace catune::tuner
