// Estimates the particles' clustering and drift, and the error of stale replicas.
#pragma once

#include <catune/model/algorithms/treepm/layout.hpp>
#include <catune/model/algorithms/treepm/problem.hpp>

namespace catune::model::treepm {

/// The particles of a region.
struct RegionStats {
  double count = 0;
  double density = 0;  ///< particles a cell around the mean particle
  double dense = 0;    ///< the particles that are kicked more often
  double dense_density = 0;
};

/// A histogram of the initial particles, in bins about as large as the short-range force's sphere.
class ParticleModel {
 public:
  /// The problem must outlive it.
  explicit ParticleModel(const Problem& problem);

  /// The region may reach beyond the box. No particle counts as having more than `most_density` around it.
  RegionStats stats(const Brick& region, double most_density) const;

  /// Empty unless the mesh's error exceeds force_error with every scheme.
  std::string accuracy_warning() const;
  /// The fewest sub-cycles that resolve the collapse of regions that are not yet dense.
  Index least_subcycles() const;
  /// The sub-cycles after which the drift is expected to use up the overload zone.
  Index drift_lifetime(const Choices& choices) const;
  /// Whether replicas are expected to last for a whole step.
  bool lasts_a_step(const Choices& choices) const {
    return choices.refresh >= choices.subcycles && choices.drift_room() >= drift_a_step();
  }
  /// The relative RMS error that stale replicas add to the forces, just before a refresh.
  double replica_error(const Choices& choices) const;
  /// How often each loop of the plan runs, from a dry run of the kernel's own TimeStepper.
  LoopCounts loop_times(const Domains& domains, const Choices& choices) const;

 private:
  void count_particles();
  /// The drift of the fastest particle in a step, in cells.
  double drift_a_step() const;
  LoopCounts dry_run(Index steps, const Domains& domains, const Choices& choices) const;
  double dense_density() const { return problem_.dense * problem_.per_cell(); }

  const Problem& problem_;
  Index bins_ = 1;              ///< along a side
  std::vector<double> counts_;  ///< by bin
  std::vector<double> around_;  ///< by bin, the density that a particle has around it
  double top_momentum_ = 0;
  bool has_dense_ = false;
};

}  // namespace catune::model::treepm
