#include <catune/results/tables/table_merge.hpp>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include <catune/results/tables/table_programs.hpp>

namespace catune::results {
namespace {

/// Settings are compared as text, since a script that rewrites a table may turn 2.0 into 2.
using Spelled = std::map<std::string, std::string>;

Spelled spelled(const model::Settings& settings) {
  Spelled words;
  for (const auto& [key, value] : settings) words[key] = model::to_string(value);
  return words;
}

auto identity(const Case& where) {
  return std::tuple(where.kernel, spelled(nameless_problem(where)), where.input_digest, where.machine,
                    where.machine_id, where.source, where.threads, where.ranks, where.ranks_per_node);
}

using Identity = decltype(identity({}));

std::map<Identity, std::string> latest_runs(const std::vector<Trial>& trials) {
  std::map<Identity, std::string> times;
  for (const Trial& trial : trials) {
    if (!was_run(trial.candidate)) continue;
    std::string& latest = times[identity(trial.where)];
    latest = std::max(latest, trial.time);
  }
  return times;
}

bool has_run(const Ranking& ranking, const model::Settings& config) {
  const Spelled wanted = spelled(config);
  return std::ranges::any_of(ranking.candidates, [&](const Candidate& each) {
    return was_run(each) && spelled(each.config) == wanted;
  });
}

/// Removes a runner-up that has since given a wrong answer, and tells whether the winner has.
bool drop_refuted(TableEntry& entry, const Ranking& ranking, const std::map<Identity, std::string>& times) {
  const auto is_wrong = [&](const model::Settings& config) {
    return std::ranges::any_of(ranking.candidates, [&](const Candidate& each) {
      return each.failed_by(FailureKind::wrong_result) && spelled(each.config) == spelled(config) &&
             times.at(identity(ranking.where)) >= entry.tuned_at;
    });
  };
  if (entry.runner_up && is_wrong(entry.runner_up->config)) entry.runner_up.reset();
  return is_wrong(entry.config);
}

void describe(Table& table, const Case& where, const Table& described) {
  const TableMachine* fresh = machine_of(described, where);
  if (fresh == nullptr) return;
  const auto known = std::ranges::find_if(table.machines, [&](const auto& each) { return each.ran(where); });
  if (known == table.machines.end()) return table.machines.push_back(*fresh);
  if (!fresh->processor.empty()) known->processor = fresh->processor;
  // An assumed profile never replaces a calibrated one.
  const auto calibrated = [](const TableMachine& machine) {
    return machine.profile && machine.profile->source != model::Machine{}.source;
  };
  if (fresh->profile && (calibrated(*fresh) || !calibrated(*known))) known->profile = fresh->profile;
}

/// Updates each program's definition unless the table has later entries. Returns the programs that differ.
std::set<std::string> redefine(Table& table, const std::map<Identity, std::string>& times,
                               const Table& described) {
  std::set<std::string> differing;
  for (const auto& [name, definition] : described.programs) {
    std::optional<std::string> latest;
    for (const auto& [which, time] : times) {
      if (std::get<0>(which) == name && latest < time) latest = time;
    }
    if (!latest) continue;
    const auto [known, is_new] = table.programs.emplace(name, definition);
    if (known->second != definition) differing.insert(name);
    const auto is_later = [&, &kernel = name](const TableEntry& entry) {
      return entry.where.kernel == kernel && entry.tuned_at > *latest;
    };
    if (std::ranges::none_of(table.entries, is_later)) known->second = definition;
  }
  return differing;
}

/// Series stay together, each in the order of its threads and ranks.
void sort_entries(std::vector<TableEntry>& entries) {
  const auto rest = [](const Case& where) {
    return std::tie(where.input_digest, where.machine, where.machine_id, where.source, where.threads,
                    where.ranks, where.ranks_per_node);
  };
  std::stable_sort(entries.begin(), entries.end(), [&](const TableEntry& first, const TableEntry& second) {
    const Case& a = first.where;
    const Case& b = second.where;
    if (a.kernel != b.kernel) return a.kernel < b.kernel;
    const auto order = std::lexicographical_compare_three_way(a.problem.begin(), a.problem.end(),
                                                              b.problem.begin(), b.problem.end());
    return std::is_neq(order) ? std::is_lt(order) : rest(a) < rest(b);
  });
}

}  // namespace

MergeCounts merge(Table& table, const std::vector<Trial>& trials, const Table& described) {
  MergeCounts counts{.untouched = std::ssize(table.entries)};
  std::map<Identity, std::size_t> places;
  for (std::size_t i = 0; i < table.entries.size(); ++i) places.emplace(identity(table.entries[i].where), i);
  const std::map<Identity, std::string> times = latest_runs(trials);
  const std::set<std::string> redefined = redefine(table, times, described);

  std::set<std::size_t, std::greater<>> refuted;
  for (const Ranking& ranking : rankings(trials)) {
    const Identity which = identity(ranking.where);
    auto place = places.find(which);
    if (place != places.end() && drop_refuted(table.entries[place->second], ranking, times)) {
      refuted.insert(place->second);
      --counts.untouched;
      place = places.end();
    }
    std::optional<TableEntry> fresh = table_entry(ranking);
    if (!fresh) continue;
    fresh->tuned_at = times.at(which);
    if (place == places.end()) {
      ++counts.added;
      table.entries.push_back(std::move(*fresh));
      describe(table, ranking.where, described);
      continue;
    }
    --counts.untouched;
    TableEntry& old = table.entries[place->second];
    if (old.tuned_at > fresh->tuned_at) {
      ++counts.newer;
    } else if (old.seconds < fresh->seconds && !has_run(ranking, old.config) &&
               !redefined.contains(old.where.kernel)) {
      ++counts.faster;
    } else {
      ++counts.replaced;
      fresh->shape = std::move(old.shape);
      old = std::move(*fresh);
      describe(table, ranking.where, described);
    }
  }
  for (const std::size_t place : refuted)
    table.entries.erase(table.entries.begin() + static_cast<Index>(place));
  counts.refuted = std::ssize(refuted);
  for (const std::string& name : redefined) counts.dropped += drop_disallowed(table, name);
  counts.untouched = std::max<Index>(counts.untouched - counts.dropped, 0);
  sort_entries(table.entries);
  return counts;
}

bool add_prediction(Table& table, TableEntry entry, const Table& described) {
  const auto is_its_case = [&](const TableEntry& other) {
    Case where = other.where;
    where.source = entry.where.source;
    where.machine_id = entry.where.machine_id;
    return identity(where) == identity(entry.where);
  };
  const auto has_run = [&](const TableEntry& other) {
    return is_its_case(other) && (other.source != model::Source::predicted || !other.tuned_at.empty());
  };
  if (std::ranges::any_of(table.entries, has_run)) return false;
  std::erase_if(table.entries, is_its_case);
  describe(table, entry.where, described);
  table.programs.insert(described.programs.begin(), described.programs.end());
  table.entries.push_back(std::move(entry));
  sort_entries(table.entries);
  return true;
}

}  // namespace catune::results
