// How calibration times the local kernels of pairlist.
#include <numbers>

#include <catune/kernels/pairlist/workload.hpp>
#include <catune/model/algorithms/pairlist/schedule.hpp>
#include <catune/model/order/work.hpp>
#include <catune/model/random.hpp>

namespace catune::kernels::pairlist {
namespace {

namespace order = model::order;
using model::rates::PairStep;

template <class Particles>
TimedCall random_pairs(std::size_t count) {
  static_assert(sizeof(Particle) == model::cache_probe_item_bytes);
  constexpr std::size_t listed = 1 << 15, run = 32;
  struct Data {
    Particles particles;
    std::vector<Pair> pairs;
    std::uint64_t calls = 0;
  };
  const auto data = std::make_shared<Data>(Data{Particles(count), std::vector<Pair>(listed)});
  for (std::size_t i = 0; i < listed; ++i)
    data->pairs[i] = {static_cast<Item>(model::mix(1, i / run) % count),
                      static_cast<Item>(model::mix(2, i) % count)};
  const model::nbody::Problem laws{.pair = model::nbody::Potential::coulomb, .softening = 1, .cutoff = 1};
  return {"", listed * model::cache_probe_flops, [data, laws, count] {
            // The count is a power of two.
            const auto salt = static_cast<Item>(model::mix(3, ++data->calls) % count);
            for (Pair& pair : data->pairs) pair = {pair[0] ^ salt, pair[1] ^ salt};
            add_listed_forces(laws, data->pairs, data->particles);
          }};
}

/// Listed pairs among so many particles, drawn anew for each call.
TimedCall listed_pairs(std::size_t count, model::rates::Pages pages) {
  return pages == model::rates::Pages::huge ? random_pairs<AlignedBuffer<Particle>>(count)
                                            : random_pairs<std::vector<Particle>>(count);
}

/// Three edges a node, as in a plane mesh, but no more than fill the largest caches.
TimedCall scattered_edges(std::size_t count, model::rates::EdgeOrder edge_order) {
  const auto data = std::make_shared<std::pair<std::vector<Edge>, std::vector<Vector>>>();
  auto& [edges, nodes] = *data;
  edges.resize(std::min<std::size_t>(3 * count, 1 << 21));
  nodes.resize(count);
  const auto row = static_cast<std::size_t>(std::sqrt(count));
  const std::size_t neighbours[]{1, row, row + 1};
  for (std::size_t i = 0; i < edges.size(); ++i) {
    const std::uint64_t bits = model::mix(1, i);
    const bool is_random = edge_order == model::rates::EdgeOrder::random;
    const std::size_t first = is_random ? (bits >> 32) * count >> 32 : i * count / edges.size();
    const std::size_t second = (is_random ? bits : first + neighbours[i % 3]) % count;
    edges[i].ends = {static_cast<Item>(first), static_cast<Item>(second)};
  }
  return {"", model::pairlist::edge_flops * static_cast<double>(edges.size()),
          [data] { scatter_edges(data->first, data->second); }};
}

/// Particles at random in a cube of unit density, and their pairs. It is open, since far more pairs cross the
/// boundary of a small periodic box than of a large one.
struct StepOperands {
  StepOperands(std::size_t count, double pairs_per_item, bool along_curve)
      : laws{.pair = model::nbody::Potential::coulomb,
             .softening = 1,
             .cutoff = std::cbrt(pairs_per_item * 1.5 / std::numbers::pi)},
        particles(count),
        cold(count),
        nodes(count),
        sequence(order::identity(count)),
        shuffled(order::random(count, 1)),
        cells(count, laws.cutoff, {.length = {std::cbrt(count), std::cbrt(count), std::cbrt(count)}}) {
    for (Item i = 0; i < count; ++i) {
      for (int axis = 0; axis < 3; ++axis)
        particles[i].position[axis] = std::cbrt(count) * (1 + model::random_entry(0, i, axis)) / 2;
    }
    if (along_curve)
      particles = order::permuted(particles, along(order::Curve::hilbert, points_of(particles)));
    cells.fill(points_of(particles));
    cells.list_pairs(points_of(particles), sequence, pairs);
    for (const Pair ends : pairs) edges.push_back({ends});
  }

  void run(PairStep step) {
    const order::Points points = points_of(particles);
    const auto reorder_by = [&](DataOrder kind) { data_order(kind, order::items_of(points, pairs)); };
    switch (step) {
      case PairStep::bin: return cells.fill(points);
      case PairStep::search: return cells.list_pairs(points, sequence, pairs);
      case PairStep::forces: return add_listed_forces(laws, pairs, particles);
      case PairStep::move: move_particles(laws, 1, particles, cold); return;
      case PairStep::scatter: return scatter_edges(edges, nodes);
      case PairStep::curve: return reorder_by(DataOrder::hilbert);
      case PairStep::permute:
        particles = order::permuted(particles, shuffled);
        cold = order::permuted(cold, shuffled);
        return;
      case PairStep::sort_blocks: return order::sort_into_blocks(sorted = pairs, block_bits);
      case PairStep::sort_edges: edges = order::permuted(edges, order::following(shuffled, pairs)); return;
      case PairStep::sort_runs: return sort_runs(sorted = pairs);
      case PairStep::first_touch: return reorder_by(DataOrder::first_touch);
      case PairStep::rcm: return reorder_by(DataOrder::rcm);
      case PairStep::sloan: return reorder_by(DataOrder::sloan);
      case PairStep::amd: return reorder_by(DataOrder::amd);
    }
  }

  model::nbody::Problem laws;
  std::vector<Particle> particles;
  std::vector<ColdFields> cold;
  std::vector<Vector> nodes;
  Permutation sequence, shuffled;
  CellList cells;
  std::vector<Pair> pairs, sorted;
  std::vector<Edge> edges;
};

/// The operands are small enough for the caches, and too large for the branch predictor to learn.
TimedCall pairlist_step(PairStep step, double pairs_per_item) {
  const bool finds_an_order = step == PairStep::curve || step >= PairStep::first_touch;
  const double items =
      std::clamp((step >= PairStep::sloan ? 0x1p14 : 0x1p16) / pairs_per_item, 1024.0, 12288.0);
  const auto operands =
      std::make_shared<StepOperands>(static_cast<std::size_t>(items), pairs_per_item, !finds_an_order);
  Sizes sizes{items, static_cast<double>(operands->pairs.size())};
  for (const Item item : operands->sequence)
    operands->cells.for_each_slot_around(operands->cells.place(item).cell,
                                         [&](Item) { sizes.candidates += 0.5; });
  return {"", nominal_operations(step, sizes), [operands, step] { operands->run(step); }};
}

}  // namespace

std::vector<Timer> timers() {
  return {timer(model::rates::listed_pairs, listed_pairs), timer(model::rates::pairlist_steps, pairlist_step),
          timer(model::rates::scattered_edges, scattered_edges)};
}

}  // namespace catune::kernels::pairlist
