// A written plan as a schedule, and its lower bound.
#pragma once

#include <memory>

#include <catune/model/bounds/textbook.hpp>
#include <catune/model/program/plan/bindings.hpp>

namespace catune::model::program {

/// With Detail::blocks, it first checks all ranks against each other. Throws UsageError.
std::unique_ptr<Schedule> written_schedule(Instance instance, Detail detail);

/// For Workload::detail_effort.
double written_effort(const Instance& instance);

/// From the plan's loop nest; none if it has no nest, or if that has fewer iterations than there are ranks.
/// `given` are the ranks and the problem.
LowerBound written_bound(const WrittenPlan& plan, std::span<const double> given, double memory_words);

}  // namespace catune::model::program
