// The cells of a regime map: the problem, the ranks and the machine at each, and how configurations fare
// there.
#pragma once

#include <array>
#include <map>

#include <catune/tuner/analysis/regimes.hpp>
#include <catune/tuner/input_files.hpp>

namespace catune::tuner {

using Contestants = std::vector<std::shared_ptr<const Contestant>>;

/// Axes that multiply a figure of the network.
inline constexpr std::array<std::string_view, 2> network_axes{"latency_factor", "bandwidth_factor"};

/// Logarithms, in which costs are nearly linear across a map.
struct LogCost {
  double cost = 0;
  double memory = 0;  ///< relative to a rank's memory
};

/// Cells are numbered row by row. All that it is given must outlive it.
class Plane {
 public:
  Plane(const model::Kernel& kernel, const model::Request& request, const RegimeAxis& x, const RegimeAxis& y,
        Index ranks, const Predictor& predictor, const RegimeRules& rules);

  Index width() const { return std::ssize(axes_[0]->values); }
  Index size() const { return width() * std::ssize(axes_[1]->values); }
  Index place(Index cell, std::size_t axis) const { return axis == 0 ? cell % width() : cell / width(); }
  double tie() const { return rules_.tie; }

  Index ranks_at(Index cell) const;
  std::unique_ptr<model::Workload> workload_at(Index cell) const;
  /// Null where the axes' values do not go together.
  std::unique_ptr<model::Workload> valid_workload_at(Index cell) const;
  /// The cells of the coarse grid around this one, with their weights. They have the same ranks.
  std::map<Index, double> corners(Index cell, Index coarse_step) const;

  Contestants contestants(std::vector<model::Settings> configs) const;
  /// Of the chosen configurations that fit, from their summaries. `log_costs`, if given, gets the cost of
  /// each.
  std::vector<Placing> placings(Index cell, const Contestants& all, const std::vector<Index>& chosen,
                                std::vector<LogCost>* log_costs = nullptr) const;
  /// As `predict` ranks them, whose effort is added to `effort`. None if none is valid and fits.
  std::vector<Placing> exact_placings(Index cell, double& effort) const;

 private:
  bool scales_network(std::size_t axis) const;
  /// None if no axis changes the machine.
  std::optional<Predictor> own_predictor(Index cell) const;

  const model::Kernel& kernel_;
  const model::Request& request_;
  std::array<const RegimeAxis*, 2> axes_;
  Index ranks_;
  const Predictor& predictor_;
  const RegimeRules& rules_;
  InputFiles files_;
};

}  // namespace catune::tuner
