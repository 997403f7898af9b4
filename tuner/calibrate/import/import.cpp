#include <catune/tuner/calibrate/import/import.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include <catune/model/pricing/cost.hpp>
#include <catune/tuner/calibrate/fit.hpp>
#include <catune/tuner/calibrate/import/tables.hpp>
#include <catune/tuner/calibrate/vectors.hpp>
#include <catune/tuner/statistics.hpp>

namespace catune::tuner {
namespace {

using formats::Benchmark;
using formats::BenchmarkRow;
using model::format_bytes;
using model::Index;
using model::Machine;
using model::Network;
using model::Op;
using ImportNotes = std::vector<std::string>;

/// In the order of model::op_names.
constexpr std::array<Benchmark, model::op_names.size()> collectives{
    Benchmark::broadcast, Benchmark::reduce,    Benchmark::allreduce,
    Benchmark::gather,    Benchmark::allgather, Benchmark::alltoall};

/// Readings that end below this size show a latency, but not what a longer message costs.
constexpr double least_reach_bytes = 32768;

bool shows_bandwidth(const Readings& readings) {
  return readings.size() > 1 && readings.back().bytes >= least_reach_bytes;
}

/// Builds one level of a profile's network.
class LevelBuilder {
 public:
  LevelBuilder(std::string name, const LevelReadings& level, const Machine& base, ImportNotes& notes)
      : name_(std::move(name)), level_(level), base_name_(base.name), notes_(notes) {}

  /// `inner` is the level inside this one, whose teams also occur on this one.
  Network build(const Network& assumed, const LevelReadings& inner) {
    if (level_.runs.empty()) {
      notes_.push_back(fmt::format("{} is that of {}: no file measures it", name_, base_name_));
      return assumed;
    }
    network_ = {.latency_seconds = assumed.latency_seconds,
                .bytes_per_second = assumed.bytes_per_second,
                .overlap = assumed.overlap,
                .ring_allgather = assumed.ring_allgather};
    find_latency();
    find_bandwidth();
    add_pingpong();
    add_shift();
    std::vector<std::string_view> missing;
    if (network_.shift.grid.empty()) missing.emplace_back("shift");
    for (std::size_t op = 0; op < collectives.size(); ++op) {
      add_collective(op, inner.of(collectives[op]));
      if (network_.adjacent[op].grid.empty()) missing.push_back(model::op_names[op]);
    }
    if (!missing.empty()) note("{} priced from latency and bandwidth alone", fmt::join(missing, ", "));
    return network_;
  }

 private:
  template <class... Arguments>
  void note(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    notes_.push_back(name_ + ": " + fmt::format(format, std::forward<Arguments>(arguments)...));
  }

  /// The run on the fewest ranks, which disturb each other least; null if there is none.
  const Readings* quietest(Benchmark kind) const {
    return level_.of(kind).empty() ? nullptr : &level_.of(kind).begin()->second;
  }

  void find_latency() {
    constexpr double short_bytes = 64;
    for (const Benchmark kind : {Benchmark::pingpong, Benchmark::shift}) {
      const Readings* readings = quietest(kind);
      if (readings == nullptr || readings->front().bytes > short_bytes) continue;
      std::vector<double> times;
      for (const BenchmarkRow& row : *readings) {
        if (row.bytes <= short_bytes) times.push_back(row.seconds);
      }
      network_.latency_seconds = median_of(std::move(times));
      if (kind == Benchmark::shift) note("the latency is that of Sendrecv, for want of a ping-pong");
      return;
    }
    note("the latency is that of {}, for want of a ping-pong of short messages", base_name_);
  }

  /// A shift loads a link both ways, so the bidirectional benchmark is preferred.
  void find_bandwidth() {
    const auto rate = [](const BenchmarkRow& row) { return row.bytes / row.seconds; };
    for (const Benchmark kind :
         {Benchmark::two_way_stream, Benchmark::stream, Benchmark::pingpong, Benchmark::shift}) {
      const Readings* readings = quietest(kind);
      if (readings == nullptr || readings->back().bytes < least_reach_bytes) continue;
      if (kind != Benchmark::shift) {
        network_.bytes_per_second = rate(readings->back());
      } else {  // Its longest messages are held up by the memory that a node's ranks share.
        network_.bytes_per_second = rate(std::ranges::max(*readings, {}, rate));
        note("the bandwidth is the best of Sendrecv, for want of a ping-pong");
      }
      return;
    }
    note("the bandwidth is that of {}, for want of a ping-pong of {} or more", base_name_,
         format_bytes(least_reach_bytes));
  }

  void add_pingpong() {
    const Readings* readings = quietest(Benchmark::pingpong);
    if (readings == nullptr || !shows_bandwidth(*readings)) return;
    network_.pingpong = fit_curve(transformed(*readings, &BenchmarkRow::bytes),
                                  transformed(*readings, &BenchmarkRow::seconds));
  }

  /// The table has no axis of ranks. It takes the largest run, as calibration does; the others give its
  /// error.
  void add_shift() {
    const ByRanks& runs = level_.of(Benchmark::shift);
    if (runs.empty()) return;
    const auto most =
        std::find_if(runs.rbegin(), runs.rend(), [](const auto& run) { return shows_bandwidth(run.second); });
    if (most == runs.rend()) return note_too_short("shift");
    network_.shift = tabulate("distance", {{1, most->second}});
    double apart = 0;
    for (const auto& [ranks, readings] : runs) apart = std::max(apart, disagreement(readings, most->second));
    network_.shift.error = std::max(network_.shift.error, apart / (1 + apart));  // of the longer time
    note("shift is Sendrecv on {} ranks, which goes a distance of 1 only{}", most->first,
         runs.size() > 1 ? fmt::format("; other rank counts differ by a factor of up to {:.2g}", 1 + apart)
                         : "");
  }

  void add_collective(std::size_t op, const ByRanks& inner) {
    ByRanks runs = level_.of(collectives[op]);
    if (runs.empty()) return;
    if (std::ranges::none_of(runs, [](const auto& run) { return shows_bandwidth(run.second); }))
      return note_too_short(model::op_names[op]);
    runs.insert(inner.begin(), inner.end());
    network_.adjacent[op] = tabulate("team", runs);

    std::vector<std::string> short_rows;
    for (const auto& [ranks, readings] : runs) {
      if (readings.back().bytes < network_.adjacent[op].grid.axes()[1].points.back())
        short_rows.push_back(fmt::format("{} ranks above {}", ranks, format_bytes(readings.back().bytes)));
    }
    if (!short_rows.empty())
      note("{} on {} grows as on the nearest rank count", model::op_names[op], fmt::join(short_rows, ", "));
  }

  void note_too_short(std::string_view what) {
    note("{} is left out: it needs two sizes, one of {} or more", what, format_bytes(least_reach_bytes));
  }

  std::string name_;
  const LevelReadings& level_;
  const std::string& base_name_;
  ImportNotes& notes_;
  Network network_;
};

void add_networks(Machine& machine, const ImportedReadings& imported, const Machine& base) {
  machine.within_node =
      LevelBuilder("within_node", imported.within, base, machine.notes).build(base.within_node, {});
  machine.between_nodes = LevelBuilder("between_nodes", imported.between, base, machine.notes)
                              .build(base.between_nodes, imported.within);
}

/// Builds the networks again without each rank count in turn, and predicts that count as `predict` would.
LeaveOneOut leave_one_out(const ImportedReadings& imported, Op op, Index node, const Machine& base) {
  const Benchmark kind = collectives[static_cast<std::size_t>(op)];
  LeaveOneOut check{op};
  for (const auto level : {&ImportedReadings::within, &ImportedReadings::between}) {
    for (const auto& [ranks, readings] : (imported.*level).of(kind)) {
      ImportedReadings rest = imported;
      std::map<Benchmark, ByRanks>& runs = (rest.*level).runs;
      runs[kind].erase(ranks);
      if (runs[kind].empty()) runs.erase(kind);
      Machine machine{.source = "imported", .ranks_per_node = node};
      add_networks(machine, rest, base);
      for (const BenchmarkRow& row : readings) {
        const double predicted = collective_time(machine, ranks, op, {.size = ranks}, row.bytes).seconds;
        check.errors[ranks].push_back(predicted / row.seconds - 1);
      }
    }
  }
  return check;
}

void record(Machine& machine, const LeaveOneOut& check) {
  const auto op = static_cast<std::size_t>(check.op);
  for (Network* network : {&machine.within_node, &machine.between_nodes}) {
    model::TimeTable& table = network->adjacent[op];
    if (!table.grid.empty()) table.error = std::max(table.error, check.quantile(0.5, true));
  }
  machine.notes.push_back(fmt::format(
      "{}, leaving out each of {} rank counts in turn: median error {:.0f}%, 90th percentile "
      "{:.0f}%; for the inner counts alone, {:.0f}% and {:.0f}%",
      model::op_names[op], check.errors.size(), 100 * check.quantile(0.5), 100 * check.quantile(0.9),
      100 * check.quantile(0.5, true), 100 * check.quantile(0.9, true)));
}

void note_assumptions(Machine& machine, const ImportedReadings& imported, const Machine& base) {
  const auto has_teams = [](const LevelReadings& level) {
    return std::ranges::any_of(level.runs, [](const auto& run) { return !is_pairwise(run.first); });
  };
  if (has_teams(imported.within) || has_teams(imported.between)) {
    machine.notes.push_back(fmt::format(
        "assumed: ranks filled each node of {} in turn, and teams that run at once do not slow each other",
        machine.ranks_per_node));
  }
  if (!imported.between.runs.empty())
    machine.notes.emplace_back("assumed: a node's ranks share one link, and nothing else limits the network");
  machine.notes.push_back(fmt::format(
      "assumed: compute rates, threads, node_memory_bytes and overlap_share are those of {}", base.name));
  if (!imported.within.of(Benchmark::pingpong).empty() && !imported.between.of(Benchmark::pingpong).empty() &&
      machine.within_node.latency_seconds > machine.between_nodes.latency_seconds) {
    machine.notes.emplace_back("implausible: the latency is higher within a node than between; check link=");
  }
}

}  // namespace

double LeaveOneOut::quantile(double share, bool inner_only) const {
  std::vector<double> magnitudes;
  for (const auto& [ranks, row] : errors) {
    if (inner_only && (ranks == errors.begin()->first || ranks == errors.rbegin()->first)) continue;
    for (const double error : row) magnitudes.push_back(std::abs(error));
  }
  return quantile_of(std::move(magnitudes), share);
}

Import import_machine(const ImportRequest& request, const Machine& base) {
  require_answers(request);
  Import result{base};
  Machine& machine = result.machine;
  machine.name = machine.source = "imported";
  machine.target = machine.target_id = machine.date = "";
  machine.shared_cores = 0;
  machine.notes.clear();
  machine.ranks_per_node = request.ranks_per_node;

  const ImportedReadings imported = sort_readings(request, machine.notes);
  machine.probed_ranks = imported.most_ranks;
  if (!imported.between.runs.empty()) machine.fabric = {};
  add_networks(machine, imported, base);
  note_assumptions(machine, imported, base);

  for (std::size_t op = 0; op < collectives.size(); ++op) {
    if (imported.within.of(collectives[op]).size() + imported.between.of(collectives[op]).size() < 3)
      continue;
    result.checks.push_back(leave_one_out(imported, static_cast<Op>(op), request.ranks_per_node, base));
    record(machine, result.checks.back());
  }
  return result;
}

}  // namespace catune::tuner
