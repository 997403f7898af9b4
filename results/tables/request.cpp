#include <fmt/format.h>

#include <algorithm>

#include <catune/model/error.hpp>
#include <catune/model/keys/shape.hpp>
#include <catune/results/tables/request.hpp>

namespace catune::results {
namespace {

using model::Key;
using model::Narrowing;
using model::Settings;
using model::UsageError;

/// The first configuration that the kernel lists and that agrees with `wanted`. The kernel may throw
/// UsageError.
std::optional<Settings> listed(const Question& question, const Narrowing& narrowing, const Settings& wanted) {
  std::vector<Settings> all =
      question.workload.configurations(question.query.ranks, narrowing, model::Search::everything);
  const auto found = std::ranges::find_if(all, [&](const Settings& config) {
    return std::all_of(wanted.begin(), wanted.end(), [&](const Settings::Entry& entry) {
      const model::Value* value = config.find(entry.first);
      return value == nullptr || *value == entry.second;
    });
  });
  return found == all.end() ? std::nullopt : std::optional(std::move(*found));
}

/// With `frees_factor` the first replication factor stays free, so that the kernel lists only values that
/// give every rank work.
Narrowing narrowed_to(const Question& question, const Settings& config, bool frees_factor,
                      Narrowing narrowing) {
  for (const auto& [name, value] : config) {
    if (frees_factor && find_key(question.kernel.keys, name).role == model::Role::replication) {
      frees_factor = false;
    } else {
      narrowing.set(name, {value});
    }
  }
  return narrowing;
}

/// Fills in the keys that the request narrows and the configuration omits.
std::optional<Settings> completed(const Question& question, Settings config) {
  Narrowing narrowing = question.narrowing;
  bool lacks_keys = false;
  for (const Key& key : question.kernel.keys) {
    if (key.role == model::Role::problem || !narrowing.has(key.name) || config.has(key.name)) continue;
    lacks_keys = true;
    if (key.fallback.empty()) continue;
    // An entry that omits the key ran with its default.
    const model::Value usual = parse_value(key, key.fallback);
    if (!narrowing.allows(key.name, usual)) return std::nullopt;
    narrowing.set(key.name, {usual});
  }
  if (!lacks_keys) return config;
  return listed(question, narrowed_to(question, config, false, std::move(narrowing)), config);
}

}  // namespace

Query query_for(const model::Kernel& kernel, Settings problem, const model::Inputs& inputs, Query query) {
  query.kernel = kernel.name;
  query.sized = with_sizes(kernel, problem, unsaid_sizes(kernel, problem, inputs));
  query.problem = std::move(problem);
  if (query.ranks_per_node) query.ranks_per_node = std::min(*query.ranks_per_node, query.ranks);
  for (const Key& key : kernel.keys) {
    if (key.is_file()) query.file_keys.push_back(key.name);
  }
  return query;
}

std::optional<Settings> adapted_config(const Question& question, const Neighbour& from,
                                       const Settings& config) {
  const Index own_ranks = from.entry->where.ranks;
  bool is_at_fault = true;
  try {
    Settings own;
    for (const auto& [name, written] : config) {
      const Key& key = find_key(question.kernel.keys, name);
      if (key.role == model::Role::problem) throw UsageError(fmt::format("{} is a key of the problem", name));
      own.set(name, parse_value(key, model::to_string(written)));
    }
    const auto is_allowed = [&](const Settings& settings) {
      return std::all_of(settings.begin(), settings.end(), [&](const Settings::Entry& entry) {
        return question.narrowing.allows(entry.first, entry.second);
      });
    };
    if (!is_allowed(own)) return std::nullopt;

    is_at_fault = from.exact();
    const bool other_ranks = own_ranks != question.query.ranks;
    for (const Key& key : question.kernel.keys) {
      if (other_ranks && key.fits_ranks) own.erase(key.name);
    }
    std::optional<Settings> found = listed(question, narrowed_to(question, own, other_ranks, {}), own);
    is_at_fault = false;
    found = found && is_allowed(*found) ? completed(question, std::move(*found)) : std::nullopt;
    const bool has_run = from.exact() && from.entry->source != model::Source::skeleton;
    if (!found || question.workload.inaccuracy(*found, question.narrowing, has_run).empty()) return found;
    // A shortcut was cleared for the entry's own problem alone. The rest of the entry still serves.
    const std::optional<model::Shortcuts> shortcuts = question.workload.shortcuts(question.narrowing);
    if (!shortcuts || !own.has(shortcuts->key) || own.integer(shortcuts->key) >= shortcuts->by_rule)
      return std::nullopt;
    own.set(shortcuts->key, shortcuts->by_rule);
    return adapted_config(question, from, own);
  } catch (const UsageError& error) {
    if (!is_at_fault) return std::nullopt;
    throw UsageError(fmt::format("the table's entry '{}' for {} ranks is not valid: {}", to_string(config),
                                 own_ranks, error.what()));
  }
}

Narrowing with_dividing_factors(const Question& question) {
  Narrowing narrowing = question.narrowing;
  for (const Key& key : question.kernel.keys) {
    if (key.role != model::Role::replication || !narrowing.has(key.name)) continue;
    std::vector<model::Value> values;
    for (const Index factor : model::divisors(question.query.ranks)) {
      if (narrowing.allows(key.name, factor)) values.emplace_back(factor);
    }
    if (!values.empty()) narrowing.set(key.name, std::move(values));
  }
  return narrowing;
}

}  // namespace catune::results
