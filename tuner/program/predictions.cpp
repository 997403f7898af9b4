// Predictions and maps of an external program, from its formulas and the stored trials.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include <catune/model/error.hpp>
#include <catune/model/program/kernel.hpp>
#include <catune/model/program/space.hpp>
#include <catune/results/database/program_trials.hpp>
#include <catune/results/run_profile.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/tuner/analysis/regimes.hpp>
#include <catune/tuner/calibrate/profiles.hpp>
#include <catune/tuner/program/program.hpp>

namespace catune::tuner::program {
namespace {

using model::Settings;
using model::UsageError;
using results::Trial;

/// Empty if the program is not on this computer, which does not prevent a prediction.
std::string present_build(const Program& program) {
  try {
    return program.build_digest();
  } catch (const std::invalid_argument&) {
    return "";
  }
}

/// Returns the trials to learn from, and moves `here` to their machine. That is the machine of `like`, or the
/// one that the program or --on names, or that of --machine if it has trials. Without any of these it is this
/// computer, unless the program has run only elsewhere.
StoredTrials training_trials(const Program& program, const MachineOptions& options, const results::Case* like,
                             results::Case& here) {
  const auto database = options.model == "textbook" ? nullptr : existing_database(options.database);
  if (!database) return {};
  StoredTrials stored = program.stored_trials(*database, here.machine_id, present_build(program));
  std::vector<Trial> anywhere = database->trials_of(here.kernel);
  results::drop_corrected(anywhere);
  if (like == nullptr && !options.machine.empty() && !options.place_given) {
    const model::Machine profile = load_profile(options.machine);
    const auto latest = std::find_if(anywhere.rbegin(), anywhere.rend(), [&](const Trial& trial) {
      return trial.where.machine_id == profile.target_id || trial.where.machine == profile.name;
    });
    if (latest != anywhere.rend() && latest->where.machine_id != here.machine_id) like = &latest->where;
  }
  if (like == nullptr && stored.current.empty() && stored.outdated == 0 && !options.place_given &&
      !anywhere.empty())
    like = &anywhere.back().where;
  if (like == nullptr) return stored;
  here.machine = like->machine;
  here.machine_id = like->machine_id;
  return program.stored_trials(*database, here.machine_id, "");
}

/// "its formulas, fitted to 12 runs on big", or "its formulas at the rates of the preset edison". It says so
/// if the user named another machine: runs count before any profile.
std::string basis_label(const MachineOptions& options, const LearnedModel& learned,
                        const FittedFormulas& formulas) {
  const model::Machine& profile = learned.machine();
  const results::Case& here = learned.here();
  const bool has_runs = formulas.runs > 0;
  const std::string& priced = has_runs ? here.machine : profile.name;
  std::string label = "its formulas at the rates of " + profile_label(profile);
  if (has_runs) {
    label = fmt::format(
        "{} {} on {}{}", formulas.coefficients.empty() ? "interpolating between" : "its formulas, fitted to",
        counted(formulas.runs, here.source == model::Source::predicted ? "replay" : "run"), here.machine,
        here.source == model::Source::oversubscribed ? " with shared cores" : "");
  }
  if (learned.uses_laws(here)) label = learned.laws_label();
  if (learned.prices_counts(here))
    return fmt::format("{}, with their messages and words priced on {}", label, profile_label(profile));
  std::string named;
  if (!options.machine.empty()) {
    if (profile.name != priced && profile.target_id != here.machine_id) named = profile_label(profile);
  } else if (options.place_given) {
    const Target place(options.placement);
    if (place.id() != (has_runs ? here.machine_id : profile.target_id) && place.name() != priced)
      named = place.name();
  }
  if (named.empty()) return label;
  return fmt::format("{} ({} {})", label, has_runs ? "and not for" : "there is no profile of", named);
}

/// Of the problem, or else of any; without trials, the first power of two that has a configuration.
Index most_ranks_run(const Program& program, const Problem& problem, std::span<const Trial> trials) {
  const auto standing = [&](const Trial& each) {
    return std::pair(each.where.problem == problem.settings, each.where.ranks);
  };
  if (!trials.empty()) return std::ranges::max_element(trials, {}, standing)->where.ranks;
  for (Index ranks = 1;; ranks *= 2) {
    try {
      model::program::Space(*program.definition, problem.settings, ranks).configurations(problem.narrowing);
      return ranks;
    } catch (const UsageError&) {
      if (ranks == model::most_ranks) throw;
    }
  }
}

/// What the user has not said of the layout is as in most cases of the problem, or else of the program.
void take_usual_layout(results::Case& here, std::span<const Trial> trials, const MachineOptions& options,
                       bool knows_threads) {
  const auto commonest = [&](const auto& value_of) {
    std::map<Index, std::array<std::set<Index>, 2>> counts;  // of ranks: with this problem, and with any
    for (const Trial& trial : trials) {
      const Index value = value_of(trial.where);
      if (value > 0) counts[value][trial.where.problem == here.problem ? 0 : 1].insert(trial.where.ranks);
    }
    const auto found = std::ranges::max_element(counts, {}, [](const auto& each) {
      return std::tuple(each.second[0].size(), each.second[1].size(), each.first);
    });
    return found == counts.end() ? 0 : found->first;
  };
  const auto has_own_threads = [&](const Trial& trial) { return trial.where.threads == here.threads; };
  if (!knows_threads && !options.threads_given && !trials.empty() &&
      std::ranges::none_of(trials, has_own_threads))
    here.threads = commonest([](const results::Case& each) { return each.threads; });
  Index node = options.placement.ranks_per_node;
  if (node == 0) {
    node = commonest([&](const results::Case& each) {
      return each.threads == here.threads && each.ranks_per_node < each.ranks ? each.ranks_per_node : 0;
    });
  }
  if (node > 0) here.ranks_per_node = std::min(here.ranks, node);
}

CaseModel learned_model(const Program& program, const Problem& problem, Index ranks,
                        const Predictor& predictor, const MachineOptions& options,
                        const results::Case* like) {
  const model::program::Definition& definition = *program.definition;
  const Target target(options.placement);
  results::Case here{definition.name,
                     problem.settings,
                     problem.files->digest(),
                     ranks,
                     ranks,
                     like != nullptr ? like->threads : options.placement.threads,
                     target.name(),
                     target.id()};
  if (!definition.runs_on.empty()) place_on_named_machine(here, definition.runs_on);
  StoredTrials stored = training_trials(program, options, like, here);

  // Runs on cores of their own count before replays, and those before runs on shared cores.
  here.source = model::Source::oversubscribed;
  bool was_recorded = false;
  for (const Trial& trial : stored.current) {
    if (results::succeeded(trial.candidate)) {
      if (here.source != model::Source::measured && trial.where.source != model::Source::oversubscribed)
        here.source = trial.where.source;
      was_recorded |= trial.candidate.measured && results::was_recorded(*trial.candidate.measured);
    }
  }
  std::erase_if(stored.current, [&](const Trial& trial) { return trial.where.source != here.source; });
  if (ranks == 0) ranks = here.ranks = here.ranks_per_node = most_ranks_run(program, problem, stored.current);
  take_usual_layout(here, stored.current, options, like != nullptr);

  const model::Machine& profile = predictor.machine;
  const Pricing pricing = options.machine.empty() ? Pricing::never
                          : profile.name == here.machine || profile.target_id == here.machine_id
                              ? Pricing::between_nodes
                              : Pricing::always;
  CaseModel learned = program.fitted(predictor, problem, here, stored.current, pricing);
  CaseFindings& findings = learned.findings;
  const auto counts = [&](const model::program::Term& term) { return term.name.starts_with(options.cost); };
  if (predictor.cost != Cost::time && !was_recorded && !definition.plan &&
      std::ranges::none_of(definition.terms, counts))
    throw UsageError(fmt::format("{} has no formula for its {}", definition.name, options.cost));
  if (!definition.has_costs() && findings.formulas.runs == 0) {
    throw UsageError(
        fmt::format("{} has no cost formulas, and no trial of its present definition and build has "
                    "succeeded on {}; tune it first",
                    definition.name, here.machine));
  }
  findings.basis = basis_label(options, *learned.learned, findings.formulas);
  if (stored.outdated > 0)
    findings.basis += fmt::format(" (leaving out {} of another definition or build)", stored.outdated);

  learned.where.source = model::Source::predicted;
  if (learned.learned->prices_counts(here)) {
    learned.where.machine = profile.name;
    learned.where.machine_id = profile.target_id;
    learned.where.ranks_per_node = std::min(ranks, profile.ranks_per_node);
  }
  if (findings.formulas.runs == 0) {
    learned.where.machine = predictor.machine.name;
    learned.where.ranks_per_node = std::min(ranks, predictor.machine.ranks_per_node);
    learned.where.threads = predictor.machine.threads;
  }
  std::erase_if(stored.current, [&](const Trial& trial) { return trial.where != here; });
  learned.runs.where = here;
  for (const Trial& trial : settled_trials(stored.current))
    learned.runs.candidates.push_back(trial.candidate);
  return learned;
}

/// The problem and the ranks at the point nearest the map's middle at which the program has a configuration.
std::pair<Problem, Index> central_case(const Program& program, const MapRequest& map) {
  constexpr Index points = 5;
  const std::array axes{parse_axis(program.kernel, map.x, points), parse_axis(program.kernel, map.y, points)};
  const std::size_t width = axes[0].values.size();
  const std::size_t cells = width * axes[1].values.size();
  for (std::size_t tried = 0;; ++tried) {
    const std::size_t cell = (cells / 2 + tried) % cells;
    model::Request request = map.request;
    Index ranks = map.ranks;
    for (const auto& [key, value] : {std::pair(axes[0].key, axes[0].values[cell % width]),
                                     {axes[1].key, axes[1].values[cell / width]}}) {
      if (key == "ranks") ranks = static_cast<Index>(value);
      if (key != "ranks")
        request.problem.set(key, parse_value(find_key(program.kernel.keys, key), fmt::to_string(value)));
    }
    Problem problem(program.shared_from_this(), request);
    try {
      problem.workload->configurations(ranks, request.narrowing, model::Search::everything);
      return {std::move(problem), ranks};
    } catch (const UsageError&) {
      if (tried + 1 == cells) throw;
    }
  }
}

}  // namespace

CaseModel Program::fitted(Predictor predictor, const Problem& problem, const results::Case& here,
                          std::span<const Trial> trials, Pricing pricing) const {
  const auto learned = std::make_shared<const LearnedModel>(
      *definition, predictor.machine, here, trials,
      problem.workload->configurations(here.ranks, problem.narrowing, model::Search::everything), pricing);
  predictor.fitted = [learned, here](const model::Workload& workload, Index ranks, const Settings& config,
                                     model::Detail detail) {
    results::Case where = here;
    where.problem = model::program::problem_of(workload);
    where.ranks = ranks;
    where.ranks_per_node = learned->laws().ranks_per_node(ranks);
    return learned->predict(where, config, detail == model::Detail::summary);
  };
  const CaseFindings findings{
      model::program::Space(*definition, problem.settings, here.ranks).default_configuration(),
      learned->costs().formulas(), learned->noise()};
  return {std::move(predictor), here, findings, {}, learned};
}

Predictor Program::predictor(const MachineOptions& options, Progress& /*progress*/) const {
  Progress silent;
  Predictor made = make_predictor(options, silent);
  made.checks_memory = !options.machine.empty();
  return made;
}

CaseModel Program::case_model(const Problem& problem, Index ranks, const Predictor& predictor,
                              const MachineOptions& options) const {
  return learned_model(*this, problem, ranks, predictor, options, nullptr);
}

MapModel Program::map_model(const MapRequest& map, const Predictor& predictor,
                            const MachineOptions& options) const {
  const auto [problem, ranks] = central_case(*this, map);
  const CaseModel learned = learned_model(*this, problem, ranks, predictor, options, map.like);
  // Every configuration is priced at every point, so a large space gets fewer points: a few seconds' worth.
  constexpr double most_work = 5e7;
  constexpr Index work_beside_runs = 40;
  constexpr Index least_points = 6;
  const Index work =
      std::ssize(problem.workload->configurations(ranks, problem.narrowing, model::Search::everything)) *
      (work_beside_runs + learned.findings.formulas.runs);
  const auto affordable = static_cast<Index>(std::sqrt(most_work / static_cast<double>(work)));
  return {learned.predictor, std::min(map.points, std::max(least_points, affordable)),
          predictor.cost == Cost::time ? results::one_line(learned.findings.basis) : "", learned.learned};
}

std::string Program::region(const Settings& config) const {
  using Kind = model::program::Parameter::Kind;
  Settings rest;
  Settings grid;
  for (const model::program::Parameter& each : definition->parameters) {
    const model::Value* value = config.find(each.key.name);
    if (value != nullptr && each.key.role != model::Role::replication)
      (each.kind == Kind::divisors || each.kind == Kind::derived ? grid : rest).set(each.key.name, *value);
  }
  return results::config_label(rest.empty() ? grid : rest);
}

/// It reaches less far than a kernel's. Without formulas, one case is too little for a map.
std::optional<MapRequest> Program::map_around(const results::Case& where, const model::Machine& /*machine*/,
                                              Index cases) const {
  constexpr Index reach = 4;
  if (kernel.size_keys.empty() || cases < (!definition->has_costs() ? 2 : 1)) return std::nullopt;
  const model::Key& key = find_key(kernel.keys, kernel.size_keys.front());
  const double size = std::max(where.problem.real(key.name), 1.0);
  return MapRequest{.request = {where.problem},
                    .x = fmt::format("{}={}:{}", key.name, std::ceil(std::max(size / reach, key.least)),
                                     std::floor(std::min(size * reach, key.most))),
                    .y = fmt::format("ranks={}:{}", where.ranks / std::gcd(where.ranks, reach * reach),
                                     where.ranks * reach),
                    .points = 24,
                    .like = &where};
}

}  // namespace catune::tuner::program
