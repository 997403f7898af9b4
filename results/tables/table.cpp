#include <catune/results/tables/table.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <span>

#include <catune/model/error.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/results/tables/writers.hpp>

namespace catune::results {
namespace {

using Row = std::vector<std::string>;

/// Names the problems of a table. Files keep their folders where their names alone would make two alike.
class ProblemNames {
 public:
  explicit ProblemNames(const Table& table) {
    for (const TableEntry& entry : table.entries)
      problems_[problem_label(entry.where)].insert(to_string(entry.where.problem));
  }

  std::string of(const Case& where) const {
    const std::string label = problem_label(where);
    return problems_.at(label).size() == 1 ? label : where.kernel + ' ' + to_string(where.problem);
  }

 private:
  std::map<std::string, std::set<std::string>> problems_;
};

std::string series_heading(const TableEntry& entry, const ProblemNames& names) {
  return one_line(
      fmt::format("{} on {} ({})", names.of(entry.where), entry.where.machine, name_of(entry.source)));
}

/// Pads each column to its widest cell. `alignment` has '<' or '>' for each.
std::vector<std::string> aligned(const std::vector<Row>& rows, std::string_view alignment) {
  std::vector<std::string> lines(rows.size());
  for (std::size_t column = 0; column < alignment.size(); ++column) {
    std::size_t width = 0;
    for (const Row& row : rows) width = std::max(width, row[column].size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::string cell = one_line(rows[i][column]);
      lines[i] += alignment[column] == '<' ? fmt::format("  {:<{}}", cell, width)
                                           : fmt::format("  {:>{}}", cell, width);
    }
  }
  for (std::string& line : lines) line.erase(line.find_last_not_of(' ') + 1);
  return lines;
}

/// "best" or "+12%", against the other layouts of its problem on as many nodes; empty if there is none.
std::string layout_standing(const TableEntry& entry, std::span<const TableEntry> entries) {
  std::optional<double> fastest;
  for (const TableEntry& other : entries) {
    if (&other != &entry && nodes_of(other.where) == nodes_of(entry.where) &&
        same_series(other.where, entry.where))
      fastest = std::min(fastest.value_or(other.seconds), other.seconds);
  }
  return !fastest ? "" : entry.seconds <= *fastest ? "best" : slowdown_label(entry.seconds, *fastest);
}

/// Rank counts on one node alone are a scaling series, and no rival layouts.
bool compares_layouts(std::span<const TableEntry> entries) {
  return std::ranges::any_of(entries, [&](const TableEntry& each) {
    return (nodes_of(each.where) > 1 || each.where.threads > 1) && !layout_standing(each, entries).empty();
  });
}

std::string terminal_series(std::span<const TableEntry> series, const ProblemNames& names) {
  std::vector<model::Settings> configs;
  for (const TableEntry& entry : series) {
    configs.push_back(entry.config);
    if (entry.runner_up) configs.push_back(entry.runner_up->config);
  }
  const model::Settings shared = shared_settings(configs);

  std::vector<Row> rows{
      {"ranks", "a node", "threads", "best c", "time", "over c=1", "winner", "runner-up differs in"}};
  std::vector<const TableEntry*> order;
  for (const TableEntry& entry : series) order.push_back(&entry);
  const bool compares = compares_layouts(series);
  if (compares) {
    rows[0].insert(rows[0].begin(), {"nodes", "layout"});
    std::ranges::stable_sort(
        order, {}, [](const TableEntry* each) { return std::pair(nodes_of(each->where), each->seconds); });
  }
  for (const TableEntry* each : order) {
    const TableEntry& entry = *each;
    std::string runner_up = "-";
    if (entry.runner_up) {
      runner_up = fmt::format("{:<5} {}", margin_label(*entry.runner_up, entry.seconds),
                              difference_label(entry.runner_up->config, entry.config));
    }
    rows.push_back({fmt::to_string(entry.where.ranks), fmt::to_string(entry.where.ranks_per_node),
                    fmt::to_string(entry.where.threads), fmt::to_string(entry.replication),
                    model::format_seconds(entry.seconds), gain_label(entry.gain),
                    config_label(entry.config, shared), runner_up});
    if (compares)
      rows.back().insert(rows.back().begin(),
                         {fmt::to_string(nodes_of(entry.where)), layout_standing(entry, series)});
  }

  std::string text = fmt::format("{}\n{}\n", series_heading(series[0], names),
                                 fmt::join(aligned(rows, compares ? ">>>>>>><<<" : ">>>>><<<"), "\n"));
  if (!shared.empty()) text += fmt::format("  all with {}\n", one_line(to_string(shared)));
  return text;
}

std::string table_terminal(const Table& table) {
  const ProblemNames names(table);
  std::vector<std::string> blocks;
  for (auto first = table.entries.begin(); first != table.entries.end();) {
    const auto last = std::find_if(first, table.entries.end(), [&](const TableEntry& entry) {
      return !same_series(entry.where, first->where);
    });
    blocks.push_back(terminal_series({first, last}, names));
    first = last;
  }
  return fmt::to_string(fmt::join(blocks, "\n"));
}

std::string table_csv(const Table& table) {
  std::string text =
      "kernel,problem,input_digest,machine,machine_id,ranks,ranks_per_node,threads,config,replication,"
      "seconds,low_seconds,high_seconds,source,gain_over_c1,gain_source,runner_up_config,runner_up_seconds\n";
  for (const TableEntry& entry : table.entries) {
    const Case& where = entry.where;
    text +=
        fmt::format("{},{},{},{},{},{},{},{},", csv_field(where.kernel), csv_field(to_string(where.problem)),
                    csv_field(where.input_digest), csv_field(where.machine), csv_field(where.machine_id),
                    where.ranks, where.ranks_per_node, where.threads);
    text += fmt::format("{},{},{},{},{},{},", csv_field(to_string(entry.config)), entry.replication,
                        entry.seconds, entry.interval.low, entry.interval.high, name_of(entry.source));
    text += entry.gain ? fmt::format("{},{},", entry.gain->factor, name_of(entry.gain->source)) : ",,";
    text += entry.runner_up ? fmt::format("{},{}\n", csv_field(to_string(entry.runner_up->config)),
                                          entry.runner_up->seconds)
                            : ",\n";
  }
  return text;
}

std::string markdown_cell(std::string_view text) {
  std::string cell;
  for (const char c : one_line(text)) {
    if (c == '<') {
      cell += "&lt;";
    } else if (c == '&') {
      cell += "&amp;";
    } else {
      if (std::string_view("\\|`*_[]~$").find(c) != std::string_view::npos) cell += '\\';
      cell += c;
    }
  }
  return cell;
}

std::string table_markdown(const Table& table) {
  const ProblemNames names(table);
  const bool compares = compares_layouts(table.entries);
  std::string text = fmt::format(
      "| problem | machine | ranks | a node | threads | best c | time | over c = 1 | source | winner | "
      "runner-up |{}\n|---|---|--:|--:|--:|--:|--:|--:|---|---|---|{}\n",
      compares ? " nodes | layout |" : "", compares ? "--:|--:|" : "");
  for (const TableEntry& entry : table.entries) {
    const Case& where = entry.where;
    std::string runner_up = "-";
    if (entry.runner_up) {
      runner_up = fmt::format("{} ({})", config_label(entry.runner_up->config),
                              margin_label(*entry.runner_up, entry.seconds));
    }
    text += fmt::format("| {} | {} | {} | {} | {} | {} | {} | {} | {} | {} | {} |",
                        markdown_cell(names.of(where)), markdown_cell(where.machine), where.ranks,
                        where.ranks_per_node, where.threads, entry.replication,
                        model::format_seconds(entry.seconds), gain_label(entry.gain), name_of(entry.source),
                        markdown_cell(config_label(entry.config)), markdown_cell(runner_up));
    text +=
        compares ? fmt::format(" {} | {} |\n", nodes_of(where), layout_standing(entry, table.entries)) : "\n";
  }
  return text;
}

double memory_of(const Candidate& candidate) {
  return std::max(candidate.predicted.counts.memory_bytes,
                  candidate.measured ? candidate.measured->counts.memory_bytes : 0);
}

}  // namespace

bool is_more_trusted(const TableEntry& a, const TableEntry& b) {
  // Sources are declared from the best to the worst.
  return a.source != b.source ? a.source < b.source : a.tuned_at > b.tuned_at;
}

const TableMachine* machine_of(const Table& table, const Case& where) {
  const auto found = std::find_if(table.machines.begin(), table.machines.end(),
                                  [&](const TableMachine& machine) { return machine.ran(where); });
  return found == table.machines.end() ? nullptr : &*found;
}

model::Machine for_look_ups(model::Machine profile) {
  for (model::Network* network : {&profile.within_node, &profile.between_nodes}) {
    network->shift.replayed.clear();
    network->eager_travels = false;
    network->sender_share = 1;
    network->burst_bytes = 0;
    for (auto* tables : {&network->adjacent, &network->spread}) {
      for (model::TimeTable& times : *tables) {
        times.replayed.clear();
        times.algorithms.clear();
      }
    }
  }
  for (auto& [name, rates] : profile.rates) rates.tuning.clear();
  profile.fabric = {};
  profile.shared_cores = 0;
  profile.date.clear();
  return profile;
}

std::optional<TableEntry> table_entry(const Ranking& ranking) {
  const Candidate* best = winner(ranking);
  if (best == nullptr) return std::nullopt;
  const model::Measurement& run = *best->measured;
  constexpr model::Source shared_cores = model::Source::oversubscribed;
  if (run.source == shared_cores || ranking.where.source == shared_cores) return std::nullopt;

  TableEntry entry{.where = ranking.where,
                   .config = best->config,
                   .replication = best->replication,
                   .seconds = run.seconds.total,
                   .interval = run.interval,
                   .source = run.source,
                   .gain = gain_over_c1(ranking),
                   .memory_bytes = memory_of(*best)};
  if (ranking.candidates.size() > 1 && succeeded(ranking.candidates[1])) {
    entry.runner_up = {ranking.candidates[1].config, ranking.candidates[1].measured->seconds.total,
                       tied(ranking.candidates) > 1, memory_of(ranking.candidates[1])};
  }
  return entry;
}

TableEntry predicted_entry(const Ranking& ranking) {
  const Candidate& best = ranking.candidates.front();
  TableEntry entry{.where = ranking.where,
                   .config = best.config,
                   .replication = best.replication,
                   .seconds = best.predicted.seconds.total,
                   .interval = best.predicted.interval,
                   .source = model::Source::predicted,
                   .gain = gain_over_c1(ranking),
                   .memory_bytes = memory_of(best)};
  if (ranking.candidates.size() > 1) {
    const Candidate& second = ranking.candidates[1];
    entry.runner_up = {second.config, second.predicted.seconds.total, false, memory_of(second)};
  }
  return entry;
}

std::string margin_label(const RunnerUp& runner_up, double best_seconds) {
  return runner_up.ties ? "tie" : slowdown_label(runner_up.seconds, best_seconds);
}

Table best_table(const std::vector<Ranking>& rankings) {
  Table table;
  for (const Ranking& ranking : rankings) {
    if (auto entry = table_entry(ranking)) table.entries.push_back(std::move(*entry));
  }
  return table;
}

std::string write_table(const Table& table, std::string_view extension, std::string_view stem) {
  const std::string kind = lower_case(extension);
  if (kind.empty()) return table_terminal(table);
  if (kind == ".yaml" || kind == ".yml") return table_yaml(table);
  if (kind == ".json") return table_json(table);
  if (kind == ".csv") return table_csv(table);
  if (kind == ".md") return table_markdown(table);
  if (kind == ".h") return table_header(table, stem);
  throw model::UsageError(
      model::unknown_name("table format", extension, {".yaml", ".yml", ".json", ".csv", ".md", ".h"}));
}

}  // namespace catune::results
