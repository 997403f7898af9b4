// One rank of a plan of particles, with a program's law as its local work.
//
// A block of particles is the arrays x, y and z, and then each particle's properties. A block of forces is
// the arrays fx, fy and fz. A visitor is the one followed by the other, unless only its host feels it.
#pragma once

#include <vector>

#include <catune/kernels/rank_kernel.hpp>
#include <catune/model/nbody/decomposition.hpp>
#include <catune/runtime/internal/group.hpp>
#include <catune/runtime/internal/summer.hpp>

namespace catune::runtime::detail {

class TeamParticles final : public kernels::RankKernel {
 public:
  /// `parts` must outlive it. All blocks start empty.
  TeamParticles(const model::nbody::Decomposition& parts, Index seat, const kernels::Reach& reach);

  /// `sizes` are the particles of each team. Returns whether the store must be reallocated.
  bool resize(std::vector<Index> sizes, Index property_words);
  /// For the next run of the plan, whose work adds to the tally.
  void begin(const BatchLaw& law, Tally& tally);

  model::Plan plan() const override { return parts_.plan(seat_); }
  Index words(model::Buffer buffer, Index block) const override;
  double work(int task, std::span<const Index> blocks, kernels::Store& store) override;
  double perform(const model::Work& step, std::span<const Index> blocks, kernels::Store& store) override;

  // The driver fills the store, and reads it.
  void load(kernels::Store& /*store*/) override {}
  model::Result finish(const kernels::Store& /*store*/) override { return {}; }

 private:
  Block block_of(const kernels::Store& store, model::Buffer buffer, Index block) const;
  void feel(const kernels::Store& store, Index block);
  void meet(const model::nbody::Meeting& meeting, std::span<const Block> blocks);

  const model::nbody::Decomposition& parts_;
  Index seat_;
  Index team_;
  std::vector<Index> sizes_;
  Index property_words_ = 0;
  Summer summer_;
  const BatchLaw* law_ = nullptr;
  Tally* tally_ = nullptr;
};

}  // namespace catune::runtime::detail
