#include <catune/tuner/calibrate/network_probes.hpp>

#include <algorithm>
#include <set>

#include <catune/tuner/calibrate/fabric_fit.hpp>
#include <catune/tuner/calibrate/probes.hpp>
#include <catune/tuner/fit.hpp>

namespace catune::tuner {
namespace {

using model::Network;
using model::Seconds;
using model::Settings;

constexpr Index longest_probe = Index{1} << 22;
/// An all-to-all among t ranks is t^2 messages, which is slow to simulate.
constexpr Index largest_all_to_all = 16;
constexpr Index shift_rounds = 4;

/// `first` times each power of `factor`, and with `between` also half as much again as each, up to `most`.
std::set<Index> ladder(Index first, Index most, Index factor, bool between = false) {
  std::set<Index> steps;
  for (Index step = first; step <= most; step *= factor) {
    steps.insert(step);
    if (between && step + step / 2 <= most) steps.insert(step + step / 2);
  }
  return steps;
}

model::Axis axis(const std::string& name, const std::set<Index>& points) {
  return {name, std::vector<double>(points.begin(), points.end())};
}

/// One level of the network, while its probes run.
class LevelProbes {
 public:
  /// `apart` is how many ranks lie between a rank and the nearest one across this level.
  LevelProbes(Network& network, Index ranks, Index apart, Pace pace, bool simulated)
      : probes(ranks, simulated                ? model::Repetitions{0, 1, 1}
                      : pace == Pace::thorough ? model::Repetitions{3, 11, 201, 0.05}
                                               : model::Repetitions{2, 5, 51, 0.01}),
        network_(network = {}),
        ranks_(ranks),
        apart_(apart),
        thorough_(pace == Pace::thorough),
        // Each probe of a simulation is slow, and its times bend less often.
        bytes_(axis("bytes", simulated
                                 ? (thorough_ ? std::set<Index>{8, 1024, 8192, 32768, 131072, longest_probe}
                                              : std::set<Index>{8, 4096, 32768, longest_probe})
                                 : ladder(16, longest_probe, thorough_ ? 4 : 8))) {
    add_pingpongs();
    add_shifts();
    add_collectives();
  }

  void add_pingpong(Index distance, Index bytes, const std::function<void(double)>& take) {
    probes.add({{"op", "pingpong"}, {"bytes", bytes}, {"distance", distance}, {"rounds", shift_rounds}},
               [take](const Seconds& both_ways) { take(both_ways.total / 2); });
  }

  void run(Launcher& launcher, const model::Machine& machine, Progress& progress) {
    probes.run(launcher, machine, progress);
    const model::Curve& curve = network_.pingpong =
        fit_curve(network_.pingpong.bytes, network_.pingpong.seconds);
    network_.latency_seconds = curve.seconds.front();
    network_.bytes_per_second = curve.steady_bytes_per_second();
    // A handshake that took less than the two stretches of work one after the other let its sender go.
    for (const auto& [bytes, seconds] : handshakes_) {
      const double work = seconds.compute * static_cast<double>(ranks_) / 2;
      if (seconds.total - curve.at(bytes) < 1.5 * work) network_.eager_bytes = 2 * bytes - 1;
    }
  }

  Probes probes;

 private:
  void add_pingpongs() {
    for (const Index bytes : ladder(8, longest_probe, 2, thorough_)) {
      network_.pingpong.bytes.push_back(static_cast<double>(bytes));
      add_pingpong(apart_, bytes, [this](double seconds) { network_.pingpong.seconds.push_back(seconds); });
    }
    for (const Index bytes : ladder(64, longest_probe / 16, 2)) {
      probes.add(
          {{"op", "handshake"}, {"bytes", bytes}, {"distance", apart_}, {"work_bytes", 4 * longest_probe}},
          [this, bytes](const Seconds& seconds) { handshakes_.emplace_back(bytes, seconds); });
    }
  }

  void add_shifts() {
    std::set<Index> distances = ladder(1, ranks_ / 2, 2, thorough_);
    distances.merge(ladder(apart_, ranks_ / 2, 2, true));
    Settings shift{{"op", "shift"}, {"rounds", shift_rounds}};
    probes.add_table(network_.shift, shift, axis("distance", distances), bytes_);

    shift.set("bytes", longest_probe);
    shift.set("distance", apart_);
    shift.set("work_bytes", Index{0});
    probes.add(shift, [this](const Seconds& seconds) { shift_alone_ = seconds.total; });
    shift.set("work_bytes", 4 * longest_probe);
    probes.add(shift, [this](const Seconds& both) {
      const double hidden = shift_alone_ + both.compute - both.total;
      network_.overlap = std::clamp(hidden / std::min(shift_alone_, both.compute), 0.0, 1.0);
    });
  }

  model::Axis teams(Index most) const {
    std::set<Index> sizes = ladder(2, most, thorough_ ? 2 : 4);
    sizes.merge(ladder(thorough_ ? 3 : 6, most, thorough_ ? 2 : most + 2));
    if (most > 1) sizes.insert(most);
    return axis("team", sizes);
  }

  void add_collectives() {
    for (std::size_t op = 0; op < model::op_names.size(); ++op) {
      const Index most = static_cast<model::Op>(op) == model::Op::alltoall ? largest_all_to_all : ranks_;
      const std::string name(model::op_names[op]);
      // An all-to-all needs a word for each member.
      model::Axis bytes = bytes_;
      if (static_cast<model::Op>(op) == model::Op::alltoall) {
        std::erase_if(bytes.points, [](double size) { return size <= 8 * largest_all_to_all; });
        bytes.points.insert(bytes.points.begin(), 8 * largest_all_to_all);
      }
      probes.add_table(network_.adjacent[op], {{"op", name}}, teams(std::min(ranks_, most)), bytes);
      if (apart_ > 1) {
        probes.add_table(network_.spread[op], {{"op", name}, {"stride", apart_}},
                         teams(std::min(ranks_ / apart_, most)), bytes);
      }
    }
  }

  Network& network_;
  Index ranks_;
  Index apart_;
  bool thorough_;
  model::Axis bytes_;
  double shift_alone_ = 0;
  std::vector<std::pair<double, Seconds>> handshakes_;
};

/// How many more bytes would explain why short messages on busy links took longer than their replays.
double header_bytes(const Network& network) {
  const model::TimeTable& shift = network.shift;
  const std::vector<double>& bytes = shift.grid.axes().back().points;
  std::vector<double> guesses;
  for (std::size_t first = 0; first < shift.seconds.size(); first += bytes.size()) {
    const double alone = 1 / network.bytes_per_second;
    const double crowded = shift.seconds[first + bytes.size() - 1] / bytes.back();
    if (crowded > 3 * alone)
      guesses.push_back((shift.seconds[first] - shift.replayed[first]) / (crowded - alone));
  }
  std::sort(guesses.begin(), guesses.end());
  return guesses.empty() ? 0 : std::max(guesses[guesses.size() / 2], 0.0);
}

}  // namespace

void probe_node(Launcher& launcher, Index ranks, Pace pace, model::Machine& machine, Progress& progress) {
  const model::Machine so_far = machine;  // NOLINT(performance-unnecessary-copy-initialization)
  Network& network = machine.within_node;
  LevelProbes level(network, ranks, 1, pace, launcher.target().simulated());
  level.run(launcher, so_far, progress);

  const model::Axis& bytes = network.shift.grid.axes().back();
  const double each = bytes.points.back() / network.shift.seconds[bytes.points.size() - 1];
  if (each < 0.95 * network.bytes_per_second)
    network.shared_bytes_per_second = each * static_cast<double>(ranks);
  level.probes.replay(machine);
}

void probe_cluster(Launcher& launcher, Pace pace, model::Machine& machine, Progress& progress) {
  constexpr Index every_node_to = 64;
  const model::Machine so_far = machine;  // NOLINT(performance-unnecessary-copy-initialization)
  const Index apart = machine.ranks_per_node;
  LevelProbes level(machine.between_nodes, machine.probed_ranks, apart, pace, launcher.target().simulated());
  std::vector<Latency> latencies;
  for (Index node = 1; node < machine.probed_ranks / apart; node += 1 + node / every_node_to)
    level.add_pingpong(node * apart, 8, [&, node](double seconds) { latencies.push_back({node, seconds}); });
  level.run(launcher, so_far, progress);
  fit_fabric(machine, latencies);
  level.probes.replay(machine, &machine.between_nodes.shift);
  machine.between_nodes.header_bytes = header_bytes(machine.between_nodes);
  level.probes.replay(machine);
}

}  // namespace catune::tuner
