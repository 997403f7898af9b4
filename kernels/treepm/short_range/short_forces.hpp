// Short-range forces among a rank's particles, by either solver, on the rank's threads.
#pragma once

#include <functional>

#include <catune/kernels/treepm/short_range/solver.hpp>

namespace catune::kernels::treepm {

class ShortForces {
 public:
  ShortForces(const ShortLaw& law, std::unique_ptr<ShortRangeSolver> solver, const FixedFrame& frame);

  const ShortLaw& law() const { return law_; }
  const FixedFrame& frame() const { return frame_; }

  /// Sorts all the particles, or the dense ones, for the calls that follow.
  void sort(std::span<const Particle> particles, bool only_dense);
  /// Sets the field of the sorted particles, or of the rank's own among them. Returns the pairs that it
  /// evaluated, those beyond the cutoff included.
  double find_field(std::span<const Particle> particles, bool only_own, std::span<Float3> field) const;
  /// Marks the particles that have more than this mass of others around them. Returns how many it marked.
  Index mark_dense(std::span<Particle> particles, double mass) const;

  /// The field at any places, summed directly over all particles. It needs no sort.
  std::vector<Float3> probe(std::span<const Particle> particles, std::span<const Vector> places);

  Index words() const { return std::ssize(sites_) * 15 / 2; }

 private:
  /// A thread's scratch for a group of targets that share an interaction list.
  struct TargetGroup {
    std::vector<const FixedParticle*> sites;
    std::vector<Float3> places, field;
    std::vector<SourceRange> runs;
    InteractionList list;
    double total = 0;
  };

  /// Returns the sum of what `visit` returns.
  double for_each_group(const std::function<bool(const FixedParticle&)>& wanted, float reach,
                        bool approximate, const std::function<double(TargetGroup&)>& visit) const;

  ShortLaw law_;
  std::unique_ptr<ShortRangeSolver> solver_;
  FixedFrame frame_;
  std::vector<FixedParticle> sites_;
  FixedPoints columns_;
  std::span<const SourceRange> groups_;
  InteractionList probed_;
};

}  // namespace catune::kernels::treepm
