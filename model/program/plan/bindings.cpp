#include <catune/model/program/plan/bindings.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include <catune/model/error.hpp>
#include <catune/model/program/values.hpp>

namespace catune::model::program {
namespace {

std::optional<Index> whole_number(double number) {
  const std::optional<Value> value = as_value({}, number);
  return value ? std::optional(std::get<Index>(*value)) : std::nullopt;
}

/// Returns why there are none, if so.
std::string find_sides(const Instance& instance, std::vector<Index>& sides) {
  const Bindings bindings(instance);
  double size = 1;
  for (const auto& [name, side] : instance.plan.grid) {
    const double number = bindings.value(side);
    sides.push_back(whole_number(number).value_or(0));
    if (sides.back() < 1)
      return fmt::format("{}the side {} of the grid is {:.6g}, and no whole number from 1", side.place, name,
                         number);
    size *= static_cast<double>(sides.back());
  }
  if (size <= static_cast<double>(instance.ranks())) return "";
  return fmt::format("{}a grid of {} needs {:.0f} ranks", instance.plan.grid.front().side.place,
                     fmt::join(sides, " x "), size);
}

}  // namespace

std::string Instance::grid_fault() const {
  std::vector<Index> sides;
  return find_sides(*this, sides);
}

RankGrid Instance::grid() const {
  std::vector<Index> sides;
  if (const std::string fault = find_sides(*this, sides); !fault.empty()) throw UsageError(fault + label());
  return {std::move(sides), ranks()};
}

std::string Instance::label() const {
  return fmt::format(",{}{} on {} rank{}", config.empty() ? "" : " for ", to_string(config), ranks(),
                     ranks() == 1 ? "" : "s");
}

Bindings::Bindings(const Instance& instance)
    : instance_(instance),
      first_name_(instance.given.size() + instance.plan.grid.size() + 1),
      values_(instance.given) {
  values_.resize(first_name_);
  add_names(instance.plan.names);
}

void Bindings::set_coordinates(const Coordinates& at) {
  for (std::size_t axis = 0; axis < instance_.plan.grid.size(); ++axis)
    values_[instance_.given.size() + axis] = static_cast<double>(at[axis]);
}

void Bindings::move_to(const Coordinates& at, Index rank) {
  set_coordinates(at_ = at);
  values_[first_name_ - 1] = static_cast<double>(rank);
  for (std::size_t i = 0; i < origins_.size(); ++i) {
    const Expression* name = origins_[i].name;
    if (name != nullptr && (name->uses & any_axis) != 0) values_[first_name_ + i] = value(*name);
  }
}

bool Bindings::holds_at(const Expression& condition, const Coordinates& other, const RankGrid& grid) {
  const Coordinates own = at_;
  const auto go = [&](const Coordinates& at) {
    condition.needs_names ? move_to(at, grid.rank(at)) : set_coordinates(at);
  };
  go(other);
  const double truth = value(condition);
  go(own);
  return truth != 0 && !std::isnan(truth);
}

void Bindings::add_round(const Block& loop, Index round) {
  values_.push_back(static_cast<double>(round));
  origins_.push_back({.loop = &loop});
}

void Bindings::add_names(const std::vector<Expression>& names) {
  for (const Expression& name : names) {
    values_.push_back(value(name));
    origins_.push_back({.name = &name});
  }
}

void Bindings::leave(std::size_t size) {
  values_.resize(size);
  origins_.resize(size - first_name_);
}

bool Bindings::holds(const Expression& condition) const {
  const double truth = value(condition);
  if (std::isnan(truth)) refuse(condition, "a condition is true or false");
  return truth != 0;
}

double Bindings::amount(const Expression& expression, std::string_view what, double most) const {
  const double number = value(expression);
  if (!(number >= 0 && number <= most))
    refuse(expression, fmt::format("{} must be from 0 to {:.3g}", what, most));
  return number;
}

Index Bindings::whole(const Expression& expression, std::string_view what) const {
  const std::optional<Index> number = whole_number(value(expression));
  if (!number) refuse(expression, fmt::format("{} must be a whole number", what));
  return *number;
}

void Bindings::refuse(const Expression& expression, std::string_view rule) const {
  const auto rank = static_cast<Index>(values_[first_name_ - 1]);
  throw PlanError(fmt::format(
      "{}'{}' is {:.10g}{}{}{}; {}", expression.place, expression.formula.text(), value(expression),
      (expression.uses & any_axis) != 0 ? " on " + rank_text(instance_.plan, rank, at_) : "",
      expression.uses > any_axis ? round_text() : "", instance_.label(), rule));
}

std::string Bindings::round_text() const {
  std::string text;
  for (std::size_t i = 0; i < origins_.size(); ++i) {
    const Block* loop = origins_[i].loop;
    if (loop == nullptr) continue;
    text += fmt::format("{}{}{}{:.0f}", text.empty() ? " in round " : ", ", loop->index,
                        loop->index.empty() ? "" : "=", values_[first_name_ + i]);
  }
  return text;
}

std::string rank_text(const WrittenPlan& plan, Index rank, const Coordinates& at) {
  if (plan.grid.size() == 1) return fmt::format("rank {}", rank);
  std::vector<std::string> each;
  for (const WrittenPlan::GridAxis& axis : plan.grid)
    each.push_back(fmt::format("{}={}", axis.name, at[each.size()]));
  return fmt::format("rank {} ({})", rank, fmt::join(each, " "));
}

}  // namespace catune::model::program
