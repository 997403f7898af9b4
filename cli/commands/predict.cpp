// catune predict: ranks every configuration by the model.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include <catune/cli/commands/all.hpp>
#include <catune/cli/output/answer.hpp>
#include <catune/cli/output/figures.hpp>
#include <catune/cli/output/objective.hpp>
#include <catune/cli/prediction.hpp>
#include <catune/model/error.hpp>
#include <catune/tuner/program/learned_model.hpp>

namespace catune::cli {
namespace {

struct PredictOptions : MachineOptions {
  ProblemOptions problem;
  bool json = false;
  std::string heat_map;
  Index top = 10;
  double node_memory_bytes = 0;
};

/// The layouts of a node that a program's runs have had.
std::vector<tuner::Split> learned_splits(const tuner::program::LearnedModel& learned, Index nodes,
                                         const PredictOptions& options) {
  std::set<std::pair<Index, Index>> layouts;
  for (const results::Trial& trial : learned.trials()) {
    const results::Case& where = trial.where;
    if (where.problem == learned.here().problem) layouts.emplace(where.ranks_per_node, where.threads);
  }
  if (layouts.empty()) {
    for (const results::Trial& trial : learned.trials())
      layouts.emplace(trial.where.ranks_per_node, trial.where.threads);
  }
  std::vector<tuner::Split> all;
  const Index asked = options.placement.ranks_per_node;
  for (const auto& [ranks, threads] : layouts) {
    const Index cores = options.problem.node_cores;
    if ((cores == 0 || ranks * threads <= cores) && (asked == 0 || asked == ranks) &&
        (!options.threads_given || options.placement.threads == threads))
      all.push_back({nodes * ranks, threads, ranks});
  }
  if (all.empty())
    throw model::UsageError("--nodes compares the layouts that have run, and there is none; give --ranks");
  return all;
}

tuner::Predictor limited_predictor(const PredictOptions& options, const tuner::Problem& problem,
                                   Terminal& terminal) {
  tuner::Predictor predictor = predictor_for(problem, options, terminal);
  if (options.node_memory_bytes > 0) predictor.limit_memory(options.node_memory_bytes);
  return predictor;
}

std::vector<tuner::Split> predicted_splits(const PredictOptions& options, const tuner::Problem& problem,
                                           const tuner::Predictor& predictor, Counted counted, Index count) {
  const model::Machine& profile = predictor.machine;
  if (problem.tunable->has_plans()) {
    const Index given = options.problem.node_cores;
    return all_splits(counted, count, given > 0 ? given : profile.ranks_per_node * profile.threads, options);
  }
  const tuner::CaseModel any = problem.tunable->case_model(problem, 0, predictor, options);
  return learned_splits(*any.learned, count, options);
}

void predict_splits(const PredictOptions& options, const tuner::Problem& problem, Counted counted,
                    Terminal& terminal) {
  if (counted == Counted::cores) problem.tunable->require(tuner::Capability::predicted_splits);
  PredictOptions whole = options;
  whole.placement.ranks_per_node = 0;
  const tuner::Predictor given = limited_predictor(whole, problem, terminal);
  const model::Machine& profile = given.machine;
  const bool has_plans = problem.tunable->has_plans();
  if (has_plans && !tuner::Target(options.placement).simulated()) terminal.note(assumed_rates_note(profile));

  std::vector<SplitAnswers> all;
  std::vector<std::string> texts;
  for (const Index count : split_counts(options.problem, options, terminal)) {
    SplitAnswers& splits = all.emplace_back(SplitAnswers{.of_nodes = counted == Counted::nodes,
                                                         .profile_threads = has_plans ? profile.threads : 0});
    const auto add = [&](const tuner::Split& split) {
      tuner::Predictor predictor = given;
      predictor.machine = tuner::with_threads(profile, split.threads);
      if (split.ranks_per_node > 0) predictor.machine.ranks_per_node = split.ranks_per_node;
      MachineOptions own = options;
      own.placement.threads = split.threads;
      own.placement.ranks_per_node = split.ranks_per_node;
      own.threads_given = true;
      Answer answer =
          predicted_answer(problem, problem.tunable->case_model(problem, split.ranks, predictor, own));
      for (results::Candidate& each : answer.forecast.candidates)
        each.predicted.extrapolated |= has_plans && split.threads != profile.threads;
      splits.answers.push_back(std::move(answer));
    };
    possible_splits(predicted_splits(options, problem, given, counted, count), terminal, add);
    const auto cost = [&](const Answer& each) {
      return given.cost_of(each.forecast.candidates.front().predicted);
    };
    splits.best = std::ranges::min_element(splits.answers, {}, cost) - splits.answers.begin();
    texts.push_back(prediction_text(splits.answers[splits.best], given, options.top));
    texts.push_back(splits_text(splits));
  }
  const std::string objective = objective_of(options.problem, all.size());
  terminal.print(options.json ? answers_json(all, true, objective)
                              : fmt::format("{}{}", fmt::join(texts, "\n"), objective_text(all, objective)));
}

void predict(const PredictOptions& options) {
  Terminal terminal;
  const tuner::Problem problem = read_problem(options.problem, options.database, terminal);
  const ProblemOptions given = with_own_ranks(options.problem, problem);
  const Counted counted = counted_by(given, options);
  check_heat_map(options.heat_map, given, problem.kernel);
  if (counted != Counted::ranks) return predict_splits(options, problem, counted, terminal);
  const std::vector<Index> rank_counts = checked_counts(model::parse_ranks(given.ranks), problem);
  const tuner::Predictor predictor = limited_predictor(options, problem, terminal);
  std::vector<SplitAnswers> all;
  std::vector<std::string> texts;
  for (Answer& answer : predict_counts(problem, rank_counts, predictor, options, true, terminal)) {
    texts.push_back(prediction_text(answer, predictor, options.top));
    all.emplace_back().answers.push_back(std::move(answer));
  }
  const Answer& last = all.back().answers.front();
  note_missing_rates(problem, last, predictor, terminal);
  draw_heat_map(options.heat_map, problem.kernel, {last.where, last.forecast.candidates}, terminal);
  terminal.print(options.json
                     ? answers_json(all, false, given.objective)
                     : fmt::format("{}{}", fmt::join(texts, "\n"), objective_text(all, given.objective)));
}

}  // namespace

void declare_predict(Command& command) {
  PredictOptions& o = command.define("predict", predict, "Rank every configuration, and run nothing",
                                     "spmm rows=65536 density=1e-3 cols=256 --ranks 64:1024");
  command.problem(o.problem)
      .counts(o.problem)
      .memory(o.node_memory_bytes)
      .cost_model(o)
      .cost(o)
      .machine(o)
      .place(o)
      .json(o.json)
      .heat_map(o.heat_map)
      .count("--top", o.top, 0, 1e9, "configurations to show (default 10; 0 for all)");
}

}  // namespace catune::cli
