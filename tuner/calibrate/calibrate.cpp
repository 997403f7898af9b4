#include <catune/tuner/calibrate/calibrate.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/error.hpp>
#include <catune/tuner/calibrate/cache_fit.hpp>
#include <catune/tuner/calibrate/network_probes.hpp>

namespace catune::tuner {
namespace {

constexpr Index default_simulated_ranks = 256;
/// Over all shapes of the local kernels, so that a slow spell of the machine spoils only one reading of each.
constexpr Index thorough_passes = 3;

Index default_ranks(const Target& target, const model::Survey& capacity) {
  const Index node = capacity.ranks_per_node;
  if (target.simulated()) return std::min(capacity.cores, std::max(default_simulated_ranks, 2 * node));
  if (target.nodes().held) return capacity.cores;
  // A job that is to calibrate before it tunes needs no more nodes for that.
  const Demand* demand = target.placement().demand;
  return std::min(capacity.cores, node * (demand != nullptr && demand->nodes > 0 ? demand->nodes : 2));
}

void require_own_cores(const Launcher& launcher, Index ranks) {
  if (const std::string sharing = launcher.sharing(ranks); !sharing.empty())
    throw model::UsageError(sharing + ", and such times make no profile");
}

}  // namespace

model::Machine calibrate(Launcher& launcher, const CalibrationRequest& request, Progress& progress) {
  Index ranks = request.ranks;
  const Pace pace = request.pace;
  const Target& target = launcher.target();
  const model::Survey capacity = launcher.capacity();
  const Index node = capacity.ranks_per_node;
  if (ranks == 0) ranks = default_ranks(target, capacity);
  launcher.check(ranks);
  if (target.source(ranks) == model::Source::oversubscribed) {
    throw model::UsageError(fmt::format(
        "{} ranks of {} threads would share cores, and such times make no profile; {} has room for {}", ranks,
        target.placement().threads, target.name(), capacity.cores));
  }
  // Teams are spread over whole nodes.
  if (ranks > node) ranks = std::min(model::ceil_div(ranks, node), capacity.cores / node) * node;

  const Index busy_ranks = target.simulated() ? 1 : std::min(ranks, node);
  progress.step("timing the local kernels", 0, 1);
  model::Machine machine = launcher.time_local_kernels(busy_ranks, pace == Pace::quick ? 1 : thorough_passes,
                                                       request.local_kernels);
  progress.step("timing the local kernels", 1, 1);
  require_own_cores(launcher, busy_ranks);
  if (machine.rates.contains(model::cache_probe))
    machine.caches = fit_caches(machine.rates.at(model::cache_probe));
  machine.name = target.name();
  machine.target = target.is_local() ? "local" : target.name();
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
    probe_node(launcher, std::min(ranks, node), pace, machine, progress);
  } else {
    machine.notes.emplace_back("within_node is assumed: a node had one rank");
  }
  if (ranks > node) {
    probe_cluster(launcher, pace, machine, progress);
    require_own_cores(launcher, ranks);
  } else {
    machine.notes.emplace_back("between_nodes is assumed: the probes ran on one node");
  }
  return machine;
}

CalibrationEstimate estimate_calibration(Launcher& launcher, const CalibrationRequest& request,
                                         const model::Machine& guess) {
  const model::Survey capacity = launcher.capacity();
  const Index ranks = request.ranks > 0 ? request.ranks : default_ranks(launcher.target(), capacity);
  const Index probes = 200 + 20 * ranks;
  return {probes, static_cast<double>(probes) * quiet_seconds(guess.between_nodes, 1 << 22),
          model::ceil_div(ranks, capacity.ranks_per_node)};
}

}  // namespace catune::tuner
