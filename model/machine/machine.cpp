#include <catune/model/machine/machine.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

#include <catune/model/machine/team_growth.hpp>

namespace catune::model {
namespace {

/// The relative error that is granted to a figure that nobody measured.
constexpr double assumed_error = 1;

StepTime look_up(const TimeTable& table, double first, double bytes) {
  const std::array<double, 2> point{first, bytes};
  const Grid::Stencil stencil = table.grid.around(point);
  // Far beyond the last size, noise in the last two readings must not make a longer message quicker.
  const double seconds = bytes > table.grid.axes()[1].points.back()
                             ? std::max(stencil.apply(table.seconds), table.seconds[stencil.nearest])
                             : stencil.apply(table.seconds);
  StepTime time{seconds, table.busy[stencil.nearest], table.error, stencil.beyond};
  if (!table.replayed.empty()) {
    const std::array<double, 2> probed{first, std::min(bytes, table.grid.axes()[1].points.back())};
    const Grid::Stencil inside = stencil.beyond ? table.grid.around(probed) : stencil;
    time.slowdown = inside.apply(table.seconds) / inside.apply(table.replayed);
  }
  // A library changes its algorithm for teams far larger than were probed.
  if (const std::vector<Axis>& axes = table.grid.axes();
      !table.algorithms.empty() && first < 2 * axes[0].points.back()) {
    const auto floor = [](const Axis& axis, double x) {
      return std::max<Index>(std::ranges::upper_bound(axis.points, x) - axis.points.begin() - 1, 0);
    };
    time.algorithm =
        table.algorithms[floor(axes[0], first) * std::ssize(axes[1].points) + floor(axes[1], bytes)];
  }
  return time;
}

/// What a collective takes: latencies in a row, and how many times its buffer passes a link meanwhile.
struct CriticalPath {
  double latencies = 0;
  double buffers = 0;
};

/// The usual algorithms: a binomial tree, or doubling where the buffer is made of the members' parts.
CriticalPath critical_path_of(const Network& network, Op op, Index size) {
  const auto depth = static_cast<double>(tree_depth(size));
  const auto others = static_cast<double>(size - 1);
  const double parts = others / static_cast<double>(size);
  switch (op) {
    case Op::gather: return {depth, parts};
    case Op::allgather: return {network.ring_allgather ? others : depth, parts};
    case Op::alltoall: return {others, parts};
    default: return {depth, depth};
  }
}

double textbook_seconds(const Network& network, Op op, Index size, double bytes) {
  const CriticalPath path = critical_path_of(network, op, size);
  return path.latencies * network.latency_seconds + path.buffers * bytes / network.bytes_per_second;
}

StepTime team_time(const Network& network, const TimeTable& table, Op op, Index size, double bytes) {
  if (table.grid.empty()) return {textbook_seconds(network, op, size, bytes), 1, assumed_error, true};
  StepTime time = look_up(table, static_cast<double>(size), bytes);
  const std::vector<double>& teams = table.grid.axes()[0].points;
  const Index probed = std::clamp(size, static_cast<Index>(teams.front()), static_cast<Index>(teams.back()));
  if (probed == size) return time;
  // Latency and transfer scale differently with the team. The table's shortest message tells them apart.
  const double shortest = table.grid.axes()[1].points.front();
  const double latency =
      std::min(look_up(table, static_cast<double>(probed), shortest).seconds, time.seconds);
  const CriticalPath wanted = critical_path_of(network, op, size),
                     known = critical_path_of(network, op, probed);
  time.seconds = latency * wanted.latencies / known.latencies +
                 (time.seconds - latency) * wanted.buffers / known.buffers;
  time.extrapolated = true;
  return time;
}

/// Benchmarks of a real machine show how its library scales, so beyond them that trend comes before the usual
/// algorithm's.
StepTime benchmarked_time(const Machine& machine, Op op, Index size, double bytes) {
  const Network& network = machine.between_nodes;
  const TimeTable& table = network.adjacent[static_cast<std::size_t>(op)];
  StepTime time = team_time(network, table, op, size, bytes);
  if (table.grid.empty() || machine.source != "imported") return time;
  const auto largest = static_cast<Index>(table.grid.axes()[0].points.back());
  if (size <= largest) return time;
  const Index reached = std::min(size, team_growth_reach * largest);
  const std::optional<StepTime> grown = grown_time(table, op, machine.ranks_per_node, reached, bytes);
  if (!grown) return time;
  time.seconds *= grown->seconds / team_time(network, table, op, reached, bytes).seconds;
  time.error = grown->error;
  return time;
}

/// What leaves a node when each rank sends this much to one that is so far `apart`.
double leaving_bytes(const Machine& machine, Index apart, double bytes) {
  return static_cast<double>(std::min(apart, machine.ranks_per_node)) * bytes;
}

double device_seconds(const Machine& machine, const DeviceUse& use) {
  static const Device assumed;
  const Device& device = machine.device ? *machine.device : assumed;
  return use.launches * device.launch_seconds + use.transfers * device.transfer_seconds +
         use.transferred_bytes / device.transfer_bytes_per_second +
         use.streamed_bytes / device.memory_bytes_per_second;
}

/// A device that the profile lacks is no faster than a rank's cores.
double flat_rate(const Machine& machine, const LocalKernel* kernel) {
  if (kernel == nullptr || !kernel->is_on_device() || !machine.device) return machine.flops_per_second;
  return kernel->processor == Processor::device_in_single ? machine.device->flops_per_second
                                                          : machine.device->double_flops_per_second;
}

}  // namespace

double Curve::at(double message_bytes) const {
  const Piece& piece = *std::find_if(pieces.rbegin(), pieces.rend() - 1,
                                     [&](const Piece& each) { return each.from_bytes <= message_bytes; });
  return piece.latency_seconds + piece.seconds_per_byte * message_bytes;
}

double Curve::steady_bytes_per_second() const {
  return 1 / std::max(pieces.back().seconds_per_byte, seconds.back() / bytes.back() / 2);
}

double Machine::rank_memory_bytes(Index ranks) const {
  return node_memory_bytes / static_cast<double>(std::min(ranks, ranks_per_node));
}

Index ring_distance(Index from, Index to, Index ranks) {
  const Index apart = std::abs(from - to);
  return std::min(apart, ranks - apart);
}

Team on_cores(Team team, const Schedule& schedule) {
  const Index last = std::min(team.first + (team.size - 1) * team.stride, schedule.ranks() - 1);
  if (schedule.core(team.first) != team.first || schedule.core(last) != last)
    team.stride =
        std::max<Index>(std::abs(schedule.core(last) - schedule.core(team.first)) / (team.size - 1), 1);
  return team;
}

double quiet_seconds(const Network& network, double bytes) {
  return network.pingpong.empty() ? network.latency_seconds + bytes / network.bytes_per_second
                                  : network.pingpong.at(bytes);
}

const Network& outer_network(const Machine& machine, Index ranks) {
  return ranks <= machine.ranks_per_node ? machine.within_node : machine.between_nodes;
}

bool has_link_bandwidth(const Machine& machine) {
  const Network& network = machine.between_nodes;
  const auto filled = [](const TimeTable& table) { return !table.grid.empty(); };
  return machine.ranks_per_node > 1 && (!network.pingpong.empty() || filled(network.shift) ||
                                        std::ranges::any_of(network.adjacent, filled));
}

StepTime shift_time(const Machine& machine, Index ranks, Index distance, double bytes) {
  const Network& network = outer_network(machine, ranks);
  const bool has_table = !network.shift.grid.empty();
  StepTime time = has_table ? look_up(network.shift, static_cast<double>(distance), bytes)
                            : StepTime{quiet_seconds(network, bytes), 1, assumed_error, true};
  // Where no probe had so many of a node's ranks send across its link, that link sets a floor.
  const double probed = has_table ? network.shift.grid.axes()[0].points.back() : 0;
  if (static_cast<double>(std::min(distance, machine.ranks_per_node)) > probed &&
      ranks > machine.ranks_per_node && has_link_bandwidth(machine)) {
    time.seconds = std::max(time.seconds, quiet_seconds(network, leaving_bytes(machine, distance, bytes)));
  }
  return time;
}

StepTime collective_time(const Machine& machine, Index ranks, Op op, const Team& team, double bytes) {
  const auto kind = static_cast<std::size_t>(op);
  const Index node = machine.ranks_per_node;
  if (ranks <= node || node % (team.stride * team.size) == 0) {
    return team_time(machine.within_node, machine.within_node.adjacent[kind], op, team.size, bytes);
  }
  const Network& network = machine.between_nodes;
  const StepTime near = benchmarked_time(machine, op, team.size, bytes);
  if (team.stride == 1) return near;
  if (network.spread[kind].grid.empty()) {
    if (!has_link_bandwidth(machine)) return near;
    // Teams that interleave share each node's link, which sets a floor.
    const Index nodes = std::min(team.size, ceil_div(team.size * team.stride, node));
    const double floor = textbook_seconds(network, op, nodes, leaving_bytes(machine, team.stride, bytes));
    return {std::max(near.seconds, floor), near.busy, near.error, true, near.slowdown, near.algorithm};
  }

  StepTime time = team_time(network, network.spread[kind], op, team.size, bytes);
  if (team.stride < node) {
    const double t = std::log(static_cast<double>(team.stride)) / std::log(static_cast<double>(node));
    time.seconds = near.seconds * std::pow(time.seconds / near.seconds, t);
    time.busy = std::lerp(near.busy, time.busy, t);
    time.slowdown = std::lerp(near.slowdown, time.slowdown, t);
    if (t < 0.5) time.algorithm = near.algorithm;
  }
  return time;
}

const std::vector<Cache>& caches_of(const Machine& machine) {
  static const std::vector<Cache> assumed = assumed_caches();
  return machine.caches.empty() ? assumed : machine.caches;
}

std::string tuning_at(const Machine& machine, const LocalKernel& kernel, std::span<const double> shape) {
  const auto found = machine.rates.find(kernel.name);
  if (found == machine.rates.end() || found->second.tuning.empty()) return "";
  return found->second.tuning[found->second.grid.around(shape).nearest];
}

StepTime work_time(const Machine& machine, const Load& load) {
  // Finding a task's blocks takes about as long as the quickest call of all.
  double overhead = machine.rates.empty() ? 0 : std::numeric_limits<double>::max();
  for (const auto& [name, table] : machine.rates) overhead = std::min(overhead, table.call_seconds);
  const double uncached = uncached_share(caches_of(machine), load.working_set_bytes);
  overhead += (1 - uncached) * load.streamed_bytes / machine.memory_bytes_per_second;
  overhead += uncached * (load.streamed_bytes + load.touched_bytes) /
              (machine.distant_bytes_per_second > 0 ? machine.distant_bytes_per_second
                                                    : machine.memory_bytes_per_second);
  if (load.accesses != nullptr) {
    for (const Cache& cache : caches_of(machine))
      overhead += cache.miss_seconds * load.accesses->misses(cache).irregular;
  }
  if (load.device != DeviceUse{}) overhead += device_seconds(machine, load.device);
  if (load.shared != nullptr) {
    StepTime time = load.shared->time(machine);
    time.seconds += overhead;
    return time;
  }
  const double flops = (load.flops + load.operations) / load.flops_at_once;
  if (flops == 0) return {.seconds = overhead};
  const auto table_of = [&](const LocalKernel* kernel) {
    return kernel != nullptr ? machine.rates.find(kernel->name) : machine.rates.end();
  };
  auto found = table_of(load.kernel);
  if (found == machine.rates.end() && load.kernel != nullptr) found = table_of(load.kernel->fallback);
  if (found == machine.rates.end()) {
    return {overhead + flops / flat_rate(machine, load.kernel), 1, assumed_error, true};
  }
  const RateTable& table = found->second;
  double computing = 0;
  double rest = 1;
  bool is_beyond = false;
  const auto add = [&](const RateTable& rates, double share) {
    const Grid::Stencil stencil = rates.grid.around(load.shape);
    for (int corner = 0; corner < stencil.size; ++corner)
      computing += share * stencil.weights[corner] * flops / rates.flops_per_second[stencil.cells[corner]];
    is_beyond |= stencil.beyond && share >= 0.5;
    rest -= share;
  };
  for (const RateShare& other : load.others) {
    if (other.share == 0) continue;
    if (const auto own = table_of(other.kernel); own != machine.rates.end()) add(own->second, other.share);
  }
  if (rest > 0) add(table, rest);
  return {overhead + std::max(computing, table.call_seconds), 1, table.error, is_beyond};
}

}  // namespace catune::model
