#include <catune/model/machine/machine_file.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include <catune/model/error.hpp>
#include <catune/model/keys/json.hpp>
#include <catune/model/keys/letters.hpp>
#include <catune/model/keys/yaml_reader.hpp>
#include <catune/model/machine/fabric_file.hpp>
#include <catune/model/machine/machine_migration.hpp>
#include <catune/model/pricing/transfers.hpp>
#include <catune/model/workload.hpp>

namespace catune::model {
namespace {

constexpr Index profile_format = 6;
constexpr double tiny = 1e-300;

// Tables are written by hand, not by yaml-cpp, so that they read as tables: a row a line, in aligned columns.

std::string in_quotes(const std::string& text) { return dump(Json(text)); }
std::string cell_text(double value) { return fmt::format("{:>9.4g}", value); }
std::string cell_text(const std::string& text) { return fmt::format("{:>9}", text); }
std::string cell_text(Algorithm algorithm) {
  return cell_text(std::string(algorithm_names[static_cast<std::size_t>(algorithm)]));
}

void write_axes(std::string& out, const std::string& indent, const Grid& grid) {
  for (const Axis& axis : grid.axes()) {
    out += fmt::format("{}{}: [{}]\n", indent, axis.name, fmt::join(axis.points, ", "));
  }
}

/// A row for each combination of all axes but the last, which a comment names.
template <class Cell>
void write_rows(std::string& out, const std::string& indent, std::string_view name, const Grid& grid,
                const std::vector<Cell>& cells) {
  out += fmt::format("{}{}:\n", indent, name);
  const Index width = std::ssize(grid.axes().back().points);
  for (Index first = 0; first < grid.size(); first += width) {
    std::vector<std::string> row;
    for (Index cell = first; cell < first + width; ++cell) row.push_back(cell_text(cells[cell]));
    std::string label;
    for (std::size_t a = 0; a + 1 < grid.axes().size(); ++a) {
      label += fmt::format("{} {} {}", a == 0 ? "  #" : ",", grid.axes()[a].name, grid.point(first)[a]);
    }
    out += fmt::format("{}  - [{}]{}\n", indent, fmt::join(row, ", "), label);
  }
}

void write_table(std::string& out, const std::string& name, const TimeTable& table) {
  if (table.grid.empty()) return;
  const std::string indent(4, ' ');
  out += fmt::format("  {}:\n", name);
  write_axes(out, indent, table.grid);
  out += fmt::format("{}relative_error: {:.2g}\n", indent, table.error);
  write_rows(out, indent, "seconds", table.grid, table.seconds);
  write_rows(out, indent, "busy_share", table.grid, table.busy);
  if (!table.replayed.empty()) write_rows(out, indent, "replayed_seconds", table.grid, table.replayed);
  if (!table.algorithms.empty()) write_rows(out, indent, "algorithm", table.grid, table.algorithms);
}

void write_curve(std::string& out, const Curve& curve) {
  if (curve.empty()) return;
  out += fmt::format(
      "  pingpong:\n    bytes: [{}]\n    seconds: [{:.4g}]\n    relative_error: {:.2g}\n    pieces:\n",
      fmt::join(curve.bytes, ", "), fmt::join(curve.seconds, ", "), curve.error);
  for (const Piece& piece : curve.pieces) {
    out += fmt::format("      - {{from_bytes: {}, latency_seconds: {:.4g}, seconds_per_byte: {:.4g}}}\n",
                       piece.from_bytes, piece.latency_seconds, piece.seconds_per_byte);
  }
}

void write_caches(std::string& out, const std::vector<Cache>& caches) {
  if (!caches.empty()) out += "\ncaches:\n";
  for (const Cache& cache : caches) {
    out += fmt::format("  - {{name: {}, bytes: {:.0f}, line_bytes: {}, ways: {}, miss_seconds: {:.3g}}}\n",
                       in_quotes(cache.name), cache.bytes, cache.line_bytes, cache.ways, cache.miss_seconds);
  }
}

void write_network(std::string& out, std::string_view name, const Network& network) {
  out +=
      fmt::format("\n{}:\n  latency_seconds: {:.4g}\n  bytes_per_second: {:.4g}\n  overlap_share: {:.2g}\n",
                  name, network.latency_seconds, network.bytes_per_second, network.overlap);
  if (network.ring_allgather) out += "  allgather_algorithm: ring\n";
  if (network.eager_bytes > 0) out += fmt::format("  eager_bytes: {}\n", network.eager_bytes);
  if (network.eager_travels) out += "  eager_travels: true\n";
  if (network.sender_share < 1) out += fmt::format("  sender_share: {:.2g}\n", network.sender_share);
  if (network.burst_bytes > 0) out += fmt::format("  burst_bytes: {:.0f}\n", network.burst_bytes);
  if (network.header_bytes > 0) out += fmt::format("  header_bytes: {:.4g}\n", network.header_bytes);
  if (network.shared_bytes_per_second > 0)
    out += fmt::format("  shared_bytes_per_second: {:.4g}\n", network.shared_bytes_per_second);
  write_curve(out, network.pingpong);
  write_table(out, "shift", network.shift);
  for (std::size_t op = 0; op < op_names.size(); ++op) {
    write_table(out, std::string(op_names[op]), network.adjacent[op]);
    write_table(out, fmt::format("{}_spread", op_names[op]), network.spread[op]);
  }
}

/// The tables of the device's kernels, or else those of the cores.
void write_rates(std::string& out, const Machine& machine, bool of_device) {
  const std::string indent(4, ' ');
  for (const auto& [name, table] : machine.rates) {
    const auto kernel = std::ranges::find(local_kernels(), name, &LocalKernel::name);
    if ((kernel != local_kernels().end() && kernel->is_on_device()) != of_device) continue;
    out += fmt::format("  {}:\n", name);
    write_axes(out, indent, table.grid);
    out += fmt::format("{0}relative_error: {1:.2g}\n{0}call_seconds: {2:.3g}\n", indent, table.error,
                       table.call_seconds);
    write_rows(out, indent, "flops_per_second", table.grid, table.flops_per_second);
    if (!table.tuning.empty()) write_rows(out, indent, "tuning", table.grid, table.tuning);
  }
}

constexpr std::pair<const char*, double Device::*> device_numbers[]{
    {"flops_per_second", &Device::flops_per_second},
    {"double_flops_per_second", &Device::double_flops_per_second},
    {"memory_bytes_per_second", &Device::memory_bytes_per_second},
    {"launch_seconds", &Device::launch_seconds},
    {"transfer_seconds", &Device::transfer_seconds},
    {"transfer_bytes_per_second", &Device::transfer_bytes_per_second}};

void write_device(std::string& out, const Machine& machine) {
  if (!machine.device) return;
  out += fmt::format("\ndevice:\n  name: {}\n", in_quotes(machine.device->name));
  for (const auto& [key, number] : device_numbers)
    out += fmt::format("  {}: {:.4g}\n", key, (*machine.device).*number);
  write_rates(out, machine, true);
}

/// A profile is written in the oldest format that holds it, from 4 on, so that programs that were linked with
/// release 0.1.0 can read new tables.
Index format_of(const Machine& machine) {
  if (machine.device) return 6;
  const auto is_new = [](const Network& network) {
    const auto names_algorithms = [](const TimeTable& table) { return !table.algorithms.empty(); };
    return network.eager_travels || network.sender_share < 1 || network.burst_bytes > 0 ||
           std::ranges::any_of(network.adjacent, names_algorithms) ||
           std::ranges::any_of(network.spread, names_algorithms);
  };
  const bool fits_4 = machine.date.empty() && machine.shared_cores == 0 && !is_new(machine.within_node) &&
                      !is_new(machine.between_nodes) && fits_format_4(machine.fabric);
  return fits_4 ? 4 : 5;
}

Grid read_axes(const YamlReader& table, const std::vector<std::string>& names) {
  std::vector<Axis> axes;
  for (const std::string& name : names) {
    Axis axis{name, {}};
    for (const YamlReader& item : table[name].items()) {
      const double point = item.number(tiny);
      if (!axis.points.empty() && point <= axis.points.back()) item.fail(name + " must rise");
      axis.points.push_back(point);
    }
    if (axis.points.empty()) table[name].fail(name + " is empty");
    axes.push_back(std::move(axis));
  }
  return Grid(std::move(axes));
}

std::vector<YamlReader> read_cells(const YamlReader& rows, const Grid& grid) {
  const Axis& last = grid.axes().back();
  std::vector<YamlReader> cells;
  for (const YamlReader& row : rows.items()) {
    const std::vector<YamlReader> items = row.items();
    if (items.size() != last.points.size()) {
      row.fail(fmt::format("this row has {} values, but {} lists {}", items.size(), last.name,
                           last.points.size()));
    }
    std::copy(items.begin(), items.end(), std::back_inserter(cells));
  }
  if (std::ssize(cells) != grid.size()) {
    rows.fail(fmt::format("this table has {} values, but its axes call for {}", cells.size(), grid.size()));
  }
  return cells;
}

std::vector<double> read_numbers(const YamlReader& rows, const Grid& grid, double least, double most) {
  std::vector<double> numbers;
  for (const YamlReader& cell : read_cells(rows, grid)) numbers.push_back(cell.number(least, most));
  return numbers;
}

void read_if_there(const YamlReader& map, const std::string& key, double& value, double least = tiny,
                   double most = 1e300) {
  if (map.has(key)) value = map[key].number(least, most);
}

Algorithm read_algorithm(const YamlReader& yaml, Op op) {
  std::vector<std::string> names;
  for (const Algorithm algorithm : algorithms_of(op)) {
    names.emplace_back(algorithm_names[static_cast<std::size_t>(algorithm)]);
    if (same_letters(yaml.text(), names.back())) return algorithm;
  }
  yaml.fail(unknown_name("algorithm", yaml.text(), names));
}

/// Reads the table of a collective, or else that of shifts.
TimeTable read_times(const YamlReader& yaml, std::optional<Op> op) {
  const std::string first_axis = op ? "team" : "distance";
  std::vector<std::string> keys{first_axis, "bytes",      "relative_error",
                                "seconds",  "busy_share", "replayed_seconds"};
  if (op) keys.emplace_back("algorithm");
  yaml.allow_only(keys);
  TimeTable table{.grid = read_axes(yaml, {first_axis, "bytes"})};
  if (op && table.grid.axes()[0].points[0] < 2) yaml["team"].fail("a team is 2 or more");
  table.seconds = read_numbers(yaml["seconds"], table.grid, tiny, 1e300);
  table.busy = yaml.has("busy_share") ? read_numbers(yaml["busy_share"], table.grid, 0, 1)
                                      : std::vector<double>(table.grid.size(), 1.0);
  if (yaml.has("replayed_seconds"))
    table.replayed = read_numbers(yaml["replayed_seconds"], table.grid, tiny, 1e300);
  if (op && yaml.has("algorithm")) {
    for (const YamlReader& cell : read_cells(yaml["algorithm"], table.grid))
      table.algorithms.push_back(read_algorithm(cell, *op));
  }
  read_if_there(yaml, "relative_error", table.error, 0);
  return table;
}

Curve read_curve(const YamlReader& yaml) {
  yaml.allow_only({"bytes", "seconds", "relative_error", "pieces"});
  Curve curve{.bytes = read_axes(yaml, {"bytes"}).axes()[0].points};
  for (const YamlReader& item : yaml["seconds"].items()) curve.seconds.push_back(item.number(tiny));
  if (curve.seconds.size() != curve.bytes.size()) {
    yaml["seconds"].fail(
        fmt::format("this row has {} values, but bytes lists {}", curve.seconds.size(), curve.bytes.size()));
  }
  for (const YamlReader& item : yaml["pieces"].items()) {
    item.allow_only({"from_bytes", "latency_seconds", "seconds_per_byte"});
    const Piece piece{item["from_bytes"].number(0), item["latency_seconds"].number(0),
                      item["seconds_per_byte"].number(0)};
    if (!curve.empty() && piece.from_bytes <= curve.pieces.back().from_bytes)
      item.fail("from_bytes must rise");
    curve.pieces.push_back(piece);
  }
  if (curve.empty()) yaml["pieces"].fail("pieces is empty");
  read_if_there(yaml, "relative_error", curve.error, 0);
  return curve;
}

Cache read_cache(const YamlReader& yaml) {
  constexpr double longest_line = 1 << 21, most_ways = 1 << 16;
  yaml.allow_only({"name", "bytes", "line_bytes", "ways", "miss_seconds"});
  const double line_bytes = yaml["line_bytes"].number(8, longest_line);
  return {yaml["name"].text(), yaml["bytes"].number(line_bytes), static_cast<Index>(line_bytes),
          static_cast<Index>(yaml["ways"].number(0, most_ways)), yaml["miss_seconds"].number(0)};
}

void read_network(const YamlReader& yaml, Network& network) {
  std::vector<std::string> keys{"latency_seconds",         "bytes_per_second", "overlap_share",
                                "allgather_algorithm",     "eager_bytes",      "header_bytes",
                                "shared_bytes_per_second", "pingpong",         "shift",
                                "eager_travels",           "sender_share",     "burst_bytes"};
  const auto read_table = [&](const std::string& key, std::size_t op, TimeTable& table) {
    keys.push_back(key);
    if (yaml.has(key)) table = read_times(yaml[key], static_cast<Op>(op));
  };
  for (std::size_t op = 0; op < op_names.size(); ++op) {
    read_table(std::string(op_names[op]), op, network.adjacent[op]);
    read_table(fmt::format("{}_spread", op_names[op]), op, network.spread[op]);
  }
  yaml.allow_only(keys);
  read_if_there(yaml, "latency_seconds", network.latency_seconds);
  read_if_there(yaml, "bytes_per_second", network.bytes_per_second);
  read_if_there(yaml, "overlap_share", network.overlap, 0, 1);
  if (yaml.has("allgather_algorithm")) {
    const YamlReader given = yaml["allgather_algorithm"];
    network.ring_allgather = same_letters(given.text(), "ring");
    if (!network.ring_allgather && !same_letters(given.text(), "doubling"))
      given.fail(unknown_name("allgather_algorithm", given.text(), {"doubling", "ring"}));
  }
  read_if_there(yaml, "eager_bytes", network.eager_bytes, 0);
  if (yaml.has("eager_travels")) network.eager_travels = yaml["eager_travels"].flag();
  read_if_there(yaml, "sender_share", network.sender_share, 0, 1);
  read_if_there(yaml, "burst_bytes", network.burst_bytes, 0);
  read_if_there(yaml, "header_bytes", network.header_bytes, 0);
  read_if_there(yaml, "shared_bytes_per_second", network.shared_bytes_per_second, 0);
  if (yaml.has("pingpong")) network.pingpong = read_curve(yaml["pingpong"]);
  if (yaml.has("shift")) network.shift = read_times(yaml["shift"], std::nullopt);
}

RateTable read_rates(const YamlReader& yaml, const LocalKernel& kernel) {
  std::vector<std::string> keys;
  for (const Axis& axis : kernel.axes) keys.push_back(axis.name);
  // Tables have gained axes at the end, and along one that is left out the rate does not vary.
  std::vector<std::string> given = keys;
  while (given.size() > 1 && !yaml.has(given.back())) given.pop_back();
  RateTable table{.grid = read_axes(yaml, given)};
  keys.insert(keys.end(), {"relative_error", "call_seconds", "flops_per_second", "tuning"});
  yaml.allow_only(keys);
  table.flops_per_second = read_numbers(yaml["flops_per_second"], table.grid, tiny, 1e300);
  if (yaml.has("tuning")) {
    for (const YamlReader& cell : read_cells(yaml["tuning"], table.grid)) table.tuning.push_back(cell.text());
  }
  read_if_there(yaml, "relative_error", table.error, 0);
  read_if_there(yaml, "call_seconds", table.call_seconds, 0);
  return table;
}

/// The tables of a section that may have these other keys.
void read_rate_tables(const YamlReader& yaml, std::vector<std::string> keys, bool of_device,
                      Machine& machine) {
  for (const LocalKernel& kernel : local_kernels()) {
    if (kernel.is_on_device() != of_device) continue;
    keys.push_back(kernel.name);
    if (yaml.has(kernel.name)) machine.rates[kernel.name] = read_rates(yaml[kernel.name], kernel);
  }
  yaml.allow_only(keys);
}

/// Only the flop rate is required. The rate for doubles is half of it unless it is given.
void read_device(const YamlReader& yaml, Machine& machine) {
  std::vector<std::string> keys{"name"};
  for (const auto& [key, number] : device_numbers) keys.emplace_back(key);
  read_rate_tables(yaml, keys, true, machine);
  Device device{.name = yaml.has("name") ? yaml["name"].text() : "",
                .double_flops_per_second = yaml["flops_per_second"].number(tiny) / 2};
  for (const auto& [key, number] : device_numbers)
    read_if_there(yaml, key, device.*number, std::string_view(key).ends_with("_seconds") ? 0 : tiny);
  machine.device = std::move(device);
}

void read_compute(const YamlReader& yaml, Machine& machine) {
  read_rate_tables(yaml,
                   {"flops_per_second", "memory_bytes_per_second", "distant_bytes_per_second",
                    "yardstick_seconds", "shared_cores"},
                   false, machine);
  read_if_there(yaml, "flops_per_second", machine.flops_per_second);
  read_if_there(yaml, "memory_bytes_per_second", machine.memory_bytes_per_second);
  read_if_there(yaml, "distant_bytes_per_second", machine.distant_bytes_per_second);
  read_if_there(yaml, "yardstick_seconds", machine.reference_loop_seconds, 0);
  read_if_there(yaml, "shared_cores", machine.shared_cores);
}

}  // namespace

std::string write_machine(const Machine& machine) {
  std::string out = fmt::format(
      "# A catune machine profile. Times are for one operation that all ranks do at once; rates are a "
      "rank's.\n"
      "format: {}\nname: {}\ntarget: {}\ntarget_id: {}\nsource: {}\n",
      format_of(machine), in_quotes(machine.name), in_quotes(machine.target), in_quotes(machine.target_id),
      machine.source);
  if (!machine.date.empty()) out += fmt::format("date: {}\n", in_quotes(machine.date));
  if (!machine.notes.empty()) out += "notes:\n";
  for (const std::string& note : machine.notes) out += fmt::format("  - {}\n", in_quotes(note));
  out +=
      fmt::format("probed_ranks: {}\nranks_per_node: {}\nthreads: {}\nnode_memory_bytes: {:.0f}\n",
                  machine.probed_ranks, machine.ranks_per_node, machine.threads, machine.node_memory_bytes);
  write_network(out, "within_node", machine.within_node);
  write_network(out, "between_nodes", machine.between_nodes);
  out += write_fabric(machine.fabric);
  write_caches(out, machine.caches);

  out += fmt::format("\ncompute:\n  flops_per_second: {:.4g}\n  memory_bytes_per_second: {:.4g}\n",
                     machine.flops_per_second, machine.memory_bytes_per_second);
  if (machine.distant_bytes_per_second > 0)
    out += fmt::format("  distant_bytes_per_second: {:.4g}\n", machine.distant_bytes_per_second);
  if (machine.reference_loop_seconds > 0)
    out += fmt::format("  yardstick_seconds: {:.4g}\n", machine.reference_loop_seconds);
  if (machine.shared_cores > 0) out += fmt::format("  shared_cores: {:.3g}\n", machine.shared_cores);
  write_rates(out, machine, false);
  write_device(out, machine);
  return out;
}

void refuse_newer_profile(const std::string& text, const std::string& file_name) {
  std::optional<YamlReader> yaml;
  try {
    yaml = YamlReader::parse(text, file_name);
  } catch (const UsageError&) {
    return;  // A new calibration may replace a damaged profile.
  }
  if (yaml && yaml->is_mapping()) yaml->check_format(profile_format);
}

Machine read_machine(const std::string& text, const std::string& file_name) {
  const YamlReader yaml = YamlReader::open(text, file_name, profile_format);
  yaml.allow_only({"format", "name", "target", "target_id", "source", "date", "notes", "probed_ranks",
                   "ranks_per_node", "threads", "node_memory_bytes", "within_node", "between_nodes", "fabric",
                   "caches", "compute", "device"});
  Machine machine{.name = yaml["name"].text()};
  if (yaml.has("target")) machine.target = yaml["target"].text();
  if (yaml.has("target_id")) machine.target_id = yaml["target_id"].text();
  if (yaml.has("source")) machine.source = yaml["source"].text();
  for (const char* known : {"measured", "simulated", "imported", "assumed"}) {
    if (same_letters(machine.source, known)) machine.source = known;
  }
  if (yaml.has("date")) machine.date = yaml["date"].text();
  if (yaml.has("notes")) {
    for (const YamlReader& note : yaml["notes"].items()) machine.notes.push_back(note.text());
  }
  if (yaml.has("probed_ranks")) machine.probed_ranks = yaml["probed_ranks"].count(0);
  if (yaml.has("ranks_per_node")) machine.ranks_per_node = yaml["ranks_per_node"].count(1);
  if (yaml.has("threads")) machine.threads = yaml["threads"].count(1);
  read_if_there(yaml, "node_memory_bytes", machine.node_memory_bytes);
  // The sections are required, so that a file that was cut short is not taken for a whole one.
  read_network(yaml["within_node"], machine.within_node);
  read_network(yaml["between_nodes"], machine.between_nodes);
  if (yaml.has("fabric")) machine.fabric = read_fabric(yaml["fabric"]);
  if (yaml.has("caches")) {
    for (const YamlReader& item : yaml["caches"].items()) machine.caches.push_back(read_cache(item));
  }
  read_compute(yaml["compute"], machine);
  if (yaml.has("device")) read_device(yaml["device"], machine);
  if (yaml["format"].count(1) < 3) migrate_to_format_3(machine);
  return machine;
}

}  // namespace catune::model
