// The schedule of a Decomposition: its block sizes and the expected cost of its tasks.
#include <catune/model/algorithms/nbody/teams/decomposition.hpp>

#include <algorithm>

#include <catune/model/algorithms/nbody/loads.hpp>
#include <catune/model/algorithms/nbody/occupancy.hpp>
#include <catune/model/keys/device_key.hpp>

namespace catune::model::nbody {
namespace {

/// More layers than this are priced in groups.
constexpr Index most_classes = 16;

/// The local kernels' scratch: words per packed point, neighbour lists, and tables over pairs of tiles.
constexpr double packed_words = 11;
/// A neighbour list has half of each point's neighbours and those of its skin, at half a word each.
constexpr double listed_words = 0.4;
constexpr double most_listed_neighbours = 128;
constexpr double largest_tile = 256;
constexpr double table_words = 3;

class ParticleSchedule final : public Schedule {
 public:
  ParticleSchedule(const Population& population, Index ranks, const Settings& config, Detail detail)
      : problem_(population.problem()),
        detail_(detail),
        on_device_(uses_device(config)),
        parts_(population, ranks, config, detail),
        occupancy_(population, parts_, detail) {}

  Index ranks() const override { return parts_.ranks(); }
  Plan plan(Index rank) const override { return parts_.plan(rank); }
  Index lane(Index rank) const override { return has_segments() ? parts_.team_rank(rank).layer : 0; }

  std::vector<RankClass> classes() const override {
    if (!has_segments()) return parts_.ring().classes();
    std::vector<RankClass> all = parts_.assignment().classes(most_classes);
    for (RankClass& layers : all) layers.size *= parts_.torus().teams();
    return all;
  }

  double words(Buffer buffer, Index block) const override {
    return parts_.words(buffer, buffer == migrants ? occupancy_.migrants() : size(block));
  }

  Load load(int task, std::span<const Index> blocks) const override {
    const auto streaming = [&](Index words_each) {
      return Load{.streamed_bytes = static_cast<double>(bytes_per_word * words_each) * size(blocks[0])};
    };
    switch (task) {
      case clear: return load_of_clearing(size(blocks[0]));
      case unpack:
      case absorb: return streaming(parts_.words_each(forces));
      case pack: return streaming(parts_.words_each(first_slot));
      case interact:
        if (on_device_) return pairs_on_device(problem_, size(blocks[1]), size(blocks[2]));
        return pairs_between(problem_, size(blocks[1]), size(blocks[2]), {occupancy_.scattered_share()},
                             false);
      case interact_all: return load_of_all(size(blocks[1]));
      case kick:
      case immigrate: return {};
      case restart:
      case emigrate: return streaming(words_per_body);
      case drift: return streaming(2 * (words_per_body + words_per_particle));
      case publish: return streaming(words_per_body + words_per_particle);
      default: return load_of(interaction_of(task), task, blocks);
    }
  }

  double scratch_words() const override {
    const double own = size(largest_block);
    const auto all = static_cast<double>(problem_.count);
    const auto teams = static_cast<double>(parts_.torus().teams());
    double words = parts_.gathers() ? static_cast<double>(problem_.particle_words()) * all : 0;
    if (!is_plain_gravity(problem_) || !parts_.round_list().one_sided)
      words += packed_words * (parts_.gathers() ? all : std::min<double>(problem_.members, teams) * own);
    if (problem_.members == 3 && (!problem_.has_cutoff() || 8 * occupancy_.neighbours() > own)) {
      const double tiles = std::min(teams * std::ceil(own / largest_tile), 3.0);
      words += table_words * tiles * std::pow(std::min(own, largest_tile), 2);
    }
    if (problem_.has_cutoff() && problem_.steps > 1 && problem_.pair != Potential::none &&
        occupancy_.neighbours() <= most_listed_neighbours)
      words += own * (packed_words + listed_words * occupancy_.neighbours());
    // The bodies are stored at the start, now, and at each snapshot.
    if (problem_.steps > 0)
      words += words_per_body * own * (2 + 1.5 * static_cast<double>(problem_.snapshots + 1));
    return words;
  }

  bool exact() const override {
    if (detail_ == Detail::blocks) return !parts_.elastic();
    return !parts_.spatial() && size(mean_block) == size(largest_block) && !parts_.round_list().abridged &&
           (!has_segments() || parts_.layers() <= most_classes);
  }

  Cuts cuts() const override { return parts_.spatial() ? Cuts{{sizes_cut, occupancy_.sizes()}} : Cuts{}; }

 private:
  bool has_segments() const { return !parts_.round_list().segments.empty(); }
  double size(Index block) const { return occupancy_.size(block); }

  /// With it goes the one transfer of the targets in an evaluation.
  Load load_of_clearing(double targets) const {
    Load load{.streamed_bytes = static_cast<double>(bytes_per_word * parts_.words_each(forces)) * targets};
    if (!on_device_) return load;
    load.device = {
        .transfers = 1,
        .transferred_bytes = static_cast<double>(bytes_per_word * problem_.particle_words()) * targets};
    return load;
  }

  Load load_of_all(double targets) const {
    const auto sources = static_cast<double>(problem_.count);
    Load load = on_device_ ? pairs_on_device(problem_, targets, sources)
                           : pairs_among(problem_, targets, sources, occupancy_.scattered_share());
    load.streamed_bytes += static_cast<double>(problem_.particle_words() * bytes_per_word) * sources;
    return load;
  }

  Load load_of(const Interaction& interaction, int task, std::span<const Index> blocks) const {
    std::array<double, most_members> sizes{};
    for (std::size_t i = 0; i < blocks.size(); ++i)
      sizes[i] = i == 0 ? size(blocks[i]) : occupancy_.partner_size(blocks[i]);
    if (interaction.parts > 1) sizes[0] = part_of(sizes[0], interaction.part, interaction.parts, blocks[0]);
    const CutoffShare in_range = occupancy_.cutoff_share(task, blocks);
    if (!problem_.dispersion) {
      const bool mutual = interaction.target == all_blocks;
      return blocks.size() == 1 ? pairs_within(problem_, sizes[0], in_range.share, mutual)
                                : pairs_between(problem_, sizes[0], sizes[1], in_range, mutual);
    }
    Load load = tuples_of(problem_, interaction, std::span(sizes).first(blocks.size()), in_range);
    load.flops +=
        embedded_flops(interaction, sizes, blocks) * std::pow(in_range.share, 1.0 / (problem_.members - 1));
    return load;
  }

  double embedded_flops(const Interaction& interaction, std::span<const double> sizes,
                        std::span<const Index> blocks) const {
    const double mutual = problem_.pair_flops(true);
    switch (embedded_pairs(interaction, problem_)) {
      case Embedded::within: return mutual * Interaction{{2}}.tuples(sizes);
      case Embedded::between: return mutual * sizes[0] * sizes[1];
      case Embedded::one_sided: return problem_.pair_flops(false) * sizes[0] * sizes[1];
      case Embedded::half: {
        const int lower = blocks[0] < blocks[1] ? 0 : 1;
        return mutual * part_of(sizes[lower], lower, 2, blocks[lower]) * sizes[1 - lower];
      }
      default: return 0;
    }
  }

  static double part_of(double size, int part, int parts, Index block) {
    if (block >= 0) return static_cast<double>(even_part(std::llround(size), part, parts).size());
    return block == largest_block ? std::ceil(size / parts) : size / parts;
  }

  const Problem& problem_;
  Detail detail_;
  bool on_device_;
  Decomposition parts_;
  Occupancy occupancy_;
};

}  // namespace

std::unique_ptr<Schedule> make_schedule(const Population& population, Index ranks, const Settings& config,
                                        Detail detail) {
  return std::make_unique<ParticleSchedule>(population, ranks, config, detail);
}

}  // namespace catune::model::nbody
