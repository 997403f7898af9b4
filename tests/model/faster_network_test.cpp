// No plan is priced as slower because a figure of the network has been made faster.
#include <cmath>
#include <functional>

#include <catune/model/machine/scaled_network.hpp>
#include <catune/model/pricing/price.hpp>
#include <catune/model/random.hpp>

#include "support/catch.hpp"
#include "support/inputs.hpp"

using namespace catune::model;
using catune::test::Stated;

namespace {

class Draws {
 public:
  explicit Draws(std::uint64_t seed) : seed_(seed) {}

  /// Even in the logarithm.
  double between(double low, double high) {
    return low * std::pow(high / low, unit_real(mix(seed_, count_++)));
  }
  Index below(Index count) { return static_cast<Index>(mix(seed_, count_++) % count); }

 private:
  std::uint64_t seed_;
  std::uint64_t count_ = 0;
};

/// Only a latency and a bandwidth, as in a preset; tables too, as from an import; or a fitted network.
enum class Profile { preset, tables, fitted };

TimeTable drawn_table(const std::string& axis, double size, const Network& network, Profile profile,
                      Draws& draws) {
  TimeTable table{Grid({{axis, {size}}, {"bytes", {16, 4096, 0x1p20}}})};
  const double latency = network.latency_seconds * draws.between(0.5, 4);
  const double rate = network.bytes_per_second * draws.between(0.2, 1.5);
  for (const double bytes : table.grid.axes()[1].points) {
    table.seconds.push_back(latency + bytes / rate);
    table.busy.push_back(1);
    if (profile == Profile::fitted) table.replayed.push_back(table.seconds.back() * draws.between(0.8, 1.25));
  }
  return table;
}

Network drawn_network(double latency, double rate, Profile profile, Draws& draws) {
  Network network{.latency_seconds = latency, .bytes_per_second = rate, .overlap = draws.below(3) / 2.0};
  if (profile == Profile::preset) return network;
  network.shift = drawn_table("distance", 1, network, profile, draws);
  for (TimeTable& table : network.adjacent) table = drawn_table("team", 2, network, profile, draws);
  if (profile == Profile::tables) return network;
  network.pingpong = {.bytes = {8, 0x1p22},
                      .pieces = {{0, latency, draws.between(0.5, 2) / rate}, {8192, 3 * latency, 1 / rate}}};
  for (const double bytes : network.pingpong.bytes)
    network.pingpong.seconds.push_back(network.pingpong.at(bytes));
  network.eager_bytes = draws.between(64, 1e6);
  network.header_bytes = draws.between(1, 100);
  network.shared_bytes_per_second = rate * draws.between(1, 20);
  return network;
}

Machine drawn_machine(Profile profile, Draws& draws) {
  Machine machine{.probed_ranks = 2, .ranks_per_node = Index{1} << draws.below(3)};
  const double latency = draws.between(1e-6, 1e-4), rate = draws.between(1e7, 1e10);
  machine.within_node = drawn_network(3e-7, draws.between(1e9, 2e10), profile, draws);
  machine.between_nodes = drawn_network(latency, rate, profile, draws);
  if (profile != Profile::fitted) return machine;
  machine.fabric.levels = {
      {static_cast<Wiring>(draws.below(3)), 3, latency / 3, rate * draws.between(0.5, 2)},
      {Wiring::switched, 2, latency / 2, rate * draws.between(0.5, 4)}};
  machine.fabric.reverse_share = draws.below(3) / 2.0;
  return machine;
}

/// Every time of a message is divided by the factor.
void speed_up(Network& network, double factor) {
  network.latency_seconds /= factor;
  network.bytes_per_second *= factor;
  network.shared_bytes_per_second *= factor;
  for (double& seconds : network.pingpong.seconds) seconds /= factor;
  for (Piece& piece : network.pingpong.pieces)
    piece = {piece.from_bytes, piece.latency_seconds / factor, piece.seconds_per_byte / factor};
  const auto scale = [&](TimeTable& table) {
    for (double& seconds : table.seconds) seconds /= factor;
    for (double& seconds : table.replayed) seconds /= factor;
  };
  scale(network.shift);
  for (TimeTable& table : network.adjacent) scale(table);
}

using Edit = std::function<void(Machine&, double factor)>;

const std::vector<std::pair<std::string, Edit>> edits{
    {"bandwidth between nodes",
     [](Machine& it, double factor) { it.between_nodes.bytes_per_second *= factor; }},
    {"bandwidth within a node",
     [](Machine& it, double factor) { it.within_node.bytes_per_second *= factor; }},
    {"latency between nodes", [](Machine& it, double factor) { it.between_nodes.latency_seconds /= factor; }},
    {"latency within a node", [](Machine& it, double factor) { it.within_node.latency_seconds /= factor; }},
    {"backbone", [](Machine& it, double factor) { it.between_nodes.shared_bytes_per_second *= factor; }},
    {"links",
     [](Machine& it, double factor) {
       for (Level& level : it.fabric.levels) level.bytes_per_second *= factor;
     }},
    {"all between nodes", [](Machine& it, double factor) {
       speed_up(it.between_nodes, factor);
       for (Level& level : it.fabric.levels) {
         level.bytes_per_second *= factor;
         level.hop_seconds /= factor;
       }
     }}};

}  // namespace

TEST_CASE("thrice the latency and a third of the bandwidth make every step of a network thrice as long") {
  Draws draws(GENERATE(1, 2, 3));
  for (const Profile profile : {Profile::preset, Profile::tables, Profile::fitted}) {
    const Machine machine = drawn_machine(profile, draws), slow = with_scaled_network(machine, 3, 1.0 / 3);
    for (const double bytes : {16.0, 3e4, 1e7}) {
      const Team team{.size = 8};
      CHECK(shift_time(slow, 16, 5, bytes).seconds == Approx(3 * shift_time(machine, 16, 5, bytes).seconds));
      CHECK(collective_time(slow, 16, Op::broadcast, team, bytes).seconds ==
            Approx(3 * collective_time(machine, 16, Op::broadcast, team, bytes).seconds));
    }
  }
}

// Faster shared links change which messages meet in a replay, which other draws show can cost it up to 2%.
TEST_CASE("no kernel is slower on a faster network") {
  const std::vector<std::pair<std::string, std::string>> problems{
      {"nbody", "n=4096"},
      {"nbody", "n=2000 box=10 cutoff=2"},
      {"kbody", "n=96"},
      {"spmm",
       "rows=600 density=0.02 cols=64 iterations=3 "
       "algorithm=col-a,col-abc,inner-abc,summa,col,inner-a,inner-b,row,outer"},
      {"spmm", "rows=300 density=0.02 cols=300 transpose=on"},
      {"gram", "samples=64 features=400"},
      {"concord", "samples=50 features=600"},
      {"treepm", "n=4096"},
      {"pairlist", "n=1000 density=1 cutoff=1.5"},
      {"probe", "op=allgather bytes=20000"},
      {"probe", "op=alltoall bytes=20000"},
      {"spmm", "rows=900 pattern=stencil2d cols=64 send=rows relay=1 ca=1"}};
  Draws draws(GENERATE(1, 2));
  for (const auto& problem : problems) {
    const Stated stated(problem.first, problem.second);
    for (const Profile profile :
         {Profile::preset, Profile::tables, Profile::fitted, Profile::fitted, Profile::fitted}) {
      const Machine machine = drawn_machine(profile, draws);
      const Index ranks = 4 + 2 * draws.below(7);
      const std::vector<Settings> configs = stated.configurations(ranks);
      const Settings& config = configs[draws.below(std::ssize(configs))];
      for (const Detail detail : {Detail::summary, Detail::blocks}) {
        const std::unique_ptr<Schedule> schedule = stated.workload->schedule(ranks, config, detail);
        const bool replayed = profile == Profile::fitted && detail == Detail::blocks;
        for (const auto& edit : edits) {
          double before = INFINITY;
          for (const double factor : {0.01, 0.3, 1.0, 3.0, 100.0}) {
            Machine edited = machine;
            edit.second(edited, factor);
            const double seconds = price(*schedule, detail, edited).seconds.total;
            CAPTURE(problem.first, problem.second, to_string(config), ranks, replayed, edit.first, factor,
                    seconds / before);
            CHECK(seconds <= before * (1 + 1e-9));
            before = seconds;
          }
        }
      }
    }
  }
}

TEST_CASE("a calibrated profile's bandwidth can slow its messages, and cannot take them past its ping-pong") {
  Machine machine{.ranks_per_node = 1};
  Network& network = machine.between_nodes;
  network.pingpong = {{8, 1e7}, {5e-5, 0.10005}, {{0, 5e-5, 1e-8}}};
  network.shift = {Grid({{"distance", {1}}, {"bytes", {8, 1e7}}}), {1, 1}, {1, 1}, 0, {1, 1}};
  machine.fabric = {{{Wiring::switched, 2, 2e-5, 1e8}}, 1};
  const Stated stated("probe", "op=shift bytes=1e6");
  const auto seconds = [&](double bandwidth) {
    network.bytes_per_second = bandwidth;
    return price(*stated.workload->schedule(64, {}, Detail::blocks), Detail::blocks, machine).seconds.total;
  };
  // A message out and one in share each link.
  for (const double bandwidth : {1e8, 1e9, 1e11}) CHECK(seconds(bandwidth) == Approx(5e-5 + 0.02));
  CHECK(seconds(1e7) == Approx(5e-5 + 0.02 + 1e6 * (1e-7 - 1e-8)).epsilon(1e-3));
}
