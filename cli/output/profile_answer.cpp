#include <catune/cli/output/profile_answer.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <catune/cli/output/terminal.hpp>
#include <catune/model/keys/json.hpp>
#include <catune/results/health_text.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/tuner/calibrate/import/tables.hpp>
#include <catune/tuner/statistics.hpp>

namespace catune::cli {
namespace {

using model::Json;

std::string health_paragraph(const std::string& heading, const std::vector<results::HealthLine>& lines) {
  std::vector<Row> rows;
  rows.reserve(lines.size());
  for (const auto& [subject, text] : lines) rows.push_back({subject, results::one_line(text)});
  return rows.empty() ? "" : fmt::format("\n{}:\n{}", heading, columns(rows, 2));
}

std::vector<Row> rate_rows(const model::Machine& machine) {
  std::vector<Row> rows;
  const auto add_level = [&](const std::string& name, const model::Network& network) {
    if (network.shift.grid.empty() && network.pingpong.empty()) return;
    rows.push_back({name, fmt::format("{} latency, {}", model::format_seconds(network.latency_seconds),
                                      results::rate_label(network.bytes_per_second))});
  };
  add_level("within a node", machine.within_node);
  add_level("between nodes", machine.between_nodes);
  for (const auto& [name, table] : machine.rates) {
    rows.push_back({name, fmt::format("{:.3g} GFlop/s a rank for the median shape, and at most {:.3g}",
                                      results::median_rate(table) / 1e9,
                                      std::ranges::max(table.flops_per_second) / 1e9)});
  }
  if (const std::optional<model::Device>& device = machine.device) {
    rows.push_back(
        {"device", fmt::format("{}; {} a launch, {} to and from it", results::one_line(device->name),
                               model::format_seconds(device->launch_seconds),
                               results::rate_label(device->transfer_bytes_per_second))});
  }
  for (const model::Cache& cache : machine.caches)
    rows.push_back({cache.name, fmt::format("{}; a miss adds {}", model::format_bytes(cache.bytes),
                                            model::format_seconds(cache.miss_seconds))});
  return rows;
}

template <class Item, class ToJson>
Json json_list(const std::vector<Item>& items, const ToJson& to_json) {
  Json list = Json::array();
  for (const Item& item : items) list.push_back(to_json(item));
  return list;
}

/// Null stands for 0, which in a profile means that there is no such figure.
Json positive_or_null(double value) { return value > 0 ? model::json_number(value) : Json(); }

Json fabric_json(const model::Fabric& fabric, const results::Health& health) {
  const auto level = [](const model::Level& each) -> Json {
    return {{"wiring", model::wiring_names[static_cast<std::size_t>(each.wiring)]},
            {"size", each.size},
            {"uplinks", each.uplinks},
            {"bytes_per_second", each.bytes_per_second},
            {"hop_seconds", each.hop_seconds}};
  };
  const auto link = [](const results::SlowLink& each) -> Json {
    return {{"hosts", each.hosts},
            {"level", each.level},
            {"bytes_per_second", each.bytes_per_second},
            {"usual_bytes_per_second", each.usual_bytes_per_second}};
  };
  const auto cores = [](const results::SlowCores& each) -> Json {
    return {{"host", each.host}, {"cores", each.cores}, {"slowdown", each.slowdown}};
  };
  const auto congestion = [](const model::Congestion& each) -> Json {
    return {{"message_bytes", model::json_number(each.message_bytes)},
            {"onset_bytes_per_second", each.onset_bytes_per_second},
            {"exponent", each.exponent}};
  };
  return {{"groups", health.groups},
          {"slow_hosts", health.slow_hosts},
          {"slow_links", json_list(health.slow_links, link)},
          {"slow_uplinks", json_list(health.slow_uplinks, link)},
          {"slow_cores", json_list(health.slow_cores, cores)},
          {"levels", json_list(fabric.levels, level)},
          {"congestion", json_list(fabric.congestion, congestion)},
          {"error",
           fabric.empty() || (!fabric.sites.empty() && fabric.error_90 == 0) ? Json() : Json(fabric.error)},
          {"error_90", positive_or_null(fabric.error_90)},
          {"undetermined", fabric.undetermined}};
}

Json collective_json(const results::CollectiveChoice& choice) {
  const auto by_size = [](const results::CollectiveChoice::BySize& each) -> Json {
    return {{"from_bytes", model::json_number(each.bytes.least)},
            {"algorithm", model::algorithm_names[static_cast<std::size_t>(each.algorithm)]}};
  };
  return {{"op", model::op_names[static_cast<std::size_t>(choice.op)]},
          {"table", choice.table},
          {"from_team", model::json_number(choice.teams.least)},
          {"below_team", positive_or_null(choice.teams.below)},
          {"algorithms", json_list(choice.sizes, by_size)}};
}

Json device_json(const model::Device& device) {
  return {{"name", device.name},
          {"launch_seconds", device.launch_seconds},
          {"transfer_bytes_per_second", device.transfer_bytes_per_second}};
}

Json changes_json(const results::HealthChanges& changes) {
  const auto figure = [](const results::ChangedFigure& each) -> Json {
    return {{"name", each.name}, {"unit", each.unit}, {"before", each.before}, {"now", each.now}};
  };
  return {{"since", changes.since.empty() ? Json() : Json(changes.since)},
          {"common_hosts", changes.common_hosts},
          {"became_slow", changes.became_slow},
          {"recovered", changes.recovered},
          {"regrouped", changes.regrouped},
          {"earlier_groups", changes.earlier_groups},
          {"figures", json_list(changes.figures, figure)}};
}

std::string check_text(const tuner::LeaveOneOut& check) {
  std::vector<Row> rows{{"ranks left out"}, {"median error"}, {"median bias"}};
  for (const auto& [ranks, errors] : check.errors) {
    std::vector<double> magnitudes = errors;
    for (double& error : magnitudes) error = std::abs(error);
    rows[0].push_back(fmt::to_string(ranks));
    rows[1].push_back(fmt::format("{:.0f}%", 100 * tuner::median_of(magnitudes)));
    rows[2].push_back(fmt::format("{:+.0f}%", 100 * tuner::median_of(errors)));
  }
  return fmt::format("\n{} on each rank count, predicted from the others:\n{}",
                     model::op_names[static_cast<std::size_t>(check.op)], columns(rows, 1));
}

}  // namespace

std::string import_text(const tuner::Import& imported) {
  const model::Machine& machine = imported.machine;
  const auto level = [](const std::string& name, const model::Network& network) -> Row {
    return {name, fmt::format("{} latency, {:.3g} GB/s", model::format_seconds(network.latency_seconds),
                              network.bytes_per_second / 1e9)};
  };
  std::string text = fmt::format(
      "{}: imported from runs on up to {} ranks, {} a node\n{}\n", results::one_line(machine.name),
      machine.probed_ranks, machine.ranks_per_node,
      columns({level("within a node", machine.within_node), level("between nodes", machine.between_nodes)},
              2));
  for (const std::string& note : machine.notes) text += fmt::format("  {}\n", results::one_line(note));
  for (const tuner::LeaveOneOut& check : imported.checks) text += check_text(check);
  return text;
}

std::string profile_text(const ProfileAnswer& answer) {
  const model::Machine& machine = answer.machine;
  std::string text =
      fmt::format("{}: {} on {} ranks, {} a node\n{}", results::one_line(machine.name), machine.source,
                  machine.probed_ranks, machine.ranks_per_node, columns(rate_rows(machine), 2));
  for (const std::string& note : machine.notes) text += fmt::format("  {}\n", results::one_line(note));
  text += health_paragraph("collectives", collective_lines(answer.health));
  std::vector<results::HealthLine> network;
  network.reserve(machine.fabric.levels.size());
  for (std::size_t level = 0; level < machine.fabric.levels.size(); ++level)
    network.push_back({fmt::format("level {}", level + 1), results::level_label(machine.fabric, level)});
  std::ranges::move(network_lines(machine, answer.health), std::back_inserter(network));
  text += health_paragraph("network", network);
  if (!answer.changes) return text;
  const std::string& date = answer.changes->since;
  const std::string since =
      "since the " + (date.empty() ? "earlier calibration" : "calibration of " + results::one_line(date));
  return text + (answer.changes->empty() ? fmt::format("\nno clear change {}\n", since)
                                         : health_paragraph(since, change_lines(*answer.changes)));
}

std::string profile_json(const ProfileAnswer& answer) {
  const model::Machine& machine = answer.machine;
  Json network = fabric_json(machine.fabric, answer.health);
  for (const auto& [name, level] :
       {std::pair{"within_node", &machine.within_node}, {"between_nodes", &machine.between_nodes}})
    network[name] = {{"latency_seconds", level->latency_seconds},
                     {"bytes_per_second", level->bytes_per_second}};
  Json rates = Json::object();
  for (const auto& [name, table] : machine.rates) rates[name] = results::median_rate(table);
  const Json all{{"format", 1},
                 {"machine", machine.name},
                 {"source", machine.source},
                 {"file", answer.file},
                 {"date", machine.date.empty() ? Json() : Json(machine.date)},
                 {"ranks", machine.probed_ranks},
                 {"ranks_per_node", machine.ranks_per_node},
                 {"threads", machine.threads},
                 {"shared_cores", positive_or_null(machine.shared_cores)},
                 {"network", network},
                 {"collectives", json_list(answer.health.collectives, collective_json)},
                 {"flops_per_second", rates},
                 {"device", machine.device ? device_json(*machine.device) : Json()},
                 {"notes", machine.notes},
                 {"changes", answer.changes ? changes_json(*answer.changes) : Json()}};
  return model::dump(all, 2) + '\n';
}

}  // namespace catune::cli
