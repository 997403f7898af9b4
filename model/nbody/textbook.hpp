// The closed forms and the lower bounds of chapters 3 and 4.
#pragma once

#include <string>

#include <catune/model/nbody/population.hpp>

namespace catune::model::nbody {

/// Earlier methods (section 3.2), which have a formula for comparison and no plan.
bool is_closed_form(const std::string& algorithm);

/// The copies of each particle that such a method makes; 0 if it does not apply to this problem and count.
Index closed_form_copies(const Population& population, Index ranks, const std::string& algorithm);

Textbook textbook(const Population& population, Index ranks, const Settings& config);
LowerBound lower_bound(const Population& population, Index ranks, double memory_words);

}  // namespace catune::model::nbody
