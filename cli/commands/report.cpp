// catune report: writes one HTML page from the database and the profiles.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include <catune/cli/commands/all.hpp>
#include <catune/cli/output/answer.hpp>
#include <catune/cli/output/maps.hpp>
#include <catune/formats/atomic_file.hpp>
#include <catune/model/machine/machine_file.hpp>
#include <catune/plots/report/report.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/tuner/calibrate/profiles.hpp>

namespace catune::cli {
namespace {

namespace fs = std::filesystem;
using results::Database;
using results::Ranking;

struct ReportOptions : MachineOptions {
  std::string output;
};

/// Of the winner's first rank, if the profile has timed rates.
void add_roofline(plots::Report& report, const tuner::SharedTunable& tunable, const Ranking& ranking,
                  const model::Machine& machine) {
  const results::Candidate* best = results::winner(ranking);
  if (best == nullptr || machine.rates.empty()) return;
  const results::Case& where = ranking.where;
  const tuner::Problem problem(tunable, {where.problem});
  // The report leaves out the keys that are at their defaults.
  model::Narrowing only;
  for (const auto& [name, value] : best->config) only.set(name, {value});
  const std::vector<model::Settings> configs =
      problem.workload->configurations(where.ranks, only, model::Search::everything);
  const auto config = std::ranges::find(
      configs, without_defaults(tunable->kernel.keys, best->config),
      [&](const model::Settings& each) { return without_defaults(tunable->kernel.keys, each); });
  if (config == configs.end()) return;
  constexpr model::Detail detail = model::Detail::summary;
  const auto schedule = problem.workload->schedule(where.ranks, *config, detail);
  auto [roofs, points] = roofline(*schedule, schedule->plan(0), detail, machine);
  if (points.empty()) return;
  report.rooflines.push_back(
      {fmt::format("{}, {}", results::problem_label(where), results::ranks_label(where.ranks)), roofs,
       std::move(points)});
}

/// The trials of a database with their maps. Its profiles are those that they were tuned with, and then its
/// other calibrations.
plots::Report database_report(const ReportOptions& options, const std::optional<model::Machine>& given,
                              Terminal& terminal) {
  constexpr std::size_t most_maps = 12;
  const Database database(options.database, Database::Access::read);
  plots::Report report{tersely(results::rankings(database.all_trials()))};
  std::set<std::string> seen;
  std::map<std::string, tuner::SharedTunable> tunables;
  for (const model::Kernel& kernel : model::kernels())
    tunables[kernel.name] = tuner::find_tunable(kernel.name);
  for (const auto& [name, text] : database.programs()) tunables[name] = tuner::stored_tunable(name, text);
  for (const auto& [name, tunable] : tunables) {
    if (!tunable->has_plans()) report.programs.insert(name);
    if (std::ranges::count(tunable->kernel.keys, model::Role::replication, &model::Key::role) == 0)
      report.without_replication.insert(name);
    report.curves[name] = tunable->kernel.curves;
  }

  // Cases are in the order of their ranks, so the last of a series has the most.
  const std::vector<Ranking>& all = report.rankings;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const results::Case& where = all[i].where;
    if (i + 1 < all.size() && results::same_series(where, all[i + 1].where)) continue;
    const bool is_learned = report.programs.contains(where.kernel);
    std::optional<model::Machine> machine = given;
    if (!given && !is_learned) machine = tuner::used_profile(database, where);
    if (machine && seen.insert(write_machine(*machine)).second) report.profiles.push_back(*machine);
    if (report.maps.size() == most_maps) {
      ++report.maps_left_out;
      continue;
    }
    try {
      const tuner::SharedTunable tunable =
          tunables.contains(where.kernel) ? tunables.at(where.kernel) : tuner::find_tunable(where.kernel);
      const tuner::Predictor predictor = is_learned ? tunable->predictor(options, terminal)
                                                    : tuner::Predictor{machine.value_or(model::Machine{})};
      const Index cases = std::ranges::count_if(all, [&](const Ranking& each) {
        return each.where.kernel == where.kernel && each.where.machine_id == where.machine_id &&
               each.where.source == where.source && results::winner(each) != nullptr;
      });
      if (const std::optional<tuner::MapRequest> wanted =
              tunable->map_around(where, predictor.machine, cases))
        report.maps.push_back(regime_map(*tunable, *wanted, predictor, options, {.refines = false}));
      if (machine && !is_learned) add_roofline(report, tunable, all[i], *machine);
    } catch (const std::invalid_argument& error) {
      terminal.note(fmt::format("no map of {}: {}", results::problem_label(where), error.what()));
    }
  }
  if (given) return report;
  for (const model::Machine& machine : tuner::stored_calibrations(database, terminal)) {
    if (seen.insert(write_machine(machine)).second) report.profiles.push_back(machine);
  }
  return report;
}

void write_report(const ReportOptions& options) {
  Terminal terminal;
  const std::string output = options.output.empty() ? "report.html" : options.output;
  const bool has_database = options.database_given || fs::exists(options.database);
  std::optional<model::Machine> given;
  if (!options.machine.empty()) {
    given = tuner::load_profile(options.machine);
  } else if (!has_database && fs::exists(tuner::default_profile_file)) {
    given = tuner::load_profile(tuner::default_profile_file);
  }
  formats::check_writable(output);

  plots::Report report;
  if (has_database || !given) report = database_report(options, given, terminal);
  if (given) report.profiles = {*given};
  formats::write_atomically(output, report_html(report));
  terminal.note("wrote " + output);
}

}  // namespace

void declare_report(Command& command) {
  ReportOptions& o =
      command.define("report", write_report,
                     "Write one HTML page of tables, breakdowns, maps and profiles' fits", "-o report.html");
  command.output(o.output, "default report.html").machine(o);
}

}  // namespace catune::cli
