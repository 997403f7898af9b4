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

/// The nearest entry whose configuration is valid for the problem and the ranks, or else the model's best.
/// Of `query`, only the ranks, the layout and the machine are read.
Choice choose_from(const results::Table& table, const Problem& problem, results::Query query,
                   const Judge& judge);

}  // namespace catune::tuner
