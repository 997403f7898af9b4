// catune tune: searches for the best configuration by a few runs.
#include <catune/cli/commands/all.hpp>
#include <catune/cli/output/answer.hpp>
#include <catune/cli/output/figures.hpp>
#include <catune/cli/output/objective.hpp>
#include <catune/cli/tuning.hpp>
#include <catune/model/error.hpp>

namespace catune::cli {
namespace {

struct TuneOptions : LaunchOptions {
  ProblemOptions problem;
  tuner::Effort effort;
  std::string heat_map;
};

void tune(const TuneOptions& options) {
  Terminal terminal;
  const Counted counted = counted_by(options.problem, options);
  tuner::Effort effort = options.effort;
  effort.resume = options.resume || effort.retry_failed;
  if (effort.exhaustive && effort.seconds > 0)
    throw model::UsageError("an exhaustive search has no budget; give --exhaustive or --budget");
  const tuner::Problem problem = read_problem(options.problem, options.database, terminal);
  check_heat_map(options.heat_map, options.problem, problem.kernel);
  const std::vector<Index> counts = counted != Counted::ranks
                                        ? split_counts(options.problem, options, terminal)
                                        : checked_counts(model::parse_ranks(options.problem.ranks), problem);
  TuningSession session(options, counted, terminal, options.problem.node_cores);
  std::vector<Layouts> searches;
  searches.reserve(counts.size());
  for (const Index count : counts) searches.push_back(session.check(problem, count));
  if (options.dry_run) {
    for (const Layouts& layouts : searches) session.plan(problem, layouts, effort);
    return session.print_plan();
  }
  std::vector<SplitAnswers> all;
  all.reserve(searches.size());
  for (const Layouts& layouts : searches) all.push_back(session.tune(problem, layouts, effort));
  const std::string objective = objective_of(options.problem, all.size());
  terminal.print(options.json ? answers_json(all, counted != Counted::ranks, objective)
                              : objective_text(all, objective));
  for (const SplitAnswers& splits : all) require_winner(splits);
  const Answer& first = all.front().answers.front();
  draw_heat_map(options.heat_map, problem.kernel, {first.where, first.forecast.candidates}, terminal);
}

}  // namespace

void declare_tune(Command& command) {
  TuneOptions& o =
      command.define("tune", tune, "Search for the best configuration by a few runs, and store them",
                     "nbody n=2048 --ranks 32 --on sim:torus");
  o.trial.may_replay = true;
  command.problem(o.problem)
      .counts(o.problem)
      .memory(o.trial.node_memory_bytes)
      .trials(o)
      .launch(o)
      .submittable(o, &o.problem.kernel)
      .machine(o)
      .json(o.json)
      .count("--trials", o.effort.trials, 1, 1e9,
             "the most configurations to run (default 5, or 10 of a program)")
      .seconds("--budget", o.effort.seconds, "for each search's trials")
      .dry_run(o)
      .whole(o)
      .heat_map(o.heat_map)
      .flag("--resume", o.resume, "take from the database what has run, as a sweep does")
      .retry(o.effort.retry_failed)
      .flag("--exhaustive", o.effort.exhaustive, "run them all");
}

}  // namespace catune::cli
