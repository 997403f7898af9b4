// The bodies that a rank owns, and their time integration.
//
// A step is velocity Verlet: half a kick, a drift, new forces, and the other half. In a magnetic field the
// drift is the exact helix, so that the field does no work.
#pragma once

#include <vector>

#include <catune/kernels/nbody/particles.hpp>
#include <catune/model/algorithms/nbody/halo/cells.hpp>
#include <catune/model/order/curves.hpp>

namespace catune::kernels::nbody {

inline constexpr Index steps_between_sorts = 200;

class ParticleSet {
 public:
  ParticleSet(const Problem& problem, std::vector<Body> bodies)
      : problem_(&problem), bodies_(std::move(bodies)) {}

  const std::vector<Body>& bodies() const { return bodies_; }
  Index size() const { return std::ssize(bodies_); }
  /// The momentum that walls and the magnetic field have given to bodies while they were here.
  const Vector& impulse() const { return impulse_; }

  /// `field` is the team's block of forces.
  Vector force(const Field& field, Index i) const {
    const double factor = problem_->dispersion ? 1 : -coupling(*problem_) * strength(*problem_, bodies_[i]);
    return {factor * field.x[i], factor * field.y[i], factor * field.z[i]};
  }

  /// Kicks and drifts, and returns whether all positions are still finite. Velocities are left half a step
  /// behind, so that the second half kick can be fused with the first of the next step.
  bool advance(const Field& field);
  /// Gives that second half kick now, with the new forces.
  void catch_up(const Field& field);
  /// Sorts along the curve of the key `order`, for locality. Blocks of forces then have a stale order.
  void sort_as(const model::Settings& config);
  void publish(WordSpan block) const;

  /// Removes and returns the bodies whose way to their new owner leads through the neighbouring team `to`.
  const std::vector<Body>& emigrate(const model::nbody::Torus& torus, Index from, Index to);
  /// Removes and returns the bodies that have left a rank's cell.
  const std::vector<Body>& emigrate(const model::nbody::Cells& cells, Index rank);
  void immigrate(WordSpan bodies);

 private:
  void kick(const Field& field, Index i, double time);
  void publish_floats(float* block) const;
  void gyrate(Body& body);
  void bounce(Body& body);

  const Problem* problem_;
  std::vector<Body> bodies_;
  std::vector<Body> leaving_;
  Vector impulse_{};
  bool behind_ = false;
};

}  // namespace catune::kernels::nbody
