#include <catune/tuner/calibrate.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/error.hpp>
#include <catune/model/workload.hpp>
#include <catune/tuner/host.hpp>

namespace catune::tuner {
namespace {

using model::Network;
using model::Seconds;
using model::Settings;
using model::TimeTable;

const std::vector<double> probed_bytes{8, 512, 4096, 32768, 262144, 4194304};
constexpr Index default_simulated_ranks = 256;
/// An all-to-all among t ranks is t^2 messages, which is slow to simulate.
constexpr Index largest_all_to_all = 16;
constexpr Index shift_rounds = 4;

/// 2, then divisors of `ranks` that are at least four times apart, then the largest up to `most`.
std::vector<double> team_sizes(Index ranks, Index most) {
  std::vector<Index> all = model::divisors(ranks);
  std::erase_if(all, [&](Index size) { return size == 1 || size > most; });
  std::vector<double> sizes;
  for (const Index size : all) {
    const auto value = static_cast<double>(size);
    if (sizes.size() < 2 || value >= 4 * sizes.back() || size == all.back()) sizes.push_back(value);
  }
  return sizes;
}

/// The probes of one level of the network, which run as one job.
class Probes {
 public:
  using Take = std::function<void(const Seconds&)>;

  explicit Probes(bool simulated)
      : repetitions_(simulated ? model::Repetitions{0, 1, 1, 0} : model::Repetitions{2, 5, 51, 0.02}) {}

  /// `take` gets the time of one round.
  void add(const Settings& problem, Take take) {
    const model::Kernel& probe = model::probe_kernel();
    orders_.push_back(
        {.kernel = probe.name, .problem = with_defaults(probe.keys, problem), .repetitions = repetitions_});
    takes_.push_back(std::move(take));
  }

  /// Fills a table whose first axis is this key of the probe.
  void add_table(TimeTable& table, const Settings& problem, const std::string& key,
                 std::vector<double> points) {
    if (points.empty()) return;
    table.grid = model::Grid({{key, std::move(points)}, {"bytes", probed_bytes}});
    table.seconds.resize(table.grid.size());
    table.busy.resize(table.grid.size());
    tables_.push_back(&table);
    for (Index cell = 0; cell < table.grid.size(); ++cell) {
      Settings each = problem;
      each.set(key, static_cast<Index>(table.grid.point(cell)[0]));
      each.set("bytes", static_cast<Index>(table.grid.point(cell)[1]));
      add(each, [&table, cell](const Seconds& seconds) {
        table.seconds[cell] = seconds.total;
        table.busy[cell] = std::min((seconds.shift + seconds.collective) / seconds.total, 1.0);
      });
    }
  }

  void run(Launcher& launcher, Index ranks, const model::Machine& machine, Progress& progress) {
    const std::string task = fmt::format("probing {} ranks", ranks);
    const auto report = [&](std::size_t i, const model::Outcome& outcome, const model::Survey& /*survey*/) {
      if (!outcome.measured)
        throw std::runtime_error(
            fmt::format("the probe {} failed: {}", to_string(orders_[i].problem), outcome.failure));
      constexpr double least_seconds = 1e-9;
      Seconds seconds = outcome.measured->seconds;
      seconds.total = std::max(seconds.total, least_seconds);
      for (double* phase : {&seconds.total, &seconds.compute, &seconds.shift, &seconds.collective}) {
        *phase /= orders_[i].problem.real("rounds");
      }
      takes_[i](seconds);
      progress.step(task, static_cast<Index>(i + 1), std::ssize(orders_));
    };
    // A simulated network cannot tell whether a message has a payload.
    launcher.run(ranks, machine, orders_, report, launcher.target().simulated());
    for (TimeTable* table : tables_) finish(*table);
  }

 private:
  /// Noise only adds time, so no message is taken to be slower than a longer one.
  static void finish(TimeTable& table) {
    for (Index cell = table.grid.size() - 1; cell > 0; --cell) {
      if (cell % std::ssize(probed_bytes) != 0)
        table.seconds[cell - 1] = std::min(table.seconds[cell - 1], table.seconds[cell]);
    }
    table.error = table.grid.interpolation_error(table.seconds);
  }

  model::Repetitions repetitions_;
  std::vector<model::TrialOrder> orders_;
  std::vector<Take> takes_;
  std::vector<TimeTable*> tables_;
};

/// `apart` is how many ranks lie between a rank and the nearest one across this level.
Network probe_level(Launcher& launcher, Index ranks, Index apart, const model::Machine& machine,
                    Progress& progress) {
  Network network;
  Probes probes(launcher.target().simulated());
  const auto longest = static_cast<Index>(probed_bytes.back());

  const auto pingpong = [&](Index bytes) {
    return Settings{{"op", "pingpong"}, {"bytes", bytes}, {"distance", apart}, {"rounds", shift_rounds}};
  };
  probes.add(pingpong(8), [&](const Seconds& both_ways) { network.latency_seconds = both_ways.total / 2; });
  probes.add(pingpong(longest), [&](const Seconds& both_ways) {
    network.bytes_per_second = 2 * probed_bytes.back() / both_ways.total;
  });

  Settings shift{{"op", "shift"}, {"rounds", shift_rounds}};
  std::vector<double> distances;
  for (Index distance = 1; 2 * distance <= ranks; distance *= 2)
    distances.push_back(static_cast<double>(distance));
  probes.add_table(network.shift, shift, "distance", distances);

  double alone = 0;
  shift.set("bytes", longest);
  shift.set("distance", apart);
  probes.add(shift, [&](const Seconds& seconds) { alone = seconds.total; });
  shift.set("work_bytes", 4 * longest);
  probes.add(shift, [&](const Seconds& both) {
    network.overlap =
        std::clamp((alone + both.compute - both.total) / std::min(alone, both.compute), 0.0, 1.0);
  });

  for (std::size_t op = 0; op < model::op_names.size(); ++op) {
    const Index most = static_cast<model::Op>(op) == model::Op::alltoall ? largest_all_to_all : ranks;
    const std::string name(model::op_names[op]);
    probes.add_table(network.adjacent[op], {{"op", name}}, "team", team_sizes(ranks, most));
    if (apart > 1)
      probes.add_table(network.spread[op], {{"op", name}, {"stride", apart}}, "team",
                       team_sizes(ranks / apart, most));
  }
  probes.run(launcher, ranks, machine, progress);
  return network;
}

}  // namespace

model::Machine calibrate(Launcher& launcher, Index ranks, Progress& progress) {
  const Target& target = launcher.target();
  const model::Survey capacity = launcher.capacity();
  const Index node = capacity.ranks_per_node;
  if (ranks == 0)
    ranks = target.simulated() ? std::min(capacity.cores, std::max(default_simulated_ranks, 2 * node))
                               : capacity.cores;
  launcher.check(ranks);
  // Teams are spread over whole nodes.
  if (ranks > node && target.simulated())
    ranks = std::min(model::ceil_div(ranks, node), capacity.cores / node) * node;
  if (target.source(ranks) == model::Source::oversubscribed) {
    throw model::UsageError(
        fmt::format("{} ranks of {} threads would share cores, and such times make no profile; {} has {}",
                    ranks, target.placement().threads, target.name(), this_host().cores));
  }

  progress.step("timing the local kernels", 0, 1);
  model::Machine machine = launcher.time_local_kernels(target.simulated() ? 1 : ranks);
  progress.step("timing the local kernels", 1, 1);
  machine.name = target.name();
  machine.target = target.simulated() ? target.name() : "local";
  machine.target_id = target.id();
  machine.source = target.simulated() ? "simulated" : "measured";
  machine.probed_ranks = ranks;
  machine.ranks_per_node = node;
  machine.threads = target.placement().threads;

  if (capacity.node_memory_bytes > 0) {
    machine.node_memory_bytes = capacity.node_memory_bytes;
  } else {
    machine.notes.emplace_back("node_memory_bytes is assumed: the hosts have no property memory_bytes");
  }
  if (std::min(ranks, node) > 1) {
    machine.within_node = probe_level(launcher, std::min(ranks, node), 1, machine, progress);
  } else {
    machine.notes.emplace_back("within_node is assumed: a node had one rank");
  }
  if (ranks > node) {
    machine.between_nodes = probe_level(launcher, ranks, node, machine, progress);
  } else {
    machine.notes.emplace_back("between_nodes is assumed: the probes ran on one node");
  }
  return machine;
}

}  // namespace catune::tuner
