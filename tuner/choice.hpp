// The configuration that a table recommends for a problem.
#pragma once

#include <string_view>

#include <catune/results/lookup.hpp>
#include <catune/tuner/forecast.hpp>
#include <catune/tuner/problem.hpp>

namespace catune::tuner {

struct Choice {
  model::Settings config;
  std::string_view match;                      ///< "exact", "nearest" or "model"
  const results::TableEntry* entry = nullptr;  ///< unless the model chose
};

/// The nearest entry whose configuration is valid for the problem and the ranks, and that the model does not
/// think far worse than its own choice; or else that choice.
///
/// Of `query`, only the ranks, the layout and the machine are read. If `machine_id` is given, an entry of
/// another machine of the same name is never exact. Throws UsageError for an entry that names no valid
/// configuration.
Choice choose_from(const results::Table& table, const Problem& problem, results::Query query,
                   const std::string& machine_id, const Judge& judge);

}  // namespace catune::tuner
