// The times of a program's own named regions, which a trial keeps among its results.
#pragma once

#include <catune/model/pricing/cost.hpp>

namespace catune::results {

/// Regions may overlap, and need not add up to the total.
using RegionSeconds = std::map<std::string, double>;

inline constexpr std::string_view region_prefix = "seconds in ";

inline void add_regions(model::Result& result, const RegionSeconds& regions) {
  for (const auto& [name, seconds] : regions) result[std::string(region_prefix) + name] = seconds;
}

inline RegionSeconds regions_of(const model::Result& result) {
  RegionSeconds regions;
  for (const auto& [name, seconds] : result) {
    if (name.starts_with(region_prefix)) regions[name.substr(region_prefix.size())] = seconds;
  }
  return regions;
}

}  // namespace catune::results
