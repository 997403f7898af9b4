// Predicts a program from its stored trials. See docs/reference/scaling-laws.md.
//
// The cost model tells configurations apart. Where a program has no formulas and a case has not run, scaling
// laws give the time of its best configuration.
#pragma once

#include <catune/tuner/program/case_laws.hpp>
#include <catune/tuner/program/cost_model.hpp>

namespace catune::tuner::program {

/// When recorded messages and words are priced on the profile, in place of the runs' own communication.
enum class Pricing {
  never,
  between_nodes,  ///< on several nodes, if every run was on one
  always,         ///< the profile is of another machine
};

class LearnedModel {
 public:
  /// The `trials` are of the machine of `here`, and `configs` are its candidates. The definition must outlive
  /// it.
  LearnedModel(const model::program::Definition& definition, model::Machine machine,
               const results::Case& here, std::span<const results::Trial> trials,
               std::vector<model::Settings> configs, Pricing pricing = Pricing::never);

  model::Prediction predict(const results::Case& where, const model::Settings& config,
                            bool rough = false) const;

  const model::program::Definition& definition() const { return definition_; }
  const model::Machine& machine() const { return machine_; }
  const results::Case& here() const { return here_; }
  /// One for each configuration of each case.
  const std::vector<results::Trial>& trials() const { return trials_; }
  const RunNoise& noise() const { return noise_; }
  const CostModel& costs() const { return costs_; }
  const CaseLaws& laws() const { return laws_; }

  /// Rough predictions follow the laws even where a case has run, so that a map has no seams.
  bool uses_laws(const results::Case& where, bool rough = false) const;
  /// "scaling laws, fitted to 6 cases on big"
  std::string laws_label() const;
  bool prices_counts(const results::Case& where) const;
  /// Latency and bandwidth alone, on the profile.
  double priced_seconds(const model::Counts& counts, Index ranks) const;

 private:
  /// What the cost model and the laws say of a case's best configuration.
  struct Anchor {
    model::Prediction modelled;
    model::Prediction by_laws;  ///< a figure that has no law is 0
  };

  const Anchor& anchor_of(const results::Case& where, bool rough) const;
  void follow_laws(const Anchor& anchor, model::Prediction& predicted) const;
  void price_counts(Index ranks, model::Prediction& predicted) const;

  const model::program::Definition& definition_;
  model::Machine machine_;
  results::Case here_;
  std::vector<model::Settings> configs_;
  Pricing pricing_;
  RunNoise noise_;
  std::vector<results::Trial> trials_;
  CostModel costs_;
  CaseLaws laws_;
  std::map<std::string, double> peak_bytes_;  ///< of the recorded runs, unless memory has a formula

  mutable std::mutex mutex_;
  mutable std::map<std::pair<laws::Point, bool>, Anchor> anchors_;
};

}  // namespace catune::tuner::program
