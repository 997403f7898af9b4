#include <catune/model/machine/team_growth.hpp>

#include <algorithm>
#include <cmath>

namespace catune::model {
namespace {

/// team^power log2(team / origin)^logs, at equal bytes for each member. A penalty is the negative logarithm
/// of the law's prior odds.
struct TeamLaw {
  double power = 0;
  int logs = 0;
  bool counts_nodes = false;  ///< its logarithm starts at half a node, and not at one rank
  double tree_penalty = 0;    ///< for a broadcast or a reduction
  double parts_penalty = 0;   ///< where each member has a part of the buffer
};

constexpr std::array<TeamLaw, 9> team_laws{{{0, 0, false, 0, 2},
                                            {0, 1, false, 0, 1},
                                            {0, 1, true, 0, 1},
                                            {0.5, 0, false, 1, 1},
                                            {0.75, 0, false, 2, 1},
                                            {1, 0, false, 3, 0},
                                            {1, 1, false, 4, 0},
                                            {1.5, 0, false, 4, 1},
                                            {2, 0, false, 5, 2}}};

/// The logarithm of the factor by which a law grows.
double log_growth(const TeamLaw& law, double from, double to, double node) {
  const double origin = law.counts_nodes ? node / 2 : 1;
  const double by_power = law.power * std::log(to / from);
  return law.logs == 0 ? by_power : by_power + std::log(std::log2(to / origin) / std::log2(from / origin));
}

}  // namespace

std::optional<StepTime> grown_time(const TimeTable& table, Op op, Index node_ranks, Index size,
                                   double bytes) {
  constexpr std::size_t most_steps = 3;
  constexpr double fading = 0.4;
  constexpr double usual_error = 0.08;
  constexpr double sharpness = 1.5;
  // Neighbouring lengths of message grow alike, and their noise is their own.
  constexpr std::array<std::pair<double, double>, 3> neighbours{{{0.5, 0.28}, {1, 0.44}, {2, 0.28}}};

  const auto node = static_cast<double>(node_ranks);
  const std::vector<double>& all = table.grid.axes()[0].points;
  const auto teams = std::span(std::ranges::upper_bound(all, node), all.end());
  if (teams.size() < 2) return std::nullopt;
  const bool has_parts = op == Op::gather || op == Op::allgather || op == Op::alltoall;
  const auto wanted = static_cast<double>(size);
  const auto seconds_on = [&](double team, double factor) {
    const double buffer = factor * bytes * (has_parts ? team / wanted : 1);
    const Grid::Stencil stencil = table.grid.around(std::array{team, buffer});
    const double seconds = stencil.apply(table.seconds);
    return buffer > table.grid.axes()[1].points.back() ? std::max(seconds, table.seconds[stencil.nearest])
                                                       : seconds;
  };

  // Each law predicts each of the last rows from the one before it.
  std::array<double, team_laws.size()> losses{};
  double evidence = 0;
  for (std::size_t age = 0; age < std::min(most_steps, teams.size() - 1); ++age) {
    const double to = teams[teams.size() - 1 - age];
    const double from = teams[teams.size() - 2 - age];
    std::array<double, neighbours.size()> seen{};
    std::ranges::transform(neighbours, seen.begin(), [&](const auto& each) {
      return std::log(seconds_on(to, each.first) / seconds_on(from, each.first));
    });
    const double weight = std::pow(fading, age);
    evidence += weight;
    for (std::size_t law = 0; law < team_laws.size(); ++law) {
      const double predicted = log_growth(team_laws.at(law), from, to, node);
      for (std::size_t i = 0; i < seen.size(); ++i) {
        losses.at(law) += weight * neighbours.at(i).second *
                          std::log(usual_error * usual_error + std::pow(seen.at(i) - predicted, 2));
      }
    }
  }

  double sum = 0;
  double growth = 0;
  double error = 0;
  for (std::size_t i = 0; i < team_laws.size(); ++i) {
    const TeamLaw& law = team_laws.at(i);
    const double loss = losses.at(i) / evidence;
    const double weight = std::exp(-sharpness * loss - (has_parts ? law.parts_penalty : law.tree_penalty));
    sum += weight;
    growth += weight * log_growth(law, teams.back(), wanted, node);
    error += weight * std::exp(loss / 2);
  }
  return StepTime{.seconds = seconds_on(teams.back(), 1) * std::exp(growth / sum),
                  .error = std::max(table.error, error / sum * std::sqrt(std::log2(wanted / teams.back()))),
                  .extrapolated = true};
}

}  // namespace catune::model
