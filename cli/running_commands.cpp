// calibrate, run, tune and sweep.
#include <fmt/format.h>

#include <catune/cli/choices.hpp>
#include <catune/cli/commands.hpp>
#include <catune/cli/sweep_entries.hpp>
#include <catune/cli/terminal.hpp>
#include <catune/formats/atomic_file.hpp>
#include <catune/model/machine_file.hpp>
#include <catune/results/ranking.hpp>
#include <catune/tuner/calibrate.hpp>
#include <catune/tuner/profiles.hpp>

namespace catune::cli {
namespace {

namespace fs = std::filesystem;
using results::Database;

std::string profile_text(const model::Machine& machine) {
  std::vector<Row> rows;
  const auto add_level = [&](const std::string& name, const model::Network& network) {
    if (network.shift.grid.empty()) return;
    rows.push_back(
        {name, fmt::format("{} latency, {:.3g} GB/s", model::format_seconds(network.latency_seconds),
                           network.bytes_per_second / 1e9)});
  };
  add_level("within a node", machine.within_node);
  add_level("between nodes", machine.between_nodes);
  for (const auto& [name, table] : machine.rates) {
    const auto [low, high] =
        std::minmax_element(table.flops_per_second.begin(), table.flops_per_second.end());
    rows.push_back({name, fmt::format("{:.3g} to {:.3g} GFlop/s a rank, by shape", *low / 1e9, *high / 1e9)});
  }
  std::string text = fmt::format("{}: {} on {} ranks, {} a node\n{}", machine.name, machine.source,
                                 machine.probed_ranks, machine.ranks_per_node, columns(rows, 2));
  for (const std::string& note : machine.notes) text += fmt::format("  {}\n", note);
  return text;
}

/// Throws unless some configuration ran to the end with the right result.
void require_winner(const Answer& answer) {
  const std::vector<results::Candidate>& all = answer.forecast.candidates;
  for (const results::Candidate& each : all) {
    if (each.failure.empty() || (results::succeeded(all.front()) && !each.measured)) continue;
    throw std::runtime_error(fmt::format("{} on {} ranks: {}",
                                         label(model::find_kernel(answer.where.kernel), each.config),
                                         answer.where.ranks, each.failure));
  }
}

/// Tunes problems on one target, into one database. It calibrates first if it has no profile.
class Tuning {
 public:
  Tuning(const Options& options, Terminal& terminal)
      : options_(options), terminal_(terminal), launcher_(options.placement) {}

  /// Whatever can be refused is refused before any time is spent.
  void check(const tuner::Problem& problem, const std::vector<Index>& rank_counts) {
    const model::Machine machine =
        options_.machine.empty() ? model::Machine{} : tuner::load_profile(options_.machine);
    for (const Index ranks : rank_counts) {
      tuner::Trials(problem, ranks, launcher_, machine, options_.trial).forecast();
    }
  }

  Answer tune(const tuner::Problem& problem, Index ranks, const tuner::Effort& effort) {
    tuner::Trials trials(problem, ranks, launcher_, profile(), options_.trial);
    tuner::store_used_profile(database(), trials.where(), profile());
    Answer answer{trials.where(), tuner::tune(problem, trials, effort, options_.placement.timeout_seconds,
                                              database(), terminal_)};
    if (!options_.json) terminal_.print((std::exchange(printed_, true) ? "\n" : "") + trials_text(answer));
    return answer;
  }

  /// All that the database knows of a case, from this run and earlier ones.
  results::Ranking stored(const results::Case& where) {
    return results::rankings(database().trials(where)).at(0);
  }

 private:
  Database& database() {
    if (!database_) database_ = std::make_unique<Database>(options_.database, Database::Access::write);
    return *database_;
  }

  const model::Machine& profile() {
    if (profile_) return *profile_;
    database();
    if (std::optional<model::Machine> given = given_profile(options_, false, terminal_))
      return *(profile_ = std::make_unique<model::Machine>(*given));
    terminal_.note(fmt::format("no profile of {} yet, so calibrating first", launcher_.target().name()));
    // As it will be read back, so that a resumed sweep ranks the same.
    const model::Machine fresh = model::read_machine(
        write_machine(tuner::calibrate(launcher_, 0, terminal_, tuner::Pace::quick)), "the new profile");
    tuner::store_calibration(database(), launcher_.target(), fresh);
    return *(profile_ = std::make_unique<model::Machine>(fresh));
  }

  const Options& options_;
  Terminal& terminal_;
  tuner::Launcher launcher_;
  std::unique_ptr<Database> database_;
  std::unique_ptr<model::Machine> profile_;
  bool printed_ = false;
};

std::vector<Answer> run_tunings(const std::vector<tuner::SweepTuning>& entries, const Options& options,
                                Terminal& terminal) {
  if (entries.empty()) return {};
  Tuning tuning(options, terminal);
  for (const tuner::SweepTuning& entry : entries) tuning.check({*entry.kernel, entry.request}, entry.ranks);
  std::vector<Answer> answers;
  for (const tuner::SweepTuning& entry : entries) {
    const tuner::Problem problem(*entry.kernel, entry.request);
    std::vector<results::Ranking> series;
    for (const Index ranks : entry.ranks) {
      series.push_back(tuning.stored(answers.emplace_back(tuning.tune(problem, ranks, entry.effort)).where));
    }
    draw_entry(entry, std::move(series), terminal);
  }
  return answers;
}

}  // namespace

void calibrate(const Options& options) {
  if (!options.imports.empty() || !options.machine.empty()) return import_profile(options);
  Terminal terminal;
  const std::string output = options.output.empty() ? tuner::default_profile_file : options.output;
  formats::check_writable(output);
  std::optional<Database> database;
  if (options.database != Options{}.database || fs::exists(options.database))
    database.emplace(options.database, Database::Access::write);
  tuner::Launcher launcher(options.placement);
  const model::Machine machine =
      tuner::calibrate(launcher, options.ranks.empty() ? 0 : one_rank_count(options), terminal,
                       options.quick ? tuner::Pace::quick : tuner::Pace::thorough);
  formats::write_atomically(output, write_machine(machine));
  // Or else later searches would go on with an older calibration.
  if (database) tuner::store_calibration(*database, launcher.target(), machine);
  terminal.print(profile_text(machine));
  terminal.note("wrote " + output);
}

void run(const Options& options) {
  Terminal terminal;
  const tuner::Problem problem = read_problem(options, terminal);
  const Index ranks = one_rank_count(options);
  tuner::Launcher launcher(options.placement);
  tuner::Trials trials(problem, ranks, launcher, profile_or_generic(options, false, terminal), options.trial);
  std::vector<results::Trial> known;
  if (fs::exists(options.database))
    known = Database(options.database, Database::Access::read).trials(trials.where());

  const Answer answer{trials.where(), run_best_known(trials, known)};
  if (options.json) terminal.print(answers_json(options.kernel, {answer}));
  if (!options.json && answer.forecast.candidates.front().measured) terminal.print(trials_text(answer));
  require_winner(answer);
}

void tune(const Options& options) {
  Terminal terminal;
  const tuner::Problem problem = read_problem(options, terminal);
  const std::vector<Index> rank_counts = checked_rank_counts(options, problem);
  Tuning tuning(options, terminal);
  tuning.check(problem, rank_counts);
  std::vector<Answer> answers;
  answers.reserve(rank_counts.size());
  for (const Index ranks : rank_counts) answers.push_back(tuning.tune(problem, ranks, options.effort));
  if (options.json) terminal.print(answers_json(options.kernel, answers));
  for (const Answer& answer : answers) require_winner(answer);
}

void sweep(const Options& given) {
  Terminal terminal;
  tuner::Sweep sweep = tuner::read_sweep(given.file);
  place_figures(sweep, given.output);

  // The command line has the last word.
  Options options = given;
  tuner::Placement& placement = options.placement;
  if (!given.place_given) placement.on = sweep.placement.on;
  if (!given.threads_given) placement.threads = sweep.placement.threads;
  if (!given.timeout_given) placement.timeout_seconds = sweep.placement.timeout_seconds;
  if (placement.ranks_per_node == 0) placement.ranks_per_node = sweep.placement.ranks_per_node;
  if (given.machine.empty()) options.machine = sweep.machine;
  if (!given.place_given || placement.on != "local") placement.skeleton |= sweep.placement.skeleton;
  options.place_given = options.placement.on != "local" || !sweep.tunings.empty();

  // Predictions come before the runs, so that one which is refused costs no time.
  std::vector<PredictedEntry> predicted;
  for (const tuner::SweepPrediction& prediction : sweep.predictions) {
    Options own = options;
    own.model = prediction.model;
    if (given.machine.empty() && !prediction.machine.empty()) own.machine = prediction.machine;
    predicted.push_back(predict_entry(prediction.entry, own, terminal));
  }
  const std::vector<Answer> answers = run_tunings(sweep.tunings, options, terminal);
  for (std::size_t i = 0; i < predicted.size(); ++i) {
    terminal.print((i == 0 && answers.empty() ? "" : "\n") + predicted[i].text);
    draw_entry(sweep.predictions[i].entry, std::move(predicted[i].series), terminal);
  }
  for (const tuner::SweepMap& map : sweep.maps) {
    options.model = map.model;
    options.cost = map.cost;
    write_map(regime_map(map, options.points, make_judge(options, terminal)), map.output);
    terminal.note("wrote " + map.output);
    terminal.print("");
  }
  for (const Answer& answer : answers) require_winner(answer);
}

}  // namespace catune::cli
