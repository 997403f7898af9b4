// The particle tasks of treepm: kicks, the search for dense particles, and probes of the replicas' error.
#pragma once

#include <catune/kernels/treepm/device/device_particles.hpp>
#include <catune/kernels/treepm/long_range/cloud_in_cell.hpp>
#include <catune/kernels/treepm/particle_set.hpp>
#include <catune/kernels/treepm/short_range/short_forces.hpp>

namespace catune::kernels::treepm {

class Dynamics {
 public:
  /// The state that the tasks change.
  struct State {
    ParticleSet particle_set;
    /// Summed over the rank's own particles, in the last kick of each kind.
    double long_squares = 0, short_squares = 0;
    /// Particles near the block's faces, whose short-range field is found before and after a refresh.
    std::vector<Vector> probes;
    std::vector<Float3> stale_field;
    double probe_weight = 0;  ///< the particles that each probe stands for
  };

  /// The problem must outlive it.
  Dynamics(const Problem& problem, const Choices& choices, const Domains& domains, Index rank);

  State& state() { return state_; }
  const State& state() const { return state_; }
  ParticleSet& particle_set() { return state_.particle_set; }
  /// After `record`, by particle, for the rank's own. G and the mean mass are 1.
  const std::vector<Vector>& field() const { return field_; }
  Index words() const;
  /// The offset of an interlaced mesh, in cells.
  double shift_of(Index mesh) const {
    return static_cast<double>(mesh) / static_cast<double>(long_fields_.size());
  }

  /// Null without one. From `upload` to `download` or `record`, it has the particles, and does the streams
  /// and the short range.
  const DeviceParticles* device() const { return device_.get(); }
  void upload() { device_->upload(particle_set()); }
  void download();

  /// As ParticleSet::stream().
  double stream(double drift);
  void displace(const Slab& potential);
  void kick_long(const Slab& potential, Index mesh, double amount);
  /// Returns how many are dense.
  Index classify();
  /// Pairs of dense particles get `dense_amount`, and the others `amount`. These return their flops.
  double kick_short(double amount, double dense_amount);
  /// The last long-range kick, which keeps its field; and the sum of that and the short-range field.
  void record_long(const Slab& potential, Index mesh, double amount);
  double record();

  void probe_stale();
  /// Returns the summed squares of the errors that the old replicas caused.
  double probe_fresh();

 private:
  double kick_by_pairs(bool only_dense, double amount);

  const Problem& problem_;
  double gravity_;  ///< G times the mean mass, in cells
  State state_;
  MeshField mesh_field_;
  ShortForces short_forces_;
  std::unique_ptr<DeviceParticles> device_;
  std::vector<Float3> short_field_;
  std::vector<std::vector<Vector>> long_fields_;  ///< by mesh
  std::vector<Vector> field_;
};

}  // namespace catune::kernels::treepm
