// The cost model of a program: its formulas and a Gaussian process, fitted to its runs on one machine.
#pragma once

#include <mutex>
#include <span>

#include <catune/model/machine/machine.hpp>
#include <catune/model/program/space.hpp>
#include <catune/tuner/program/regression.hpp>

namespace catune::tuner::program {

using Configs = std::span<const model::Settings* const>;

std::vector<const model::Settings*> pointers_to(std::span<const model::Settings> configs);

/// The interval that holds nine in ten.
model::Interval interval_of(const Estimate& estimate);

class CostModel {
 public:
  /// It learns from the `trials` that succeeded, or from those most like `here` if they are many. Until there
  /// is one, the formulas are priced at the rates of `machine`. `configs` are those that it will be asked
  /// about. `run_deviation` is that of RunNoise, if it is known. The definition must outlive it.
  CostModel(const model::program::Definition& definition, const model::Machine& machine,
            const results::Case& here, std::span<const results::Trial> trials,
            std::span<const model::Settings> configs, double run_deviation = 0);

  const FeatureSpace& space() const { return space_; }
  /// With neither formulas nor runs, it only orders the configurations.
  std::vector<Prospect> prospects(const results::Case& where, Configs configs, double best_seconds) const;
  /// The totals of predict().
  std::vector<Estimate> estimates(const results::Case& where, Configs configs, bool rough) const;
  /// With neither formulas nor runs, its times are 0. A `rough` one has no interval, and is much quicker.
  model::Prediction predict(const results::Case& where, const model::Settings& config,
                            bool rough = false) const;
  FittedFormulas formulas() const;
  /// Whether most runs have the recorder's phases and counts.
  bool is_recorded() const { return !recorded_.empty(); }

 private:
  /// The total for each Use, and then the recorder's four phases and two counts.
  static constexpr std::size_t figures = 8;

  void add_samples(const results::Case& here, std::span<const results::Trial> trials);
  /// The values of the formulas, or the seconds of each phase of the plan on the machine.
  std::vector<double> terms_of(const model::program::Space& space, const model::Settings& config) const;
  Queries queries_of(const results::Case& where, Configs configs) const;
  /// Each is fitted on first use. There must be a run.
  const Regression& fit_of(std::size_t figure) const;
  std::vector<Sample> recorded_samples(std::size_t figure) const;
  /// Phases follow different laws, so without formulas the sum of their fits has an equal say in the total.
  bool uses_phase_fits() const { return is_recorded() && priors_.empty(); }
  std::vector<double> phase_fit_sums(const Queries& queries) const;
  /// The seconds for a unit of each term, and then the constant.
  std::vector<double> rates() const;
  /// Sets the phases, and the counts that have no formula.
  void predict_recorded(const Features& point, model::Prediction& predicted) const;
  /// Whether the case lies beyond the sizes of all runs.
  bool extrapolates(const CaseFeatures& where) const;

  const model::program::Definition* definition_;
  model::Machine machine_;  ///< only of a program with a plan
  double run_deviation_;
  FeatureSpace space_;
  std::vector<TermPrior> priors_;
  std::vector<Sample> samples_;
  model::Seconds phase_sums_;                                      ///< of the runs' shares
  std::vector<std::pair<Features, model::Measurement>> recorded_;  ///< of the runs, if most were recorded
  mutable std::array<std::unique_ptr<Regression>, figures> fits_;
  mutable std::array<std::once_flag, figures> has_fit_;
};

}  // namespace catune::tuner::program
