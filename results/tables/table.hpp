// The best-c table, which holds the best configuration of each tuned case, and its output formats.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <catune/model/machine/machine.hpp>
#include <catune/results/tables/ranking.hpp>

namespace catune::results {

struct RunnerUp {
  model::Settings config;
  double seconds = 0;
  bool ties = false;        ///< with the winner
  double memory_bytes = 0;  ///< 0 if it is not known
};

struct TableEntry {
  Case where;
  model::Settings config;
  Index replication = 1;
  double seconds = 0;
  model::Interval interval;
  model::Source source = model::Source::measured;
  std::optional<Gain> gain;  ///< over c = 1
  std::optional<RunnerUp> runner_up;
  double memory_bytes = 0;  ///< the maximum over ranks; 0 if it is not known
  model::Settings shape;    ///< the sizes that the problem's files gave; empty if they are not known
  std::string tuned_at;     ///< of the case's latest run: UTC, ISO 8601; empty if it is not known
  bool is_usable = true;    ///< false if this catune does not understand its kernel or its problem
};

/// A machine that has entries. There is one for each thread count, since rates depend on it.
struct TableMachine {
  std::string name;
  std::string id;
  Index threads = 1;
  std::string processor;  ///< empty if it is simulated, or not known
  std::optional<model::Machine> profile;

  bool ran(const Case& where) const {
    return where.machine == name && where.machine_id == id && where.threads == threads;
  }
};

struct Table {
  std::vector<TableEntry> entries;
  std::map<std::string, std::string> programs;  ///< the definition of each external program, by its name
  std::vector<TableMachine> machines;
  /// Suspect entries of the file, each with its line. They are not errors, since a newer catune may have
  /// written them.
  std::vector<std::string> warnings;
};

/// Measured comes before simulated and skeleton, and then newer before older.
bool is_more_trusted(const TableEntry& a, const TableEntry& b);

/// Null if the table does not describe the case's machine.
const TableMachine* machine_of(const Table& table, const Case& where);

/// Strips from a profile the data that only runs and replays use.
model::Machine for_look_ups(model::Machine profile);

/// None if no candidate succeeded, or if the ranks shared cores.
std::optional<TableEntry> table_entry(const Ranking& ranking);

/// Of candidates that are ranked by their predictions. It has no `tuned_at`.
TableEntry predicted_entry(const Ranking& ranking);

/// "+4%", or "tie".
std::string margin_label(const RunnerUp& runner_up, double best_seconds);

/// A table with the entry of each ranking that has one.
Table best_table(const std::vector<Ranking>& rankings);

/// `extension` is ".yaml", ".yml", ".json", ".csv", ".md" or ".h" in either case, or empty for a terminal.
/// The names in a header start with "catune_" and the `stem` of its file.
std::string write_table(const Table& table, std::string_view extension, std::string_view stem = "best");

/// Reads YAML or JSON, and gives names and values the spelling of their kernels. `file_name` is for errors.
Table read_table(std::string_view text, const std::string& file_name);

/// Throws UsageError unless the text is a header that catune wrote, or a table of a known format, even one
/// with faulty entries.
void check_replaceable(std::string_view text, const std::string& file_name);

}  // namespace catune::results
