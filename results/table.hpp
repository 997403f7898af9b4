// The best-c table: the winner of each case, as a production code needs it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <catune/results/ranking.hpp>

namespace catune::results {

struct RunnerUp {
  model::Settings config;
  double seconds = 0;
  bool ties = false;  ///< with the winner; table files do not keep this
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
};

struct Table {
  std::vector<TableEntry> entries;
};

/// None if no candidate succeeded, or if the ranks shared cores.
std::optional<TableEntry> table_entry(const Ranking& ranking);

/// "+4%", or "tie".
std::string margin_label(const RunnerUp& runner_up, double best_seconds);

/// The entries of the cases that have one.
Table best_table(const std::vector<Ranking>& rankings);

/// `extension` is ".yaml", ".yml", ".json", ".csv" or ".md" in either case, or empty for a terminal.
std::string write_table(const Table& table, std::string_view extension);

/// Reads YAML or JSON. `file_name` is for errors.
Table read_table(std::string_view text, const std::string& file_name);

}  // namespace catune::results
