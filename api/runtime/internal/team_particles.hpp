// One rank of a replicated (team) particle plan, with the caller's force law.
//
// A block of particles is the arrays x, y and z, followed by each particle's properties. A block of forces is
// the arrays fx, fy and fz. A shifted block is particles followed by forces, unless the plan is one-sided.
// With precision=single, plans are one-sided, and x, y and z are floats, padded to a whole word.
#pragma once

#include <vector>

#include <catune/model/algorithms/nbody/teams/decomposition.hpp>
#include <catune/runtime/internal/particle_kernel.hpp>

namespace catune::runtime::detail {

class TeamParticles final : public ParticleKernel {
 public:
  /// All blocks start empty.
  TeamParticles(const model::nbody::Population& population, Index ranks, const model::Settings& config,
                Index plan_rank, const kernels::Reach& reach);

  Index teams() const override { return parts_.torus().teams(); }
  bool spatial() const override { return parts_.spatial(); }
  Index owner(const model::nbody::Vector& place) const override { return parts_.torus().owner(place); }
  bool resize(std::vector<Index> sizes, Index property_words) override;
  void put(std::span<const double> packed, kernels::Store& store) override;
  kernels::Field field(const kernels::Store& store) override;

  model::Plan plan() const override { return parts_.plan(plan_rank_); }
  Index words(model::Buffer buffer, Index block) const override;
  double work(int task, std::span<const Index> blocks, kernels::Store& store) override;
  double perform(const model::Work& step, std::span<const Index> blocks, kernels::Store& store) override;

 private:
  Index position_words(Index count) const { return is_single_ ? model::ceil_div(3 * count, 2) : 3 * count; }
  /// Floats are widened into a copy, which lasts until the next call for the team's own block, or for
  /// another.
  Block block_of(const kernels::Store& store, model::Buffer buffer, Index block);
  void add_forces_of(const kernels::Store& store, Index block);

  model::nbody::Decomposition parts_;
  Index plan_rank_;
  Index team_;
  std::vector<Index> sizes_;
  Index property_words_ = 0;
  bool is_single_;
  std::array<std::vector<double>, 2> widened_;
};

}  // namespace catune::runtime::detail
