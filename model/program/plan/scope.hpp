// The names that a plan's formulas see while its file is read, and what each varies with.
#pragma once

#include <catune/model/program/plan/written_plan.hpp>

namespace catune::model::program {

class Scope {
 public:
  explicit Scope(const std::vector<Key>& keys);

  std::size_t size() const { return variables_.size(); }
  void add_axis(const std::string& name, const YamlReader& place);
  /// Unless a key has that name.
  void add_rank();
  /// An empty name keeps a loop's place among the variables.
  void add_index(const std::string& name, std::size_t depth, const YamlReader& place);
  /// Reads the `let` of a mapping, if it has one.
  std::vector<Expression> add_names(const YamlReader& owner);
  /// Forgets all but the first `size` names.
  void leave(std::size_t size);

  /// The number of an axis of the grid.
  std::size_t axis(const std::string& name, const YamlReader& place) const;
  Uses all_axes() const { return (Uses{1} << axes_.size()) - 1; }

  Expression read(const YamlReader& yaml);
  MaybeExpression read_optional(const YamlReader& map, std::string_view key);
  /// Also `on` or `off`.
  MaybeExpression read_condition(const YamlReader& map, std::string_view key);

  /// What the formulas that were read since the last call vary with.
  Uses take_uses() { return std::exchange(recent_uses_, 0); }
  void note_uses(Uses uses) { recent_uses_ |= uses; }

 private:
  void add(const std::string& name, Uses uses, const YamlReader& place);
  Expression compile(const std::string& text, const YamlReader& place);

  std::vector<Key> variables_;
  std::vector<Uses> uses_;  ///< by variable
  std::size_t first_axis_;
  std::vector<std::string> axes_;
  std::size_t formulas_ = 0;
  Uses recent_uses_ = 0;
};

/// Refuses a formula that differs between ranks. `advice` may be empty.
void require_uniform(const Expression& expression, std::string_view what, std::string_view advice);

}  // namespace catune::model::program
