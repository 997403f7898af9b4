#include <catune/model/algorithms/treepm/schedule.hpp>

#include <algorithm>
#include <numbers>

#include <catune/model/algorithms/treepm/mesh_error.hpp>
#include <catune/model/pricing/call_sum.hpp>

namespace catune::model::treepm {
namespace {

constexpr double sphere = 4 * std::numbers::pi / 3 * cutoff * cutoff * cutoff;

constexpr std::array<double, 3> endless{1e9, 1e9, 1e9};

/// The neighbours within a ball of this volume, of a particle in a region that has none around it.
double neighbours_within(double ball, double density, const std::array<double, 3>& sides) {
  double neighbours = density * ball;
  // Along one axis, two points within a radius are 3/8 of it apart on average.
  for (const double side : sides) neighbours /= 1 + 3 * cutoff * std::cbrt(ball / sphere) / (8 * side);
  return neighbours;
}

std::array<double, 3> sides_of(const Brick& brick) {
  return {static_cast<double>(brick[0].size()), static_cast<double>(brick[1].size()),
          static_cast<double>(brick[2].size())};
}

class TreePmSchedule final : public Schedule {
 public:
  TreePmSchedule(const Problem& problem, const ParticleModel& particle_model, const Settings& config,
                 Index ranks)
      : problem_(problem),
        particle_model_(particle_model),
        choices_(config),
        domains_(problem.grid, ranks, choices_.pencils, choices_.overload),
        times_(particle_model.loop_times(domains_, choices_)) {}

  Index ranks() const override { return domains_.ranks(); }
  Plan plan(Index rank) const override { return plan_of(domains_, rank, times_, choices_.on_device); }

  double words(Buffer buffer, Index block) const override {
    if (buffer >= movers) {
      const RankParticles& of = share(block);
      return block_words(domains_, buffer, block, of.all.count / static_cast<double>(volume(of.zone)));
    }
    if (block >= 0 || buffer <= status) return block_words(domains_, buffer, block);
    // A summary does not say which of the three blocks it means.
    const Index first = buffer >= layers_up ? 3 * (ranks() - 1) : 0;
    return (words(buffer, first) + words(buffer, first + 1) + words(buffer, first + 2)) / 3;
  }

  /// The fullest rank's particles, with the solver's copies and the fields; the input; the mesh, its gradient
  /// and its transforms.
  double scratch_words() const override {
    constexpr double a_particle = particle_words + 16;
    const RankParticles& of = share(largest_block);
    double meshes = 4 * static_cast<double>(volume(domains_.widened(of.rank, domains_.halo()))) +
                    cells(along_z, of.rank) + 2 * cells(modes_along_z, of.rank);
    for (const int transposition : {1, 2}) {
      if (domains_.team(transposition, 0).size > 1)
        meshes += 2 * cells(transpositions[transposition][1], of.rank);
    }
    return a_particle * of.all.count + particle_words * of.owned.count + meshes;
  }

  Load load(int task, std::span<const Index> blocks) const override {
    const RankParticles& of = share(blocks[0]);
    const auto [found, is_new] = calls_.try_emplace({task, &of});
    if (is_new) found->second.loads = choices_.on_device ? device_loads(task, of) : loads(task, of);
    return {.flops = counted_flops(task, of), .shared = &found->second};
  }

  Result details(const Machine& machine) const override {
    const RankParticles& mean = share(mean_block);
    Result all{{"refreshes", static_cast<double>(times_[leave])},
               {"mesh_error", expected_mesh_error(problem_, choices_.scheme)},
               {"overload_error", particle_model_.replica_error(choices_)},
               {"replicas_per_particle", mean.owned.count > 0 ? mean.all.count / mean.owned.count - 1 : 0}};
    const Plan steps = plan(0);
    if (choices_.on_device) all["uploads"] = static_cast<double>(times_[upload]);
    for (int loop = 0; loop < std::ssize(steps.loops); ++loop) {
      const char* phase = loop >= leave && loop <= settle        ? "refresh_seconds"
                          : loop >= deposit && loop <= kick_long ? "long_range_seconds"
                          : loop >= upload                       ? "transfer_seconds"
                          : loop >= classify                     ? "short_range_seconds"
                                                                 : "stream_seconds";
      for (Index stage = steps.loops[loop].stages.begin; stage < steps.loops[loop].stages.end; ++stage) {
        if (const auto* work = std::get_if<Work>(&steps.stages[stage].steps[0]))
          all[phase] += static_cast<double>(times_[loop]) *
                        work_time(machine, load(work->task, std::array{mean_block})).seconds;
      }
    }
    return all;
  }

 private:
  struct RankParticles {
    Index rank = 0;
    Brick zone;
    RegionStats owned, all;
  };

  /// Pseudo-particles leave a leaf about this many sources, however dense its surroundings.
  double most_density() const {
    if (choices_.opening == 0) return std::numeric_limits<double>::infinity();
    return 8 * static_cast<double>(choices_.leaf) * std::pow(1 + 0.87 / choices_.opening, 3) / sphere;
  }

  RankParticles share_of(Index rank) const {
    const Brick zone = domains_.widened(rank, choices_.overload);
    return {rank, zone, particle_model_.stats(domains_.widened(rank, 0), most_density()),
            particle_model_.stats(zone, most_density())};
  }

  const RankParticles& share(Index block) const {
    if (const auto found = shares_.find(block); found != shares_.end()) return found->second;
    if (block >= 0) return shares_[block] = share_of(block);
    // The last rank has a largest block.
    RankParticles chosen = share_of(ranks() - 1);
    const Index looked_at = problem_.is_even() ? 0 : std::min<Index>(ranks(), 512);
    if (block == mean_block && looked_at > 0) {
      const Brick box{{{0, problem_.grid}, {0, problem_.grid}, {0, problem_.grid}}};
      for (const auto& [stats, region] :
           {std::pair(&chosen.all, chosen.zone), {&chosen.owned, domains_.widened(chosen.rank, 0)}}) {
        *stats = particle_model_.stats(box, most_density());
        for (double* number : {&stats->count, &stats->dense})
          *number *= static_cast<double>(volume(region)) / static_cast<double>(volume(box));
      }
    }
    for (Index i = 0; block == largest_block && i < looked_at; ++i) {
      const RankParticles other = share_of(even_cut(ranks(), i, looked_at));
      if (other.all.count > chosen.all.count) chosen = other;
    }
    return shares_[block] = chosen;
  }

  double cells(Form form, Index rank) const {
    return static_cast<double>(volume(domains_.brick(form, rank)));
  }

  /// A pass over so many words, which costs more than in calibration if the caches cannot hold them.
  static Load over(double words, double flops) {
    return {
        .flops = flops, .touched_bytes = bytes_per_word * words, .working_set_bytes = bytes_per_word * words};
  }

  static Load pass(Pass kind, double count) {
    return rates::particle_passes.at(std::max(count, 1.0), kind,
                                     over(particle_words * count, pass_flops * count));
  }
  rates::ShortSolver solver() const {
    return choices_.tree ? rates::ShortSolver::tree : rates::ShortSolver::chaining_mesh;
  }
  Load sorting(double count) const {
    return rates::particle_sort.at(std::max(count, 1.0), static_cast<double>(choices_.leaf), solver(),
                                   over(2 * particle_words * count, pass_flops * count));
  }
  Load pairs(double count, double density, const std::array<double, 3>& sides) const {
    // A chaining mesh sizes its cells by the mean density, so where particles crowd its groups are larger.
    // Beyond the table's highest density, what counts is a group's width.
    constexpr double highest = 8;
    const double crowding =
        std::max(density / std::max(problem_.per_cell(), 1e-9), 1.0) * std::min(highest / density, 1.0);
    const double leaf = static_cast<double>(choices_.leaf) * (choices_.tree ? 1 : crowding);
    return rates::short_range.at(std::max(density, 1e-3), leaf, solver(),
                                 {short_range_flops(count, density, sides)});
  }
  Load transforms(Form form, Index rank, double times) const {
    const auto length = static_cast<double>(problem_.grid);
    const double size = cells(form, rank);
    // Calibration times powers of two, for which FFTW has its best code.
    const double slowness = std::has_single_bit(static_cast<std::uint64_t>(problem_.grid)) ? 1 : 4;
    Load load = over(4 * size, (1 + slowness) * times * transform_flops(size / length, length));
    load.touched_bytes *= times;
    return rates::mesh_transforms.at(
        length, static_cast<double>(std::max<Index>(domains_.brick(form, rank)[2].size(), 1)), load);
  }
  static Load copying(double words, double row) {
    return rates::mesh_copies.at(std::max(row, 1.0), over(words, words));
  }
  /// One side of a transposition, in either direction.
  Load packing(int transposition, int side, Index rank) const {
    const Form form = transpositions[transposition][side];
    const bool alone = domains_.team(transposition, rank).size == 1;
    if (alone && (transposition > 0 || side > 0)) return {};
    const double width = transposition == 0 ? 1 : 2;
    const Form narrower = transposition == 0 ? in_blocks : modes_along_y;
    return copying(width * cells(form, rank),
                   width * static_cast<double>(domains_.brick(narrower, rank)[2].size()));
  }

  /// The pairs in the interaction lists. A list holds all within the cutoff of the box around a group of
  /// targets, whose volume is given by Steiner's formula. The leaves of a tree are about 70% full.
  double listed_pairs(double count, double density, const std::array<double, 3>& sides) const {
    if (count * density == 0) return 0;
    const double cell =
        static_cast<double>(choices_.leaf) / (choices_.tree ? density / 0.7 : problem_.per_cell());
    const double side = std::cbrt(cell) * density * cell / (density * cell + 2);
    const double reached =
        side * (side * side + 6 * side * cutoff + 3 * std::numbers::pi * cutoff * cutoff) + sphere;
    return count * neighbours_within(reached, density, sides);
  }

  /// The flops that a run counts: those of the transforms and of the listed pairs.
  double counted_flops(int task, const RankParticles& of) const {
    if (task == convolve) return solve_flops(domains_, of.rank);
    if (task == record) return pair_flops * listed_pairs(of.owned.count, of.owned.density, endless);
    if (task != kick_short && task != kick_dense) return 0;
    return pair_flops *
           (listed_pairs(task == kick_short ? of.all.count : 0, of.all.density, sides_of(of.zone)) +
            listed_pairs(of.all.dense, of.all.dense_density, endless));
  }

  std::vector<Load> loads(int task, const RankParticles& of) const {
    const Index rank = of.rank;
    const double all = of.all.count, owned = of.owned.count;
    const std::array<double, 3> zone = sides_of(of.zone);
    const double mesh = static_cast<double>(volume(domains_.widened(rank, domains_.halo())));
    const auto gradient = [&](Index depth) {
      return copying(24 * static_cast<double>(volume(domains_.widened(rank, depth + 1))), 64);
    };
    const double probed = times_[leave] > 1 ? all * (1 - 1 / static_cast<double>(times_[leave])) : 0;
    switch (task) {
      case start: return {pass(Pass::stream, owned)};
      case stream: return {pass(Pass::stream, all)};
      case leave:
      case settle: return {pass(Pass::stream, all), pass(Pass::probe, probed)};
      case send_x:
      case send_y:
      case send_z: {
        const double held = owned + (all - owned) * (task - send_x) / 3;
        return {
            pass(Pass::relay, held / static_cast<double>(domains_.hops(task - send_x, choices_.overload)))};
      }
      case receive:
        return {
            pass(Pass::relay, (all - owned) / 3 / static_cast<double>(domains_.hops(2, choices_.overload)))};
      case deposit:
        return {copying(mesh / 2, 64), pass(Pass::deposit, owned), pass(Pass::stream, all / 2),
                packing(0, 0, rank)};
      case forward_z:
      case backward_z: return {packing(0, 1, rank), transforms(modes_along_z, rank, 1), packing(1, 0, rank)};
      case forward_y:
      case backward_y: return {packing(1, 1, rank), transforms(modes_along_y, rank, 1), packing(2, 0, rank)};
      case convolve: return {packing(2, 1, rank), transforms(modes_along_x, rank, 4), packing(2, 1, rank)};
      case to_block: return {packing(0, 0, rank)};
      case send_layers:
      case receive_layers: {
        double turns = 0;
        for (int axis = 0; axis < 3; ++axis)
          turns += static_cast<double>(domains_.hops(axis, domains_.halo()));
        return {copying((mesh - cells(in_blocks, rank)) / turns, zone[2])};
      }
      case displace:
      case record_long: return {gradient(0), pass(Pass::interpolate, owned)};
      case kick_long: return {gradient(choices_.overload), pass(Pass::interpolate, all)};
      case classify:
        return {sorting(all), pairs(0.75 * all, of.all.density / (cutoff * cutoff * cutoff), zone)};
      case record:
        return {sorting(all), pairs(owned, of.owned.density, endless), pass(Pass::stream, 2 * all)};
      default: break;
    }
    std::vector<Load> kicks{pass(Pass::stream, all)};
    if (task == kick_short) kicks.insert(kicks.end(), {sorting(all), pairs(all, of.all.density, zone)});
    if (of.all.dense > 0)
      kicks.insert(kicks.end(), {sorting(of.all.dense), pairs(of.all.dense, of.all.dense_density, endless)});
    return kicks;
  }

  /// One launch, whose status comes back and is cleared.
  Load device_pairs(double count, double density, const std::array<double, 3>& sides) const {
    return rates::device_short_range.at(
        std::max(count, 1.0), std::max(density, 1e-3), static_cast<double>(choices_.leaf),
        {.flops = short_range_flops(count, density, sides), .device = {.launches = 2, .transfers = 1}});
  }

  std::vector<Load> device_loads(int task, const RankParticles& of) const {
    // A particle's six doubles and seven floats, and its field.
    constexpr double particle_bytes = 76, field_bytes = 12;
    const double all = of.all.count;
    const auto transfer = [&](double transfers, double bytes_each) {
      return Load{.device = {.transfers = transfers, .transferred_bytes = bytes_each * all}};
    };
    const Load device_pass = rates::device_passes.at(
        std::max(all, 1.0),
        {.flops = pass_flops * all, .device = {.launches = 1, .streamed_bytes = particle_bytes * all}});
    switch (task) {
      case upload:
        return {sorting(all), pass(Pass::stream, 4 * all), transfer(5, particle_bytes), device_pass};
      case download: return {transfer(2, particle_bytes), pass(Pass::stream, 4 * all)};
      case stream: return {device_pass, transfer(1, 0)};
      case classify: return {device_pairs(of.all.dense, of.all.dense_density, endless)};
      case record:
        return {device_pairs(of.owned.count, of.owned.density, endless), transfer(1, field_bytes),
                pass(Pass::stream, 3 * all)};
      case kick_short:
      case kick_dense: break;
      default: return loads(task, of);
    }
    std::vector<Load> kicks;
    if (task == kick_short) kicks = {device_pairs(all, of.all.density, sides_of(of.zone)), device_pass};
    if (of.all.dense > 0)
      kicks.insert(kicks.end(), {device_pairs(of.all.dense, of.all.dense_density, endless), device_pass});
    return kicks;
  }

  const Problem& problem_;
  const ParticleModel& particle_model_;
  Choices choices_;
  Domains domains_;
  LoopCounts times_;
  mutable std::map<Index, RankParticles> shares_;  ///< by rank or stand-in
  mutable std::map<std::pair<int, const RankParticles*>, CallSequence> calls_;
};

}  // namespace

double short_range_flops(double count, double density, const std::array<double, 3>& sides) {
  constexpr double pairs_a_particle = 50;
  return pair_flops * count * (std::min(neighbours_within(sphere, density, sides), count) + pairs_a_particle);
}

std::unique_ptr<Schedule> make_schedule(const Problem& problem, const ParticleModel& particle_model,
                                        const Settings& config, Index ranks) {
  return std::make_unique<TreePmSchedule>(problem, particle_model, config, ranks);
}

}  // namespace catune::model::treepm
