#include <catune/tuner/timings/extrap_table.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <set>

#include <catune/formats/error.hpp>
#include <catune/formats/text/words.hpp>
#include <catune/model/error.hpp>
#include <catune/tuner/statistics.hpp>

namespace catune::tuner::timings {
namespace {

using formats::ExtrapMeasurements;
using CallPaths = std::map<std::string, ExtrapMeasurements::Values>;

std::string chosen_metric(const ExtrapMeasurements& measured, const std::filesystem::path& path,
                          const std::string& asked) {
  std::vector<std::string> names;
  std::vector<std::string> times;
  for (const auto& [name, regions] : measured.metrics) {
    names.push_back(name);
    if (formats::is_one_of(name, {"time", "runtime", "seconds", "walltime", "elapsed"}))
      times.push_back(name);
  }
  if (!asked.empty()) {
    if (measured.metrics.contains(asked)) return asked;
    throw formats::ReadError(path, model::unknown_name("metric", asked, names));
  }
  if (names.size() == 1 || times.size() == 1) return (names.size() == 1 ? names : times).front();
  throw formats::ReadError(path,
                           fmt::format("give --metric to say which is the time: {}", fmt::join(names, ", ")));
}

/// The nearest call path above it that was measured; none for a root.
std::optional<std::string> caller_of(std::string region, const CallPaths& regions) {
  for (std::size_t arrow = 0; (arrow = region.rfind("->")) != std::string::npos;) {
    region.resize(arrow);
    if (regions.contains(region)) return region;
  }
  return std::nullopt;
}

/// The regions that add up to the total, and how they were chosen.
std::pair<std::set<std::string>, std::string> summed_regions(const CallPaths& regions) {
  std::set<std::string> all;
  std::set<std::string> roots;
  std::map<std::pair<std::string, std::vector<double>>, double> in_callees;
  for (const auto& [name, values] : regions) {
    if (formats::is_one_of(name, {"total", "runtime"})) return {{name}, "that of " + formats::excerpt(name)};
    all.insert(name);
    const std::optional<std::string> caller = caller_of(name, regions);
    if (!caller) roots.insert(name);
    for (const auto& [point, repetitions] : values) {
      if (caller) in_callees[{*caller, point}] += median_of(repetitions);
    }
  }
  if (in_callees.empty()) return {all, all.size() > 1 ? "the sum of all regions" : "that of the only region"};
  const bool are_inclusive = std::ranges::all_of(in_callees, [&](const auto& each) {
    constexpr double slack = 1.05;
    const auto& [caller, point] = each.first;
    const auto own = regions.at(caller).find(point);
    return own != regions.at(caller).end() && slack * median_of(own->second) >= each.second;
  });
  if (are_inclusive)
    return {roots, "that of the outermost regions, whose times seem to include their callees'"};
  return {all, "the sum of all regions, whose times seem to exclude their callees'"};
}

std::string quoted_cell(const std::string& text) {
  std::string cell = "\"";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

/// A region that is part of the total, lacks this point, and takes a twentieth of the time at another.
const std::string* missing_region(const std::vector<double>& point, const CallPaths& regions,
                                  const std::set<std::string>& summed) {
  constexpr double slight_share = 0.05;
  for (const std::string& name : summed) {
    if (regions.at(name).contains(point)) continue;
    for (const auto& [other, repetitions] : regions.at(name)) {
      double total = 0;
      for (const std::string& each : summed)
        total += regions.at(each).contains(other) ? median_of(regions.at(each).at(other)) : 0;
      if (median_of(repetitions) > slight_share * total) return &name;
    }
  }
  return nullptr;
}

/// A region with fewer repetitions than another has its median in the rest.
std::string rows_at(const std::vector<double>& point, const CallPaths& regions,
                    const std::set<std::string>& summed, bool shows_regions) {
  std::size_t count = 0;
  for (const auto& [name, values] : regions)
    count = std::max(count, values.contains(point) ? values.at(point).size() : 0);
  std::string rows;
  for (std::size_t repetition = 0; repetition < count; ++repetition) {
    double total = 0;
    std::string cells;
    for (const auto& [name, values] : regions) {
      cells += ',';
      if (!values.contains(point)) continue;
      const std::vector<double>& own = values.at(point);
      const double value = repetition < own.size() ? own[repetition] : median_of(own);
      if (value < 0)
        throw model::UsageError(fmt::format("{} has the negative time {}", formats::excerpt(name), value));
      total += summed.contains(name) ? value : 0;
      cells += fmt::to_string(value);
    }

    rows += fmt::format("{},{}{}\n", fmt::join(point, ","), total > 0 ? fmt::to_string(total) : "",
                        shows_regions ? cells : "");
  }
  return rows;
}

}  // namespace

TimingsText extrap_table(const ExtrapMeasurements& measured, const std::filesystem::path& path,
                         const std::string& metric) {
  const std::string chosen = chosen_metric(measured, path, metric);
  const CallPaths& regions = measured.metrics.at(chosen);
  const auto [summed, reason] = summed_regions(regions);
  TimingsText table{.path = path, .is_converted = true};
  table.notes.push_back(fmt::format("taking {} to be in seconds, and the total to be {}",
                                    chosen.empty() ? "the values" : formats::excerpt(chosen), reason));

  std::vector<std::string> headings;
  const auto add_column = [&](std::string heading, const std::string& meaning) {
    while (heading.empty() || table.meanings.contains(heading)) heading += '_';
    table.meanings[heading] = meaning;
    headings.push_back(quoted_cell(heading));
  };
  bool has_ranks = false;
  for (const std::string& name : measured.parameters) {
    const bool is_ranks = !has_ranks && may_count_ranks(name);
    has_ranks |= is_ranks;
    add_column(name, is_ranks ? "ranks" : formats::is_one_of(name, {"threads", "nodes"}) ? name : "problem");
  }
  add_column("seconds", "seconds");
  std::set<std::vector<double>> points;
  for (const auto& [name, values] : regions) {
    if (regions.size() > 1)
      add_column(name, summed.size() == 1 && summed.contains(name) ? "ignore" : "region");
    for (const auto& [point, repetitions] : values) points.insert(point);
  }
  table.text = fmt::format("{}\n", fmt::join(headings, ","));
  for (const std::vector<double>& point : points) {
    if (const std::string* lacking = missing_region(point, regions, summed)) {
      table.notes.push_back(fmt::format("leaving out the point ({}), at which {} was not measured",
                                        fmt::join(point, " "), formats::excerpt(*lacking)));
      continue;
    }
    try {
      table.text += rows_at(point, regions, summed, regions.size() > 1);
    } catch (const model::UsageError& error) {
      throw formats::ReadError(path,
                               fmt::format("at the point ({}), {}", fmt::join(point, " "), error.what()));
    }
  }
  if (std::ranges::count(table.text, '\n') == 1)
    throw formats::ReadError(path, "no point has all of its regions; is a region spelled in two ways?");
  return table;
}

}  // namespace catune::tuner::timings
