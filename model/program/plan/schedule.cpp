#include <catune/model/program/plan/schedule.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <catune/model/bounds/nest_bounds.hpp>
#include <catune/model/error.hpp>
#include <catune/model/program/plan/check.hpp>
#include <catune/model/program/plan/expansion.hpp>

namespace catune::model::program {
namespace {

class WrittenSchedule final : public Schedule {
 public:
  WrittenSchedule(Instance instance, Detail detail)
      : instance_(std::move(instance)),
        detail_(detail),
        grid_(instance_.grid()),
        samples_(grid_.samples((instance_.plan.uses & any_axis) == 0)) {
    if (detail == Detail::blocks) check();
    if (const MaybeExpression& memory = instance_.plan.memory_words) find_memory(*memory);
  }

  Index ranks() const override { return grid_.ranks(); }
  Plan plan(Index rank) const override {
    return detail_ == Detail::blocks ? expand(instance_, grid_, rank)
                                     : expand_summary(instance_, grid_, rank, samples_);
  }
  double words(Buffer /*buffer*/, Index block) const override { return static_cast<double>(block); }
  Load load(int /*task*/, std::span<const Index> /*blocks*/) const override {
    throw std::logic_error("the work of a written plan states its load");
  }

  std::vector<RankClass> classes() const override { return samples_; }
  double scratch_words() const override { return memory_words_; }
  bool exact() const override { return detail_ == Detail::blocks || instance_.plan.uses == 0; }

 private:
  void check() const {
    const double steps = step_counts(instance_, grid_).expanded * static_cast<double>(ranks());
    if (steps > most_followed_steps) {
      throw UsageError(fmt::format(
          "{}the ranks have {:.3g} steps together{}, and at most {} can be run; predict has no such limit",
          instance_.plan.steps.front().place, steps, instance_.label(), most_followed_steps));
    }
    check_plan(instance_, grid_, most_followed_steps);
  }

  void find_memory(const Expression& formula) {
    Bindings bindings(instance_);
    const auto visit = [&](Index rank) {
      if (rank >= grid_.size()) return;
      bindings.move_to(grid_.coordinates(rank), rank);
      memory_words_ = std::max(memory_words_, bindings.amount(formula, "memory_words", 1e30));
    };
    for (const RankClass& sample : samples_) visit(sample.rank);
    for (Index rank = 0; detail_ == Detail::blocks && rank < grid_.size(); ++rank) visit(rank);
  }

  Instance instance_;
  Detail detail_;
  RankGrid grid_;
  std::vector<RankClass> samples_;
  double memory_words_ = 0;
};

}  // namespace

std::unique_ptr<Schedule> written_schedule(Instance instance, Detail detail) {
  return std::make_unique<WrittenSchedule>(std::move(instance), detail);
}

double written_effort(const Instance& instance) {
  constexpr double per_step = 100;
  return per_step * step_counts(instance, instance.grid()).expanded * static_cast<double>(instance.ranks());
}

LowerBound written_bound(const WrittenPlan& plan, std::span<const double> given, double memory_words) {
  if (!plan.bound) return {};
  const auto value_of = [&](const Expression& expression, double most) {
    const double value = expression.formula(given);
    if (value >= 0 && value <= most) return value;
    throw UsageError(fmt::format("{}'{}' is {:.10g}, and must be from 0 to {:.3g}", expression.place,
                                 expression.formula.text(), value, most));
  };
  LoopNest nest = plan.bound->nest;
  for (std::size_t loop = 0; loop < nest.loops.size(); ++loop)
    nest.loops[loop].range = std::llround(value_of(plan.bound->ranges[loop], 1e15));
  if (plan.bound->share) nest.share = value_of(*plan.bound->share, 1);
  const double ranks = given.front();
  if (nest.iterations() < ranks) return {};
  // Where not even one copy fits, no configuration does, and only the bound for any memory is left.
  const bool fits = memory_words >= std::max<double>(nest.entries() / ranks, LoopNest::most_references);
  const NestBounds bounds =
      bounds_of(nest, static_cast<Index>(ranks), fits ? std::optional(memory_words) : std::nullopt);
  return {bounds.in_memory.value_or(bounds.at_any_memory).traffic,
          "from the loop nest, for even work that starts from one copy of each array"};
}

}  // namespace catune::model::program
