#include <catune/tuner/choice.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/error.hpp>
#include <catune/model/placement.hpp>

namespace catune::tuner {
namespace {

using model::Settings;

/// A measurement on another problem is trusted over the model only within this factor.
constexpr double most_regret = 4;

/// The entry's configuration as the kernel would list it here; nothing if it is not valid, or not allowed.
std::vector<Settings> as_listed(const results::Neighbour& neighbour, const Problem& problem, Index ranks) {
  const auto listed = [&](const model::Narrowing& only) {
    return problem.workload->configurations(ranks, only, model::Search::everything);
  };
  const Settings& config = neighbour.entry->config;
  model::Narrowing own;
  model::Narrowing both = problem.narrowing;
  bool allowed = true;
  try {
    for (const auto& [name, written] : config) {
      const model::Value value = parse_value(find_key(problem.kernel.keys, name), model::to_string(written));
      allowed &= both.allows(name, value);
      own.set(name, {value});
      both.set(name, {value});
    }
    if (neighbour.exact) listed(own);
  } catch (const model::UsageError& error) {
    throw model::UsageError(fmt::format("the table's entry '{}' for {} ranks is not valid: {}",
                                        to_string(config), neighbour.entry->where.ranks, error.what()));
  }
  try {
    std::vector<Settings> all = allowed ? listed(both) : std::vector<Settings>{};
    // An entry says that its teams are adjacent by not naming them.
    std::erase_if(all, [&](const Settings& each) {
      return each.has(model::placement_key) && !config.has(model::placement_key);
    });
    return all;
  } catch (const model::UsageError&) {
    return {};
  }
}

}  // namespace

Choice choose_from(const results::Table& table, const Problem& problem, results::Query query,
                   const std::string& machine_id, const Judge& judge) {
  query.kernel = problem.kernel.name;
  query.problem = problem.settings;
  query.input_digest = problem.files->digest();
  for (const model::Key& key : problem.kernel.keys) {
    if (key.is_file()) query.file_keys.push_back(key.name);
  }
  std::vector<results::Neighbour> neighbours = nearest_entries(table, query);
  const auto others =
      std::stable_partition(neighbours.begin(), neighbours.end(), [&](const results::Neighbour& each) {
        return machine_id.empty() || each.entry->where.machine_id == machine_id;
      });
  std::for_each(others, neighbours.end(), [](results::Neighbour& each) { each.exact = false; });

  for (const results::Neighbour& neighbour : neighbours) {
    if (!neighbour.exact) continue;
    const std::vector<Settings> configs = as_listed(neighbour, problem, query.ranks);
    if (!configs.empty()) return {configs.front(), "exact", neighbour.entry};
  }
  const auto predict = [&](const Settings& config) {
    return judge.predict(*problem.workload, query.ranks, config, model::Detail::summary);
  };
  const Settings modelled = forecast(problem.kernel, *problem.workload, problem.narrowing, query.ranks, judge)
                                .candidates.front()
                                .config;
  const double tolerable = most_regret * predict(modelled).seconds.total;
  for (const results::Neighbour& neighbour : neighbours) {
    for (const Settings& config : as_listed(neighbour, problem, query.ranks)) {
      const model::Prediction predicted = predict(config);
      if (judge.fits(predicted, query.ranks) && predicted.seconds.total <= tolerable)
        return {config, "nearest", neighbour.entry};
    }
  }
  return {modelled, "model"};
}

}  // namespace catune::tuner
