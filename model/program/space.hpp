// The configurations of a program, and what its formulas say of them.
#pragma once

#include <optional>
#include <vector>

#include <catune/model/program/definition.hpp>
#include <catune/model/program/plan/bindings.hpp>

namespace catune::model::program {

/// Of one problem on one number of ranks.
class Space {
 public:
  /// The definition must outlive the space. Throws UsageError unless `problem` has a valid value for each
  /// key.
  Space(const Definition& definition, const Settings& problem, Index ranks);

  /// Those that the constraints and `narrowing` allow, with the default first. Throws UsageError if there is
  /// none, or too many to list.
  std::vector<Settings> configurations(const Narrowing& narrowing = {}) const;
  /// It need not be among the parameters' values, but it must meet the constraints.
  std::optional<Settings> default_configuration() const;
  /// With its derived values. Throws a UsageError that says why, if it is not one of the configurations.
  Settings completed(const Settings& config) const;

  /// The values of the definition's terms. Throws UsageError if one is negative or not finite.
  std::vector<double> terms(const Settings& config) const;
  /// The sums of those terms, and the memory; or the counts of the plan.
  Counts counts(const Settings& config) const;
  /// The ranks and the problem, as formulas see them.
  const std::vector<double>& given() const { return given_; }
  /// The definition must have a plan.
  Instance instance(const Settings& config) const;

 private:
  class Lister;

  void refuse_unlisted(const Narrowing& narrowing) const;
  std::vector<double> variables(const Settings& config) const;
  double amount(const Formula& formula, const Settings& config, std::span<const double> variables) const;

  const Definition& definition_;
  Index ranks_;
  std::vector<double> given_;
};

/// Whether the definition has this problem, and this configuration of it.
bool admits(const Definition& definition, const Settings& problem, Index ranks, Settings config);

}  // namespace catune::model::program
