#include <catune/runtime/internal/team_particles.hpp>

#include <algorithm>
#include <functional>

#include <catune/kernels/nbody/particles.hpp>

namespace catune::runtime::detail {

using namespace model::nbody;
using kernels::Store;

TeamParticles::TeamParticles(const Population& population, Index ranks, const model::Settings& config,
                             Index plan_rank, const kernels::Reach& reach)
    : ParticleKernel(reach),
      parts_(population, ranks, config, model::Detail::blocks),
      plan_rank_(plan_rank),
      team_(plan_rank / parts_.layers()),
      sizes_(parts_.torus().teams()),
      is_single_(population.problem().is_single) {}

bool TeamParticles::resize(std::vector<Index> sizes, Index property_words) {
  const bool changed = sizes != sizes_ || property_words != property_words_;
  sizes_ = std::move(sizes);
  property_words_ = property_words;
  return changed;
}

void TeamParticles::put(std::span<const double> packed, Store& store) {
  const Index each = 3 + property_words_;
  const Index count = std::ssize(packed) / each;
  double* const block = store.block(particles, team_).data;
  for (Index i = 0; i < count; ++i) {
    const double* const particle = &packed[each * i];
    for (int axis = 0; axis < 3; ++axis) {
      if (is_single_) {
        reinterpret_cast<float*>(block)[axis * count + i] = static_cast<float>(particle[axis]);
      } else {
        block[axis * count + i] = particle[axis];
      }
    }
    std::copy_n(particle + 3, property_words_, block + position_words(count) + property_words_ * i);
  }
}

kernels::Field TeamParticles::field(const Store& store) {
  return block_of(store, particles, team_).bodies.field;
}

Index TeamParticles::words(model::Buffer buffer, Index block) const {
  if (buffer == forces || buffer == reactions) return 3 * sizes_[block];
  const bool gathers_forces = buffer >= first_slot && !parts_.round_list().one_sided;
  return position_words(sizes_[block]) + (property_words_ + (gathers_forces ? 3 : 0)) * sizes_[block];
}

Block TeamParticles::block_of(const Store& store, model::Buffer buffer, Index block) {
  const Index count = sizes_[block];
  const WordSpan all = store.block(buffer, block);
  const Index properties_from = position_words(count),
              forces_from = properties_from + property_words_ * count;
  const WordSpan field =
      buffer == particles && block == team_ ? store.block(forces, team_) : all.part({forces_from, all.size});
  WordSpan positions = all.part({0, properties_from});
  if (is_single_) {
    const auto* floats = reinterpret_cast<const float*>(all.data);
    std::vector<double>& copy = widened_[block == team_ ? 0 : 1];
    copy.resize(3 * count);
    std::copy_n(floats, copy.size(), copy.begin());
    positions = {copy};
  }
  return {{kernels::nbody::as_points(positions, count), kernels::nbody::as_field(field, count)},
          all.part({properties_from, forces_from}).span()};
}

double TeamParticles::work(int task, std::span<const Index> blocks, Store& store) {
  const std::span<double> own = store.block(forces, team_).span();
  if (task == clear) {
    std::ranges::fill(own, 0.0);
  } else if (task == absorb) {
    std::ranges::transform(own, store.block(reactions, team_).span(), own.begin(), std::plus());
  } else if (task == interact) {
    add_forces_of(store, blocks[2]);
  } else if (task == interact_all) {
    for (Index block = 0; block < std::ssize(sizes_); ++block) add_forces_of(store, block);
  }
  return 0;
}

double TeamParticles::perform(const model::Work& step, std::span<const Index> blocks, Store& store) {
  if (step.task == pack || step.task == unpack) {
    // A shifted block begins with its particles, and ends with their reaction forces.
    const std::span<double> from = store.block(step.blocks[0].buffer, blocks[0]).span();
    const std::span<double> made = store.block(step.blocks[1].buffer, blocks[1]).span();
    const auto end = std::ranges::copy(from.last(std::min(from.size(), made.size())), made.begin()).out;
    std::fill(end, made.end(), 0.0);
    return 0;
  }
  if (step.task < first_interaction) return work(step.task, blocks, store);

  const Interaction& interaction = interaction_of(step.task);
  std::array<Block, 3> met;
  for (std::size_t b = 0; b < blocks.size(); ++b) met[b] = block_of(store, step.blocks[b].buffer, blocks[b]);
  const Range part = model::even_part(sizes_[blocks[0]], interaction.part, interaction.parts);
  met[0] = {kernels::nbody::slice(met[0].bodies, part),
            met[0].properties.subspan(property_words_ * part.begin, property_words_ * part.size())};
  meet(interaction, std::span(met).first(blocks.size()));
  return 0;
}

/// Adds the forces of a block on the team's own particles.
void TeamParticles::add_forces_of(const Store& store, Index block) {
  const std::array met{block_of(store, particles, team_), block_of(store, particles, block)};
  block == team_ ? meet({{2}}, std::span(met).first(1)) : meet({{1, 1}, 0}, met);
}

}  // namespace catune::runtime::detail
