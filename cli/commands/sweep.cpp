// catune sweep: tunes or predicts the problems of an experiment file, and draws their figures.
#include <fmt/format.h>

#include <catune/cli/commands/all.hpp>
#include <catune/cli/output/answer.hpp>
#include <catune/cli/output/figures.hpp>
#include <catune/cli/output/maps.hpp>
#include <catune/cli/prediction.hpp>
#include <catune/cli/tuning.hpp>
#include <catune/formats/used_files.hpp>
#include <catune/model/error.hpp>
#include <catune/plots/breakdown.hpp>
#include <catune/plots/drawing/gnuplot.hpp>
#include <catune/plots/efficiency.hpp>
#include <catune/plots/scaling.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/tuner/search/sweep.hpp>

namespace catune::cli {
namespace {

using results::Ranking;

struct SweepOptions : LaunchOptions {
  std::string file;
  std::string folder;
  bool retry_failed = false;
};

/// The series of the figures that several entries fill together, by file and key.
using Curves = std::map<std::pair<std::string, std::string>, std::vector<Ranking>>;

/// Takes the file's place and machine, where the command line gives none.
SweepOptions with_settings_of(const tuner::Sweep& sweep, SweepOptions options) {
  tuner::Placement& placement = options.placement;
  const tuner::Placement& file = sweep.placement;
  if (!options.place_given) placement.on = file.on;
  if (!options.threads_given) placement.threads = file.threads;
  if (!options.timeout_given) placement.timeout_seconds = file.timeout_seconds;
  if (placement.ranks_per_node == 0) placement.ranks_per_node = file.ranks_per_node;
  if (options.machine.empty()) options.machine = sweep.machine;
  options.trial.whole |= sweep.whole;
  if (!options.place_given || placement.on.starts_with("sim:")) placement.skeleton |= file.skeleton;

  // Of two options that disagree, sbatch and srun take the later.
  const auto put_first = [](tuner::Arguments& words, const tuner::Arguments& first) {
    words.insert(words.begin(), first.begin(), first.end());
  };
  if (tuner::names_cluster(placement.on)) {
    tuner::BatchOptions& batch = placement.batch;
    if (batch.account.empty()) batch.account = file.batch.account;
    if (batch.partition.empty()) batch.partition = file.batch.partition;
    if (batch.time_limit_seconds == 0) batch.time_limit_seconds = file.batch.time_limit_seconds;
    put_first(batch.options, file.batch.options);
  }
  if (placement.on == file.on || tuner::names_cluster(placement.on))
    put_first(placement.launch_options, file.launch_options);
  options.place_given = placement.on != "local" || !sweep.tunings.empty();
  return options;
}

/// Puts the figures into the folder, and checks that they can be written.
void place_figures(tuner::Sweep& sweep, const std::filesystem::path& folder) {
  const auto place = [&](std::string& name) {
    if (name.empty()) return;
    name = folder / name;
    // A batch job that writes a copy of the figure has no use for the folder, and may be unable to make it.
    if (!folder.empty() && formats::path_to_write(name) == name) std::filesystem::create_directories(folder);
    plots::check_figure_path(name);
  };
  const auto place_all = [&](tuner::SweepTuning& entry) {
    for (std::string* name :
         {&entry.breakdown, &entry.scaling, &entry.efficiency, &entry.heat_map, &entry.curve})
      place(*name);
  };
  for (tuner::SweepTuning& tuning : sweep.tunings) place_all(tuning);
  for (tuner::SweepPrediction& prediction : sweep.predictions) place_all(prediction.entry);
  for (tuner::SweepMap& map : sweep.maps) place(map.output);
}

/// `series` has a ranking for each of the entry's rank counts.
void draw_entry(const tuner::SweepTuning& entry, std::vector<Ranking> series, Curves& curves,
                Terminal& terminal) {
  constexpr std::size_t most_bars = 32;
  if (!entry.curve.empty()) std::ranges::copy(series, std::back_inserter(curves[{entry.curve, entry.along}]));
  draw_heat_map(entry.heat_map, entry.tunable->kernel, series.front(), terminal);
  series = tersely(std::move(series));
  if (!entry.breakdown.empty()) plots::write_breakdown(series.front(), entry.breakdown, most_bars);
  if (!entry.scaling.empty()) plots::write_scaling(series, entry.scaling);
  if (!entry.efficiency.empty()) write_figure(plots::efficiency_figure(series), entry.efficiency);
  for (const std::string& figure : {entry.breakdown, entry.scaling, entry.efficiency}) {
    if (!figure.empty()) terminal.note("wrote " + figure);
  }
}

/// Empty if the workload has no plans to price c = 1 by.
std::string gain_text(const tuner::Tunable& tunable, const Ranking& ranking) {
  if (!tunable.has_plans()) return "";
  const auto plain = std::ranges::find(ranking.candidates, 1, &results::Candidate::replication);
  if (plain == ranking.candidates.end())
    return "gain over c = 1: unknown, since the keys or the memory rule out c = 1\n";
  return fmt::format("gain over c = 1: {}, against {} at {}\n", results::gain_label(gain_over_c1(ranking)),
                     tunable.label(plain->config), model::format_seconds(plain->predicted.seconds.total));
}

struct PredictedEntry {
  std::vector<Ranking> series;
  std::string text;
};

PredictedEntry predict_entry(const tuner::SweepTuning& entry, const MachineOptions& options,
                             Terminal& terminal) {
  const tuner::Problem problem(entry.tunable, entry.request);
  checked_counts(entry.ranks, problem);
  const tuner::Predictor predictor = predictor_for(problem, options, terminal);
  PredictedEntry predicted;
  for (const Answer& answer : predict_counts(problem, entry.ranks, predictor, options, false, terminal)) {
    predicted.series.push_back({answer.where, answer.forecast.candidates});
    predicted.text += (predicted.text.empty() ? "" : "\n") + prediction_text(answer, predictor) +
                      gain_text(*entry.tunable, predicted.series.back());
  }
  return predicted;
}

std::vector<SplitAnswers> run_tunings(const std::vector<tuner::SweepTuning>& entries,
                                      const SweepOptions& options, Curves& curves, Terminal& terminal) {
  if (entries.empty() && !options.dry_run) return {};
  TuningSession session(options, Counted::ranks, terminal);
  std::vector<std::vector<Layouts>> searches;
  for (const tuner::SweepTuning& entry : entries) {
    const tuner::Problem problem(entry.tunable, entry.request);
    searches.emplace_back();
    for (const Index ranks : entry.ranks) searches.back().push_back(session.check(problem, ranks));
  }
  std::vector<SplitAnswers> all;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const tuner::Problem problem(entries[i].tunable, entries[i].request);
    tuner::Effort effort = entries[i].effort;
    effort.retry_failed = options.retry_failed;
    if (options.dry_run) {
      for (const Layouts& layouts : searches[i]) session.plan(problem, layouts, effort);
      continue;
    }
    std::vector<Ranking> series;
    for (const Layouts& layouts : searches[i]) {
      const Answer& answer = all.emplace_back(session.tune(problem, layouts, effort)).answers.front();
      // Figures show earlier searches too. The answer of a learned model has their trials already.
      series.push_back(answer.tunable->has_plans()
                           ? results::rankings(session.database()->trials(answer.where)).at(0)
                           : Ranking{answer.where, answer.forecast.candidates});
    }
    draw_entry(entries[i], std::move(series), curves, terminal);
  }
  if (options.dry_run) session.print_plan();
  return all;
}

void run_sweep(const tuner::Sweep& sweep, const SweepOptions& options, bool machine_given) {
  Terminal terminal;
  const auto predict = [&](const tuner::SweepPrediction& prediction) {
    MachineOptions own = options;
    own.model = prediction.model;
    if (!machine_given && !prediction.machine.empty()) own.machine = prediction.machine;
    return predict_entry(prediction.entry, own, terminal);
  };
  // Plans are priced before the runs, so that a refusal costs no time. A learned model needs the runs first.
  std::vector<PredictedEntry> predicted;
  predicted.reserve(sweep.predictions.size());
  for (const tuner::SweepPrediction& prediction : sweep.predictions)
    predicted.push_back(prediction.entry.tunable->has_plans() ? predict(prediction) : PredictedEntry{});
  Curves curves;
  const std::vector<SplitAnswers> tuned = run_tunings(sweep.tunings, options, curves, terminal);
  if (options.dry_run) return;
  for (std::size_t i = 0; i < predicted.size(); ++i) {
    if (predicted[i].series.empty()) predicted[i] = predict(sweep.predictions[i]);
    terminal.print((i == 0 && tuned.empty() ? "" : "\n") + predicted[i].text);
    draw_entry(sweep.predictions[i].entry, std::move(predicted[i].series), curves, terminal);
  }
  for (const auto& [name, series] : curves) draw_curves(name.first, name.second, series, terminal);
  for (const tuner::SweepMap& map : sweep.maps) {
    MachineOptions own = options;
    own.model = map.model;
    own.cost = map.cost;
    const MapStyle style{
        .tie = map.tie, .is_picture = !plots::is_table_path(map.output), .marks_cases = true};
    write_map(regime_map(*map.tunable, map, map.tunable->predictor(own, terminal), own, style), map.output);
    terminal.show("wrote " + map.output);
  }
  for (const SplitAnswers& splits : tuned) require_winner(splits);
}

void sweep_file(const SweepOptions& given) {
  if (given.json && !given.dry_run) throw model::UsageError("sweep takes --json only with --dry-run");
  tuner::Sweep sweep = tuner::read_sweep(given.file);
  if (!given.dry_run) place_figures(sweep, given.folder);
  SweepOptions options = with_settings_of(sweep, given);
  run_or_submit(options, given.file, [&] { run_sweep(sweep, options, !given.machine.empty()); });
}

}  // namespace

void declare_sweep(Command& command) {
  SweepOptions& o =
      command.define("sweep", sweep_file,
                     "Tune or predict many problems and draw their figures; what has run is not run again",
                     "sweep.yaml -o figures");
  command.text("experiment", o.file, "EXPERIMENT.yaml", "see docs/guides/sweeps.md", true)
      .text("-o,--output", o.folder, "FOLDER", "for the figures (default: here)")
      .trials(o)
      .whole(o)
      .retry(o.retry_failed)
      .dry_run(o)
      .flag("--json", o.json, "with --dry-run, print one JSON object and nothing else")
      .launch(o)
      .machine(o);
}

}  // namespace catune::cli
