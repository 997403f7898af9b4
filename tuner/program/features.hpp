// The inputs of a program's Gaussian process: configurations and cases, as numbers.
#pragma once

#include <span>
#include <vector>

#include <catune/model/program/definition.hpp>
#include <catune/results/trial.hpp>

namespace catune::tuner::program {

struct CaseFeatures {
  std::vector<double> sizes;  ///< doublings from the origin, in the layout and in each numeric key
  std::size_t kind = 0;       ///< a hash of the rest of the case

  bool operator==(const CaseFeatures&) const = default;
};

/// Doublings between two cases, with a few more for another kind.
double case_distance(const CaseFeatures& a, const CaseFeatures& b);

struct Features {
  CaseFeatures where;
  std::vector<double> config;  ///< a number lies between 0 and 1 in its range; a choice is only compared
};

class FeatureSpace {
 public:
  /// The range of each parameter is that which it has in `configs`.
  FeatureSpace(const model::program::Definition& definition, const results::Case& origin,
               std::span<const model::Settings* const> configs);

  CaseFeatures case_features(const results::Case& where) const;
  std::vector<double> config_features(const model::Settings& config) const;
  Features features(const results::Case& where, const model::Settings& config) const {
    return {case_features(where), config_features(config)};
  }

  /// The parameters that vary.
  std::size_t dimensions() const { return axes_.size(); }
  bool is_choice(std::size_t axis) const { return axes_[axis].is_choice; }
  /// Positive at the ends of the ranges and negative at the centroid of the configurations, with a mean of 0.
  double extremity(const Features& point) const;
  /// Whether they differ in one parameter only, and by one step if it is a number.
  bool are_neighbours(const model::Settings& a, const model::Settings& b) const;

 private:
  struct Axis {
    std::string key;
    bool is_choice = false;
    bool is_derived = false;
    double unit = 0;  ///< below which its scale turns from logarithmic to linear; 0 if it never does
    double low = 0;
    double high = 0;
    double centre = 0;           ///< the mean of its feature over the configurations
    double spread = 0;           ///< the variance, likewise
    std::vector<double> values;  ///< in order, each once

    double scaled(double value) const;
  };

  void add_axis(Axis axis, std::span<const model::Settings* const> configs);

  std::vector<Axis> axes_;
  std::vector<double> origin_;
};

}  // namespace catune::tuner::program
