#include <catune/tuner/timings/import.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include <catune/model/error.hpp>
#include <catune/model/random.hpp>
#include <catune/results/database/program_trials.hpp>
#include <catune/results/tables/ranking.hpp>

namespace catune::tuner::timings {
namespace {

using model::Settings;
using model::UsageError;
using results::Trial;

/// In a trial's `runtime`: its rows' totals or failures, which identify a repeated import, and its file's
/// name.
constexpr std::string_view timings_key = "imported_timings";
constexpr std::string_view file_key = "imported_from";

const std::string nameless_machine = "imported";

Settings merged(Settings row, const Settings& shared) {
  for (const auto& [name, value] : shared) {
    if (const model::Value* own = row.find(name); own != nullptr && *own != value) {
      throw UsageError(fmt::format("{} is {} here, but {} on the command line", name, model::to_string(*own),
                                   model::to_string(value)));
    }
    row.set(name, value);
  }
  return row;
}

std::string identity(const results::Case& where, const Settings& config) {
  return fmt::format("{}\n{}\n{} {} {} {} {}\n{}", to_string(results::sorted_by_key(where.problem)),
                     where.input_digest, where.ranks, where.ranks_per_node, where.threads, where.machine_id,
                     name_of(where.source), to_string(results::sorted_by_key(config)));
}

std::string text_digest(std::string_view text) {
  std::uint64_t bits = 0;
  for (const unsigned char letter : text) bits = model::mix(bits, letter);
  return fmt::format("{:016x}", bits);
}

class Importer {
 public:
  Importer(const TimingsSource& source, const model::Machine& profile)
      : source_(source), tunable_(*source.tunable), profile_(profile) {}

  void add(const Timing& row) {
    model::Request request;
    Settings given;
    for (const auto& [name, value] : merged(row.keys, source_.shared.keys))
      (find_key(tunable_.kernel.keys, name).role == model::Role::problem ? request.problem : given)
          .set(name, value);
    const Problem& problem = problem_for(request);
    const results::Case where = case_of(problem, merged(row.layout, source_.shared.layout));
    Trial trial = tunable_.imported_trial(problem, where, given, profile_, assumed_);
    const auto [place, is_new] = places_.emplace(identity(where, trial.candidate.config), groups_.size());
    if (is_new) groups_.push_back({std::move(trial)});
    Group& group = groups_[place->second];
    if (row.failure.empty()) group.times.push_back(row.seconds);
    if (row.failure.empty()) group.regions.push_back(row.regions);
    if (!row.failure.empty()) group.trial.candidate.failure = row.failure;
  }

  std::vector<Trial> trials(Progress& progress) const {
    if (!assumed_.empty()) progress.note(fmt::format("taking the runs to have had {}", to_string(assumed_)));
    // The same table for another machine or problem adds to the first, and anything else corrects it.
    Settings layout = source_.shared.layout;
    const std::string machine = source_.place != nullptr ? source_.place->target().id()
                                : layout.has("machine")  ? layout.text("machine")
                                                         : "";
    const std::string table = text_digest(source_.table.text + machine + to_string(source_.shared.keys));
    layout.erase("machine");
    const std::string reading = text_digest(fmt::format("{} {}", source_.meanings, to_string(layout)));
    std::vector<Trial> all;
    for (const Group& group : groups_) {
      Trial& trial = all.emplace_back(group.trial);
      results::Candidate& candidate = trial.candidate;
      std::vector<double> totals;
      for (const model::Seconds& each : group.times) totals.push_back(each.total);
      std::ranges::sort(totals);
      if (!totals.empty()) {
        candidate.failure.clear();
        model::Measurement& measured = candidate.measured.emplace(median_measurement(group.times));
        results::add_regions(candidate.result, median_regions(group.regions));
        measured.source = trial.where.source;
        measured.counts = candidate.predicted.counts;
        trial.runtime.set(results::runtime_key::counts_source, tunable_.has_plans() ? "model" : "formulas");
      }
      trial.runtime.set(timings_key, fmt::format("{:.12g}{}", fmt::join(totals, " "), candidate.failure));
      if (source_.is_proposed) {
        trial.runtime.set(results::table_key, table);
        trial.runtime.set(results::reading_key, reading);
      }
      trial.runtime.set(file_key, source_.table.path.filename().string());
    }
    return all;
  }

 private:
  struct Group {
    Trial trial;
    std::vector<model::Seconds> times;
    std::vector<results::RegionSeconds> regions;
  };

  const Problem& problem_for(const model::Request& request) {
    return problems_.try_emplace(to_string(request.problem), source_.tunable, request).first->second;
  }

  results::Case case_of(const Problem& problem, Settings layout) const {
    if (!layout.has("ranks") && layout.has("nodes") && layout.has("ranks_per_node")) {
      const double product = layout.real("nodes") * layout.real("ranks_per_node");
      if (product > model::most_ranks) throw UsageError(fmt::format("{:.0f} ranks are too many", product));
      layout.set("ranks", static_cast<Index>(product));
    }
    if (!layout.has("ranks"))
      throw UsageError("the ranks are not given; add a column ranks, or give --ranks");
    const Index ranks = layout.integer("ranks");
    results::Case where{tunable_.kernel.name,
                        problem.settings,
                        problem.files->digest(),
                        ranks,
                        ranks,
                        layout.has("threads") ? layout.integer("threads") : 1};
    if (source_.place != nullptr) {
      if (layout.has("machine")) throw UsageError("both --on and a name say where it ran; leave out one");
      const Target& target = source_.place->target();
      if (where.threads != target.placement().threads)
        throw UsageError("with --on, give the threads as --threads");
      where.ranks_per_node = source_.place->ranks_per_node(ranks);
      where.machine = target.name();
      where.machine_id = target.id();
      where.source = target.source(ranks);
    } else {
      const std::string own = tunable_.default_machine();
      place_on_named_machine(where, layout.has("machine") ? layout.text("machine")
                                    : own.empty()         ? nameless_machine
                                                          : own);
    }
    if (layout.has("nodes")) where.ranks_per_node = model::ceil_div(ranks, layout.integer("nodes"));
    if (layout.has("ranks_per_node")) where.ranks_per_node = layout.integer("ranks_per_node");
    where.ranks_per_node = std::min(where.ranks_per_node, ranks);
    return where;
  }

  const TimingsSource& source_;
  const Tunable& tunable_;
  const model::Machine& profile_;
  std::map<std::string, Problem> problems_;
  std::map<std::string, std::size_t> places_;
  std::vector<Group> groups_;
  Settings assumed_;
};

}  // namespace

std::vector<Trial> timings_as_trials(const TimingsSource& source, const model::Machine& profile,
                                     Progress& progress) {
  Importer importer(source, profile);
  std::vector<std::string> notes;
  for (const Timing& row : read_timings(source.table, source.tunable->kernel.keys, source.meanings, &notes)) {
    try {
      importer.add(row);
    } catch (const UsageError& error) {
      refuse_row(source.table, row.line, error.what());
    }
  }
  for (const std::string& note : notes) progress.note(note);
  return importer.trials(progress);
}

Index store_timings(const TimingsSource& source, const std::vector<Trial>& trials,
                    results::Database& database) {
  const auto fingerprint = [](const Trial& trial) {
    Settings runtime = trial.runtime;
    runtime.erase(file_key);
    runtime.erase(results::table_key);
    runtime.erase(results::runtime_key::counts_source);
    // A corrected meaning of a column changes the phases or the regions, and so counts as new.
    const model::Seconds ran = trial.candidate.measured.value_or(model::Measurement{}).seconds;
    return fmt::format("{}\n{}\n{:.9g} {:.9g} {:.9g} {:.9g} {}",
                       identity(trial.where, trial.candidate.config),
                       to_string(results::sorted_by_key(runtime)), ran.compute, ran.shift, ran.collective,
                       ran.idle, results::regions_of(trial.candidate.result));
  };
  Index added = 0;
  database.transaction([&] {
    source.tunable->store_definition(database);
    std::set<std::string> stored;
    std::vector<Trial> earlier = database.trials_of(source.tunable->kernel.name);
    results::drop_corrected(earlier);
    for (const Trial& trial : earlier) stored.insert(fingerprint(trial));
    for (const Trial& trial : trials) {
      if (stored.contains(fingerprint(trial))) continue;
      database.add(trial);
      ++added;
    }
  });
  return added;
}

}  // namespace catune::tuner::timings
