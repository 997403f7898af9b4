#include <catune/tuner/choice.hpp>

#include <catune/model/error.hpp>

namespace catune::tuner {
namespace {

/// The entry's configuration as the kernel would list it here; nothing if it is not valid, or not allowed.
std::vector<model::Settings> as_listed(const results::TableEntry& entry, const Problem& problem,
                                       Index ranks) {
  try {
    model::Narrowing only = problem.narrowing;
    for (const auto& [name, written] : entry.config) {
      const model::Value value = parse_value(find_key(problem.kernel.keys, name), model::to_string(written));
      if (!only.allows(name, value)) return {};
      only.set(name, {value});
    }
    return problem.workload->configurations(ranks, only, model::Search::everything);
  } catch (const model::UsageError&) {
    return {};
  }
}

}  // namespace

Choice choose_from(const results::Table& table, const Problem& problem, results::Query query,
                   const Judge& judge) {
  query.kernel = problem.kernel.name;
  query.problem = problem.settings;
  query.input_digest = problem.files->digest();
  for (const model::Key& key : problem.kernel.keys) {
    if (key.is_file()) query.file_keys.push_back(key.name);
  }
  for (const results::Neighbour& neighbour : nearest_entries(table, query)) {
    for (const model::Settings& config : as_listed(*neighbour.entry, problem, query.ranks)) {
      if (neighbour.exact) return {config, "exact", neighbour.entry};
      const model::Prediction predicted =
          judge.predict(*problem.workload, query.ranks, config, model::Detail::summary);
      if (judge.fits(predicted, query.ranks)) return {config, "nearest", neighbour.entry};
    }
  }
  return {forecast(problem.kernel, *problem.workload, problem.narrowing, query.ranks, judge)
              .candidates.front()
              .config,
          "model"};
}

}  // namespace catune::tuner
