#include <catune/model/machine/scaled_network.hpp>

#include <algorithm>

namespace catune::model {
namespace {

struct Scaling {
  double latency = 1;
  double bandwidth = 1;

  /// Rows of times by rising size.
  void apply(std::vector<double>& seconds, std::size_t row_length) const {
    double shortest = 0;
    for (std::size_t i = 0; i < seconds.size(); ++i) {
      if (i % row_length == 0) shortest = seconds[i];
      const double fixed = std::min(shortest, seconds[i]);
      seconds[i] = latency * fixed + (seconds[i] - fixed) / bandwidth;
    }
  }

  void apply(TimeTable& table) const {
    if (table.grid.empty()) return;
    apply(table.seconds, table.grid.axes().back().points.size());
    apply(table.replayed, table.grid.axes().back().points.size());
  }

  void apply(Network& network) const {
    network.latency_seconds *= latency;
    network.bytes_per_second *= bandwidth;
    network.shared_bytes_per_second *= bandwidth;
    apply(network.shift);
    for (TimeTable& table : network.adjacent) apply(table);
    for (TimeTable& table : network.spread) apply(table);
    apply(network.pingpong.seconds, network.pingpong.seconds.size());
    for (Piece& piece : network.pingpong.pieces) {
      piece.latency_seconds *= latency;
      piece.seconds_per_byte /= bandwidth;
    }
  }

  void apply(Fabric& fabric) const {
    for (Level& level : fabric.levels) {
      level.hop_seconds *= latency;
      level.bytes_per_second *= bandwidth;
    }
    for (Congestion& limit : fabric.congestion) limit.onset_bytes_per_second *= bandwidth;
    for (HostSite& site : fabric.sites) site.bytes_per_second *= bandwidth;
    for (Uplink& uplink : fabric.odd_uplinks) uplink.bytes_per_second *= bandwidth;
  }
};

}  // namespace

Machine with_scaled_network(Machine machine, double latency_factor, double bandwidth_factor) {
  const Scaling scaling{latency_factor, bandwidth_factor};
  scaling.apply(machine.within_node);
  scaling.apply(machine.between_nodes);
  scaling.apply(machine.fabric);
  return machine;
}

}  // namespace catune::model
