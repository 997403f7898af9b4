// The replicated (communication-avoiding) decomposition of particles into teams, and every rank's plan.
//
// Each team of c ranks owns a block: a range of the input or, with a cutoff, a cell of space. In each force
// evaluation the leader broadcasts the block, the layers divide the rounds, and the forces are reduced to the
// leader, which alone integrates the motion.
#pragma once

#include <memory>

#include <catune/model/algorithms/nbody/teams/stages.hpp>
#include <catune/model/plan/ring.hpp>

namespace catune::model::nbody {

/// Whether a configuration gives its teams cells of space.
bool is_spatial(const Problem& problem, const Settings& config);

Torus torus_of(const Population& population, Index ranks, const Settings& config);

class Decomposition {
 public:
  /// A summary may be abridged.
  Decomposition(const Population& population, Index ranks, const Settings& config, Detail detail);

  Index ranks() const { return torus_.teams() * layers_; }
  Index layers() const { return layers_; }
  TeamRank team_rank(Index rank) const { return {rank / layers_, rank % layers_, layers_}; }
  const Torus& torus() const { return torus_; }
  bool spatial() const { return spatial_; }
  /// Whether particles migrate between teams, so that block sizes are known only at the start.
  bool elastic() const { return spatial_ && steps_ > 0 && torus_.teams() > 1; }
  /// Empty for the all-pairs ring, the all-gather and the force decomposition, which are planned directly.
  const RoundList& round_list() const { return round_list_; }
  const LayerAssignment& assignment() const { return assignment_; }
  bool gathers() const { return gathers_; }
  const Ring& ring() const { return ring_; }

  /// How many cells a particle may cross along an axis in one step.
  Index hops(int axis) const;
  /// The words per particle in a block of this buffer.
  Index words_each(Buffer buffer) const;
  /// The size of a block of `count` particles, expected by the model or counted by a rank.
  double words(Buffer buffer, double count) const {
    return buffer == census ? 1 : static_cast<double>(words_each(buffer)) * count;
  }

  Plan plan(Index rank) const;

 private:
  Plan evaluation(Index rank) const;
  Plan force_decomposition(Index rank) const;
  std::vector<Stage> reassignment(const TeamRank& team_rank) const;

  Index layers_;
  Index steps_;
  Index hops_;     ///< 0 unless the user has chosen
  double stride_;  ///< the expected displacement of the fastest particle in a step
  Index particle_words_;
  Index force_words_;
  bool spatial_;
  bool gathers_;
  bool by_rows_and_columns_;
  bool overlap_;
  Torus torus_;
  Ring ring_;
  RoundList round_list_;
  LayerAssignment assignment_;
};

/// The key in Schedule::cuts() of each team's initial particle count, in a spatial decomposition.
inline const std::string sizes_cut = "sizes";

/// The population must outlive it.
std::unique_ptr<Schedule> make_schedule(const Population& population, Index ranks, const Settings& config,
                                        Detail detail);

}  // namespace catune::model::nbody
