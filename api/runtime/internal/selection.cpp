#include <catune/runtime/internal/selection.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <optional>
#include <sstream>

#include <catune/formats/text/text.hpp>
#include <catune/model/error.hpp>
#include <catune/model/keys/device_key.hpp>
#include <catune/model/keys/json.hpp>
#include <catune/model/keys/precision_key.hpp>
#include <catune/model/machine/machine_file.hpp>
#include <catune/model/machine/placement.hpp>
#include <catune/runtime/internal/switches.hpp>
#include <catune/tuner/launch/host.hpp>
#include <catune/tuner/search/choice.hpp>

namespace catune::runtime::detail {
namespace {

using model::Settings;

/// The runtime cannot apply such an order, and replaces it by none where a table has it.
bool needs_whole_input(const Settings& config) {
  return config.is("order", "rcm") || config.is("order", "amd");
}

model::Request request_of(const model::Kernel& kernel, const std::string& keys) {
  std::istringstream line(keys);
  return parse_request(kernel.keys, std::vector<std::string>(std::istream_iterator<std::string>(line), {}));
}

tuner::Problem problem_of(const Description& description, const std::string& keys, bool as_called) {
  const model::Kernel& kernel = model::find_kernel(description.kernel);
  model::Request request = request_of(kernel, keys);
  for (const auto& [name, value] : request.problem) {
    if (find_key(kernel.keys, name).is_file() || std::ranges::count(description.reserved, name) > 0)
      throw model::UsageError(fmt::format("leave {} out of the keys: it follows from the arguments", name));
  }
  if (model::asks_for_device(request.narrowing))
    throw model::UsageError("the runtime library has no device=opencl");
  description.complete(request.problem);
  if (!as_called) return {kernel, request};
  for (const auto& [name, value] : description.as_called) request.problem.set(name, value);
  tuner::Problem problem(kernel, request);
  if (description.workload) problem.workload = description.workload(problem.settings);
  return problem;
}

tuner::Predictor predictor_of(const Options& options, const results::Query& layout) {
  tuner::Predictor predictor;
  model::Machine& machine = predictor.machine;
  if (!options.machine.empty())
    machine = model::read_machine(formats::read_text(options.machine), options.machine);
  machine.ranks_per_node = layout.ranks_per_node.value_or(1);
  machine.node_memory_bytes = options.memory_bytes > 0 ? static_cast<double>(options.memory_bytes) *
                                                             static_cast<double>(machine.ranks_per_node)
                                                       : tuner::this_host().memory_bytes;
  return predictor;
}

bool is_as_called(const results::TableEntry* entry, const Description& description) {
  return entry != nullptr && std::ranges::all_of(description.as_called, [&](const Settings::Entry& key) {
           return std::ranges::count(entry->where.problem, key) > 0;
         });
}

/// As `catune best` answers, with this node's memory.
results::Choice looked_up(const results::Table& table, const tuner::Problem& problem, results::Query layout,
                          const tuner::Predictor& predictor, bool has_profile) {
  layout.memory_bytes = predictor.machine.rank_memory_bytes(layout.ranks);
  layout.processor = model::this_computer().processor;
  if (has_profile) return choose_from(table, problem, layout, "", predictor);
  return choose(results::EntryIndex(table), question_of(problem, layout));
}

Selection decide(const Description& description, const Options& options, const results::Query& layout,
                 Switches& switches) {
  const tuner::Problem problem = problem_of(description, options.keys, true);
  const tuner::Problem plain = problem_of(description, options.keys, false);
  tuner::Predictor predictor = predictor_of(options, layout);
  std::optional<results::Table> table;
  if (!options.table.empty()) table = results::read_table(formats::read_text(options.table), options.table);

  Selection found{.machine = predictor.machine.name,
                  .machine_differs = predictor.machine.name != tuner::this_host().name};
  found.rates.rates = predictor.machine.rates;
  const auto add = [&](Settings config, const model::Prediction& predicted) {
    if (needs_whole_input(config)) config.set("order", "none");
    config.erase(model::device_key);
    if (description.refit) description.refit(config, problem.narrowing);
    if (std::ranges::count(found.configs, config) > 0) return;
    found.configs.push_back(config);
    found.predicted_seconds.push_back(predicted.seconds.total);
    found.memory_bytes.push_back(predicted.counts.memory_bytes);
  };

  const std::vector<Settings> allowed =
      plain.workload->configurations(layout.ranks, problem.narrowing, model::Search::everything);
  if (allowed.empty()) {
    throw model::UsageError(
        fmt::format("nothing has {} on {} ranks", problem.narrowing.to_string(), layout.ranks));
  }
  if (std::ranges::any_of(allowed, needs_whole_input))
    throw model::UsageError(
        "no rank has the whole matrix for order=rcm or amd; reorder it first, with catune reorder");
  const bool given = allowed.size() == 1 && !problem.narrowing.to_string().empty();
  // Other hosts are worth probing for the model only where calibration found more than one switch.
  if (!predictor.machine.fabric.sites.empty())
    predictor.machine =
        switches.located(predictor.machine, !given && !table && predictor.machine.fabric.levels.size() > 1);
  if (given && options.memory_bytes == 0) {
    add(allowed.front(), {});
  } else if (table && !given) {
    // An entry that was tuned with the caller's layout is preferred to any other that is not exact.
    results::Choice choice = looked_up(*table, problem, layout, predictor, !options.machine.empty());
    if (!description.as_called.empty() && choice.match != "exact") {
      results::Choice other = looked_up(*table, plain, layout, predictor, !options.machine.empty());
      if (other.match == "exact" || (other.entry != nullptr && !is_as_called(choice.entry, description)))
        choice = std::move(other);
    }
    add(choice.config,
        predictor.predict(*problem.workload, layout.ranks, choice.config, model::Detail::summary));
    if (choice.entry != nullptr) found.match = choice.match == "exact" ? Match::exact : Match::nearest;
    found.machine = choice.machine;
    found.machine_differs = machine_differs(*table, choice, model::this_computer());
  }
  const Index wanted = given ? 1 : std::max(options.trials, 1);
  if (std::ssize(found.configs) < wanted) {
    const tuner::Forecast ranking =
        forecast(problem.kernel, *problem.workload, problem.narrowing, layout.ranks, predictor);
    for (const results::Candidate& candidate : ranking.candidates) {
      if (std::ssize(found.configs) < wanted) add(candidate.config, candidate.predicted);
    }
  }
  if (std::ranges::any_of(found.configs, model::is_grouped))
    found.ranks_by_switch = switches.ranks_by_switch(switches.located(predictor.machine, true));
  if (given) {
    found.match = Match::given;
    found.machine.clear();
    found.machine_differs = false;
  }
  return found;
}

}  // namespace

bool asks_for_single(Group& group, const std::string& kernel, const Options& options) {
  return group.from_root([&] {
    return is_single(request_of(model::find_kernel(kernel), options.keys).problem) ? "single" : "double";
  }) == "single";
}

Selection select(Group& group, const Description& description, const Options& options, Index ranks_per_node) {
  Switches switches(group, kernels::host_name());
  const model::Json answer = model::parse_json(switches.from_root([&] {
    const Selection found = decide(
        description, options,
        {.ranks = group.size(), .threads = description.threads, .ranks_per_node = ranks_per_node}, switches);
    return model::dump({{"configs", found.configs},
                        {"seconds", found.predicted_seconds},
                        {"memory", found.memory_bytes},
                        {"match", found.match},
                        {"machine", found.machine},
                        {"differs", found.machine_differs},
                        {"by_switch", found.ranks_by_switch},
                        {"rates", found.rates.rates.empty() ? "" : write_machine(found.rates)}});
  }));
  Selection found;
  answer.at("configs").get_to(found.configs);
  answer.at("seconds").get_to(found.predicted_seconds);
  answer.at("memory").get_to(found.memory_bytes);
  answer.at("match").get_to(found.match);
  answer.at("machine").get_to(found.machine);
  answer.at("differs").get_to(found.machine_differs);
  answer.at("by_switch").get_to(found.ranks_by_switch);
  if (const std::string rates = answer.at("rates"); !rates.empty())
    found.rates = model::read_machine(rates, "the profile from rank 0");
  return found;
}

}  // namespace catune::runtime::detail
