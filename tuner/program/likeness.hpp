// Where a run of a program lies among the others, and how much they therefore say about each other.
#pragma once

#include <span>
#include <vector>

#include <catune/model/program/definition.hpp>
#include <catune/results/trial.hpp>

namespace catune::tuner::program {

/// A configuration of a case, as numbers.
struct Site {
  std::vector<double> config;  ///< a number lies between 0 and 1 in its range; a choice is only compared
  std::vector<double> sizes;   ///< doublings from the chart's own case, in its layout and each numeric key
  std::size_t kind = 0;        ///< a hash of the rest of the case
};

class Chart {
 public:
  /// The range of each parameter is that which it has in `configs`.
  Chart(const model::program::Definition& definition, const results::Case& origin,
        std::span<const model::Settings* const> configs);

  Site site(const results::Case& where, const model::Settings& config) const;

  /// Between 0 and 1. `reach` is the share of a parameter's range over which times stay alike.
  double config_likeness(const Site& a, const Site& b, double reach) const;
  /// Positive at the ends of the ranges and negative in their middle, with a mean of 0.
  double extremity(const Site& site) const;
  /// No number is more than one of its values apart.
  bool are_neighbours(const model::Settings& a, const model::Settings& b) const;

 private:
  struct Axis {
    std::string key;
    bool is_choice = false;
    double unit = 0;  ///< below which its scale turns from logarithmic to linear; 0 if it never does
    double low = 0;
    double high = 0;
    std::vector<double> values;  ///< in order, each once

    double scaled(double value) const;
  };

  std::vector<Axis> axes_;  ///< of the parameters that vary
  std::vector<double> origin_;
};

/// Between 0 and 1.
double case_likeness(const Site& a, const Site& b);

}  // namespace catune::tuner::program
