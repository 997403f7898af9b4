// catune scaling: predicts speedup, efficiency and sizeup.
#include <catune/cli/commands/all.hpp>
#include <catune/cli/output/answer.hpp>
#include <catune/cli/output/program_scaling_answer.hpp>
#include <catune/model/error.hpp>
#include <catune/model/pricing/replay.hpp>
#include <catune/plots/drawing/gnuplot.hpp>
#include <catune/plots/program_scaling.hpp>
#include <catune/plots/scalability.hpp>
#include <catune/tuner/analysis/program_scaling.hpp>
#include <catune/tuner/analysis/scalability.hpp>
#include <catune/tuner/analysis/stored_series.hpp>
#include <catune/tuner/calibrate/profiles.hpp>

namespace catune::cli {
namespace {

struct ScalingOptions : MachineOptions {
  ProblemOptions problem;
  tuner::ScalingQuestion question;
  bool json = false;
  std::string output;
};

void scale_program(const tuner::Problem& problem, const tuner::ScalingQuestion& question,
                   const ScalingOptions& options, Terminal& terminal) {
  if (!question.size_key.empty())
    throw model::UsageError("--size is for kernels; a program's laws cover every size that has run");
  const results::ProgramScaling study = study_program(problem, question, options, terminal);
  terminal.print(options.json ? scaling_json(study) : scaling_text(study));
  if (options.output.empty()) return;
  write_figure(plots::scaling_figure(study), options.output);
  terminal.note("wrote " + options.output);
}

void scaling(const ScalingOptions& options) {
  Terminal terminal;
  tuner::ScalingQuestion question = options.question;
  if (question.efficiency <= 0) throw model::UsageError("--efficiency must be above 0");
  if (!options.output.empty()) plots::check_figure_path(options.output);
  const tuner::Problem problem = read_problem(options.problem, options.database, terminal);
  problem.tunable->require(tuner::Capability::scaling);
  const bool listed = !options.problem.ranks.empty();
  if (listed) question.ranks = checked_counts(model::parse_ranks(options.problem.ranks), problem);
  if (!problem.tunable->has_plans()) return scale_program(problem, question, options, terminal);
  if (question.is_weak)
    throw model::UsageError("--weak is for programs; a kernel has its sizeup and isoefficiency");
  tuner::Predictor predictor = make_predictor(options, terminal);
  predictor.machine = without_replays(predictor.machine);

  std::vector<results::Series> trials;
  if (const auto database = tuner::existing_database(options.database))
    trials = stored_series(database->all_trials(), problem, series_filter(options, predictor.machine));
  results::Scalability study = study_scaling(problem, question, predictor, std::move(trials), terminal);
  const std::string model_label = tuner::model_label(predictor.machine, predictor.textbook);
  terminal.print(options.json ? scaling_json(study, listed)
                              : scaling_text(study, problem.kernel, model_label, listed));
  if (options.output.empty()) return;
  study.where = tersely(study.where);
  write_figure(plots::scalability_figure(study, model_label), options.output);
  terminal.note("wrote " + options.output);
}

}  // namespace

void declare_scaling(Command& command) {
  ScalingOptions& o = command.define("scaling", scaling,
                                     "Predict speedup, efficiency and sizeup, and find the best rank count",
                                     "nbody n=2048 --ranks 1:4096 -o scaling.png");
  command.problem(o.problem)
      .text("--ranks", o.problem.ranks, "LIST", "the only counts to consider; by default, any")
      .cost_model(o)
      .machine(o)
      .place(o)
      .json(o.json)
      .text("--size", o.question.size_key, "KEY", "the problem key that grows; by default the kernel's own")
      .flag("--weak", o.question.is_weak, "a program's keys give the size of each rank's share")
      .keyed({.name = "--efficiency",
              .type = model::Type::real,
              .help = "for isoefficiency to hold, or at which a program stops scaling (default 0.5)",
              .most = 1},
             "SHARE", o.question.efficiency)
      .output(o.output, "draw the panels: .svg, .png, .pdf or .csv");
}

}  // namespace catune::cli
