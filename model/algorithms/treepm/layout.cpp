#include <catune/model/algorithms/treepm/layout.hpp>

namespace catune::model::treepm {
namespace {

class Planner {
 public:
  Planner(const Domains& domains, Index rank) : domains_(domains), rank_(rank) {}

  Plan plan(const LoopCounts& times, bool on_device) {
    static constexpr std::array<std::string_view, loop_count> names{
        "take the input",       "stream",
        "begin a refresh",      "relay along x",
        "relay along y",        "relay along z",
        "end a refresh",        "solve on the mesh",
        "displace the lattice", "last long-range kick",
        "long-range kick",      "find dense particles",
        "short-range kick",     "kick of dense pairs",
        "record the forces",    "move to the device",
        "move to the host"};
    plan_.steered = true;
    plan_.holdings = {{own, Walk::on(rank_)}, {status, Walk::on(0)}};
    for (const Buffer buffer : {parts_sent, parts_received})
      plan_.holdings.push_back({buffer, {0, 0, 1, 3}, 3});
    for (const Buffer buffer : {layers_up, layers_down})
      plan_.holdings.push_back({buffer, {3 * rank_, 0, 1, 3}, 3});
    for (Buffer buffer = movers; buffer <= movers_buffer(2, -1); ++buffer)
      plan_.holdings.push_back({buffer, Walk::on(rank_)});

    for (int loop = 0; loop < (on_device ? loop_count : upload); ++loop) {
      const Index first = std::ssize(plan_.stages);
      work(loop);
      if (loop == stream || loop == classify || loop == settle) agree(loop != settle);
      if (loop >= send_x && loop <= send_z) relay(loop - send_x);
      if (loop == deposit) solve();
      plan_.loops.push_back({{first, std::ssize(plan_.stages)}, times[loop], names[loop]});
    }
    return std::move(plan_);
  }

 private:
  void work(int task) {
    plan_.stages.push_back({Purpose::propagate, 1, {Work{task, {{own, Walk::on(rank_)}}}}});
  }

  void agree(bool on_largest) {
    if (domains_.ranks() == 1) return;
    const Collective all{Op::allreduce, {0, 1, domains_.ranks(), rank_}, status, Walk::on(0), 1, {},
                         on_largest};
    plan_.stages.push_back({Purpose::collect, 1, {all}});
  }

  /// Shifts in both directions at once. A rank that is alone along the axis is its own neighbour, and sends
  /// nothing.
  void exchange(Purpose purpose, int axis, Buffer up, Index blocks_a_rank) {
    if (domains_.blocks()[axis] == 1) return;
    Stage stage{.purpose = purpose, .overlap = true};
    const auto block = [&](Index rank) { return Walk::on(blocks_a_rank * rank + axis % blocks_a_rank); };
    for (const int way : {1, -1}) {
      const Index from = domains_.neighbour(rank_, axis, -way);
      stage.steps.emplace_back(Shift{way > 0 ? up : up + 1, domains_.neighbour(rank_, axis, way), from,
                                     block(rank_), block(from)});
    }
    plan_.stages.push_back(std::move(stage));
  }

  void relay(int axis) {
    exchange(Purpose::reassign, axis, movers_buffer(axis, 1), 1);
    work(receive);
  }

  void solve() {
    for (const auto& [transposition, next] : {std::pair(0, forward_z),
                                              {1, forward_y},
                                              {2, convolve},
                                              {2, backward_y},
                                              {1, backward_z},
                                              {0, to_block}}) {
      const Team team = domains_.team(transposition, rank_);
      if (team.size > 1)
        plan_.stages.push_back(
            {Purpose::transpose, 1, {Collective{Op::alltoall, team, parts_sent, Walk::on(transposition)}}});
      work(next);
    }
    for (int axis = 2; axis >= 0; --axis) {
      for (Index hop = 0; hop < domains_.hops(axis, domains_.halo()); ++hop) {
        work(send_layers);
        exchange(Purpose::propagate, axis, layers_up, 3);
        work(receive_layers);
      }
    }
  }

  const Domains& domains_;
  Index rank_;
  Plan plan_;
};

/// The cells whose particles a rank sends one way along an axis.
double mover_cells(const Domains& domains, int axis) {
  const auto depth = static_cast<double>(domains.overload());
  const auto width = [&](int along) {
    return static_cast<double>(domains.grid()) / static_cast<double>(domains.blocks()[along]);
  };
  double cells = depth / static_cast<double>(domains.hops(axis, domains.overload()));
  for (int other = 0; other < 3; ++other) {
    if (other != axis) cells *= width(other) + (other < axis ? 2 * depth : 0);
  }
  return cells;
}

}  // namespace

Vocabulary vocabulary() {
  return {
      {"own", "status", "parts", "arrived-parts", "layers-up", "layers-down", "movers-x-up", "movers-x-down",
       "movers-y-up", "movers-y-down", "movers-z-up", "movers-z-down"},
      {"start",     "stream",    "drop-replicas", "send-x",      "send-y",        "send-z",     "settle",
       "deposit",   "displace",  "record-long",   "kick-long",   "classify",      "kick-short", "kick-dense",
       "record",    "upload",    "download",      "receive",     "fft-z",         "fft-y",      "convolve",
       "inverse-y", "inverse-z", "to-block",      "send-layers", "receive-layers"}};
}

Plan plan_of(const Domains& domains, Index rank, const LoopCounts& times, bool on_device) {
  return Planner(domains, rank).plan(times, on_device);
}

double block_words(const Domains& domains, Buffer buffer, Index block, double per_cell) {
  if (buffer >= movers) return particle_words * per_cell * mover_cells(domains, (buffer - movers) / 2);
  if (buffer <= status) return buffer == own ? 0 : status_words;
  const auto third = static_cast<int>(block % 3);
  if (buffer >= layers_up) return static_cast<double>(domains.halo_words(third, block / 3));
  const Index members = domains.team(third, 0).size;
  return members == 1 ? 0 : static_cast<double>(members * domains.part_words(third));
}

}  // namespace catune::model::treepm
