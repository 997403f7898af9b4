// The plan of all-pairs N-body on a replicated ring (Algorithm 1).
//
// Teams of c ranks each own a block of particles. The leader broadcasts it, every member meets one c-th of
// the blocks, and the forces are summed at the leader. plan.hpp shows a rank's plan in full.
#pragma once

#include <catune/model/ring.hpp>
#include <catune/model/workload.hpp>

namespace catune::model::nbody {

/// A block is stored, and sent, as four arrays: x, y, z and mass or charge; or fx, fy, fz and potential.
inline constexpr Index words_per_particle = 4;

/// The customary count, with the square root and the division taken as a few flops each.
inline constexpr double flops_per_pair = 20;

enum Buffers : Buffer { particles, forces };

/// `interact` takes the forces, the particles that they act on, and the particles that cause them.
enum Tasks : int { clear, interact };

Index particle_count(const Settings& problem, const Inputs& inputs);

class Layout {
 public:
  Layout(Index count, Index ranks, const Settings& config);

  const Ring& ring() const { return ring_; }
  Index count() const { return count_; }
  Range block(Index number) const { return even_part(count_, number, ring_.fixed_blocks()); }
  Plan plan(Index rank) const;

 private:
  Index count_;
  Ring ring_;
  bool overlap_;
};

}  // namespace catune::model::nbody
