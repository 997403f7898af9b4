// The values that a plan's formulas see on one rank, at one point of its loops.
#pragma once

#include <catune/model/program/plan/rank_grid.hpp>

namespace catune::model::program {

/// A written plan with the values of the ranks and the keys.
struct Instance {
  const WrittenPlan& plan;
  std::vector<double> given;
  Settings config;  ///< for errors

  Index ranks() const { return static_cast<Index>(given.front()); }
  /// Why the plan has no grid on these ranks; empty if it has one.
  std::string grid_fault() const;
  /// Throws UsageError if there is none.
  RankGrid grid() const;
  /// ", for c=2 on 8 ranks"
  std::string label() const;
};

class Bindings {
 public:
  /// With the plan's own names, at the first rank. The instance must outlive it.
  explicit Bindings(const Instance& instance);

  const Coordinates& at() const { return at_; }
  void move_to(const Coordinates& at, Index rank);
  /// Whether the condition would hold on another rank.
  bool holds_at(const Expression& condition, const Coordinates& other, const RankGrid& grid);

  std::size_t size() const { return values_.size(); }
  void add_round(const Block& loop, Index round);
  void add_names(const std::vector<Expression>& names);
  /// Forgets all but the first `size` values.
  void leave(std::size_t size);

  double value(const Expression& expression) const { return expression.formula(values_); }
  bool holds(const Expression& condition) const;
  /// These throw a UsageError with the line, the rank and the round, unless the value is of their kind.
  double amount(const Expression& expression, std::string_view what, double most) const;
  Index whole(const Expression& expression, std::string_view what) const;
  [[noreturn]] void refuse(const Expression& expression, std::string_view rule) const;

  /// " in round t=0, k=3"; empty outside loops.
  std::string round_text() const;

 private:
  /// Where a value after the rank comes from.
  struct Origin {
    const Expression* name = nullptr;
    const Block* loop = nullptr;
  };

  void set_coordinates(const Coordinates& at);

  const Instance& instance_;
  std::size_t first_name_;
  Coordinates at_{};
  std::vector<double> values_;
  std::vector<Origin> origins_;
};

/// "rank 5 (i=1 j=2)"
std::string rank_text(const WrittenPlan& plan, Index rank, const Coordinates& at);

}  // namespace catune::model::program
