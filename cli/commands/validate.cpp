// catune validate: runs every configuration of some cases, and scores the model's predictions and choices.
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <set>

#include <catune/cli/commands/all.hpp>
#include <catune/cli/output/answer.hpp>
#include <catune/cli/program_validation.hpp>
#include <catune/model/error.hpp>
#include <catune/plots/drawing/gnuplot.hpp>
#include <catune/plots/validation.hpp>
#include <catune/results/scalability.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/tuner/analysis/validate.hpp>
#include <catune/tuner/calibrate/allocation.hpp>
#include <catune/tuner/calibrate/calibrate.hpp>
#include <catune/tuner/calibrate/needed_rates.hpp>
#include <catune/tuner/calibrate/profiles.hpp>

namespace catune::cli {
namespace {

namespace fs = std::filesystem;
using model::UsageError;
using results::Database;
using tuner::ValidationEntry;
using tuner::ValidationGroup;

struct ValidateOptions : LaunchOptions {
  ProblemOptions problem;  ///< or the names of grid files
  std::vector<std::string> only;
  std::string data;
  std::string output;
  Index calibrate_ranks = 0;
  Index trials = 0;  ///< 0 unless it is given
  bool stored = false;
  bool recalibrate = false;
};

/// A file is a grid unless it defines a workload.
bool names_grid(const ValidateOptions& options) {
  const std::string& name = options.problem.kernel;
  if (name.find_first_of("./") == std::string::npos) return false;
  try {
    return !fs::is_regular_file(name) || tuner::find_tunable(name) == nullptr;
  } catch (const std::invalid_argument&) {
    return true;
  }
}

ValidationGroup group_of_command_line(const ValidateOptions& options) {
  const tuner::SharedTunable tunable = tuner::find_tunable(options.problem.kernel, options.database);
  tunable->require(tuner::Capability::validation);
  if (options.problem.ranks.empty()) throw UsageError("--ranks is required with a kernel");
  if (!options.only.empty() || !options.data.empty())
    throw UsageError("--only and --data go with a grid file");
  if (!options.machine.empty() && (options.calibrate_ranks > 0 || options.recalibrate))
    throw UsageError("with --machine nothing is calibrated; leave out --calibrate-ranks and --recalibrate");
  return {.placement = options.placement,
          .machine = options.machine,
          .calibrate_ranks = options.calibrate_ranks,
          .entries = {{tunable, parse_request(tunable->kernel.keys, options.problem.words),
                       model::parse_ranks(options.problem.ranks)}}};
}

std::vector<ValidationGroup> groups_of_files(const ValidateOptions& options) {
  for (const auto& [name, given] : {std::pair{"--ranks", !options.problem.ranks.empty()},
                                    {"--on", options.place_given},
                                    {"--skeleton", options.placement.skeleton},
                                    {"--partition", !options.placement.batch.partition.empty()},
                                    {"--account", !options.placement.batch.account.empty()},
                                    {"--time-limit", options.placement.batch.time_limit_seconds > 0},
                                    {"--batch-option", !options.placement.batch.options.empty()},
                                    {"--launch-option", !options.placement.launch_options.empty()},
                                    {"--detach", options.placement.batch.detach},
                                    {"--threads", options.threads_given},
                                    {"--ranks-per-node", options.placement.ranks_per_node > 0},
                                    {"--machine", !options.machine.empty()},
                                    {"--calibrate-ranks", options.calibrate_ranks > 0}}) {
    if (given)
      throw UsageError(
          fmt::format("{} goes with a kernel; a grid has its own, and --only selects from it", name));
  }
  if (!options.data.empty() && !fs::is_directory(options.data))
    throw UsageError(fmt::format("--data: there is no folder {}", options.data));
  const char* usual = std::getenv("CATUNE_TEST_DATA");
  std::vector<fs::path> files{options.problem.kernel};
  files.insert(files.end(), options.problem.words.begin(), options.problem.words.end());
  return tuner::read_validation(files, options.data.empty() && usual != nullptr ? usual : options.data,
                                options.only);
}

/// Options override the files' settings.
std::vector<ValidationGroup> read_groups(const ValidateOptions& options) {
  if (options.stored && options.recalibrate)
    throw UsageError("--stored runs nothing, so it cannot --recalibrate");
  std::vector<ValidationGroup> groups =
      names_grid(options) ? groups_of_files(options) : std::vector{group_of_command_line(options)};
  for (ValidationGroup& group : groups) {
    if (options.timeout_given) group.placement.timeout_seconds = options.placement.timeout_seconds;
    if (options.trial.repetitions > 0) group.rules.repetitions = options.trial.repetitions;
    if (options.trials > 0) group.rules.trials = options.trials;
    group.placement.chunk_words = options.placement.chunk_words;
    group.placement.shared_folder = options.placement.shared_folder;
    group.rules.stored_only = options.stored;
    if (group.rules.trials != groups.front().rules.trials)
      throw UsageError("the files differ in trials, so they cannot be scored together; give --trials");
  }
  return groups;
}

void check_ranks(tuner::Launcher& launcher, Index ranks) {
  launcher.check(ranks);
  if (launcher.target().source(ranks) == model::Source::oversubscribed)
    throw UsageError(fmt::format("{} ranks would share cores, and such times validate nothing", ranks));
}

/// Refuses bad input before any time is spent.
void check_group(const ValidationGroup& group, tuner::NeededRates& needed) {
  tuner::Launcher launcher(group.placement);
  const model::Machine machine =
      group.machine.empty() ? model::Machine{} : tuner::load_profile(group.machine);
  for (const ValidationEntry& entry : group.entries) {
    try {
      if (group.calibrate_ranks > 0) check_ranks(launcher, group.calibrate_ranks);
      const tuner::Problem problem(entry.tunable, entry.request);
      for (const Index ranks : entry.ranks) {
        check_ranks(launcher, ranks);
        needed.add(*problem.workload, ranks,
                   tuner::Trials(problem, ranks, launcher, machine, {}).forecast().candidates);
      }
    } catch (const std::invalid_argument& error) {
      if (entry.refuse) entry.refuse(error.what());
      throw;
    }
  }
}

/// Validates groups into one database.
class ValidationSession {
 public:
  ValidationSession(const ValidateOptions& options, Index planned, Terminal& terminal)
      : options_(options),
        terminal_(terminal),
        database_(options.database, options.stored ? Database::Access::read : Database::Access::write),
        planned_(planned) {}

  /// Cases of which nothing has run are left out.
  void validate(const ValidationGroup& group, const tuner::NeededRates& needed,
                std::vector<results::ValidatedCase>& all) {
    tuner::Launcher launcher(group.placement, &terminal_);
    const std::optional<model::Machine> machine = profile(group, needed, launcher);
    if (!machine) return;
    tuner::PresentHosts hosts;
    for (const ValidationEntry& entry : group.entries) {
      const tuner::Problem problem(entry.tunable, entry.request);
      const std::string name =
          results::problem_label(tersely(results::Case{problem.kernel.name, problem.settings}));
      for (const Index ranks : entry.ranks) {
        terminal_.start_part(planned_ - begun_);
        const std::string task = fmt::format("case {} of {}, {} on {}, {}", ++begun_, planned_, name,
                                             launcher.target().name(), results::ranks_label(ranks));
        const model::Machine here =
            group.rules.stored_only ? *machine : hosts.profile(launcher, *machine, ranks, terminal_);
        results::ValidatedCase found =
            tuner::validate(problem, ranks, launcher, here, group.rules, database_, task, terminal_);
        found.group = group.label;
        if (std::any_of(found.contenders.begin(), found.contenders.end(),
                        [](const results::Contender& each) { return results::was_run(each.first); })) {
          all.push_back(std::move(found));
        }
      }
    }
  }

 private:
  /// Returns none only if it may not calibrate.
  std::optional<model::Machine> profile(const ValidationGroup& group, const tuner::NeededRates& needed,
                                        tuner::Launcher& launcher) {
    if (!group.machine.empty()) return tuner::load_profile(group.machine);
    const tuner::Target& target = launcher.target();
    const Index ranks = group.calibrate_ranks;
    const bool renew =
        options_.recalibrate &&
        renewed_.emplace(target.id(), group.placement.threads, group.placement.ranks_per_node, ranks).second;
    if (!renew) {
      // A single problem is validated with the profile that tune would use. A grid's does not depend on the
      // folder.
      std::optional<model::Machine> known = names_grid(options_) || ranks > 0
                                                ? tuner::stored_calibration(database_, target, ranks)
                                                : given_profile(options_, false, terminal_);
      if (known && !group.rules.stored_only) {
        return with_needed_rates(std::move(*known), needed, launcher, tuner::Pace::thorough, database_,
                                 terminal_, ranks);
      }
      if (known) return stored_completion(std::move(*known), database_, target, ranks);
      if (group.rules.stored_only) return std::nullopt;
    }
    terminal_.note(fmt::format("calibrating {}", target.name()));
    const tuner::CalibrationRequest request{
        .ranks = ranks, .local_kernels = needed.names(), .journal = tuner::journal_of(options_.database)};
    tuner::store_calibration(database_, target, tuner::calibrate(launcher, request, terminal_), ranks);
    terminal_.expect(0);
    return tuner::stored_calibration(database_, target, ranks);
  }

  const ValidateOptions& options_;
  Terminal& terminal_;
  Database database_;
  Index planned_;
  Index begun_ = 0;
  std::set<std::tuple<std::string, Index, Index, Index>> renewed_;
};

void validate(const ValidateOptions& options) {
  if (!names_grid(options) && !tuner::find_tunable(options.problem.kernel, options.database)->has_plans()) {
    if (!options.only.empty() || !options.data.empty() || options.calibrate_ranks > 0 || options.recalibrate)
      throw UsageError("--only, --data, --calibrate-ranks and --recalibrate do not apply to a program");
    return validate_program(options.problem, options, options.trials, options.stored, options.output);
  }
  Terminal terminal;
  const std::vector<ValidationGroup> groups = read_groups(options);
  if (!options.output.empty()) plots::check_figure_path(options.output);
  ValidationAnswer answer{.trials = groups.front().rules.trials};
  std::map<std::string, tuner::NeededRates> needed;  // by place
  for (const ValidationGroup& group : groups) {
    if (!options.stored) check_group(group, needed[group.placement.on]);
    for (const ValidationEntry& entry : group.entries) answer.planned += std::ssize(entry.ranks);
  }

  ValidationSession session(options, answer.planned, terminal);
  for (const ValidationGroup& group : groups)
    session.validate(group, needed[group.placement.on], answer.cases);
  if (answer.cases.empty()) {
    throw UsageError(fmt::format(
        "{} has no validation of these cases with these repetitions; leave out --stored", options.database));
  }
  terminal.print(options.json ? validation_json(answer) : validation_text(answer));
  if (std::all_of(answer.cases.begin(), answer.cases.end(),
                  [](const results::ValidatedCase& each) { return fastest_first(each).empty(); }))
    throw std::runtime_error("no configuration ran to the end");
  if (options.output.empty()) return;
  write_figure(plots::validation_figure(answer.cases, answer.trials), options.output);
  terminal.note("wrote " + options.output);
}

}  // namespace

void declare_validate(Command& command) {
  ValidateOptions& o = command.define(
      "validate", validate, "Run every configuration, and score the model's predictions and choices",
      "nbody n=512 --ranks 8 --on sim:torus");
  command
      .text("what", o.problem.kernel, "KERNEL|GRID.yaml", "or a program; see docs/guides/validate.md", true)
      .texts("more", o.problem.words, "KEY=VALUE|GRID.yaml", "the kernel's keys, or more files")
      .text("--ranks", o.problem.ranks, "LIST", "with a kernel; of a program, the counts to leave out")
      .launch(o)
      .submittable(o, &o.problem.kernel)
      .machine(o)
      .json(o.json)
      .count("--calibrate-ranks", o.calibrate_ranks, 1, model::most_ranks, "to probe with")
      .count("--repetitions", o.trial.repetitions, 1, 1e6, "of every run (default 3)")
      .count("--trials", o.trials, 1, 1e9, "that a search may have (default 5)")
      .texts("--only", o.only, "GROUP|PLACE", "a part of the grid; may be repeated")
      .text("--data", o.data, "FOLDER", "of the grid's input files (default $CATUNE_TEST_DATA)")
      .flag("--stored", o.stored, "score what the database has, and run nothing")
      .flag("--recalibrate", o.recalibrate, "even if the database has a calibration")
      .output(o.output, "draw errors and regrets: .svg, .png, .pdf or .csv");
}

}  // namespace catune::cli
