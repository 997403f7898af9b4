// Any run of a problem's particles, from its file or from a generator.
#pragma once

#include <vector>

#include <catune/kernels/rank_kernel.hpp>

namespace catune::kernels::nbody {

struct Particle {
  double x = 0;
  double y = 0;
  double z = 0;
  double strength = 1;  ///< mass or charge, as the potential needs
};

/// Generated particles have mass 1, and charges of +1 and -1 in turn.
std::vector<Particle> read_particles(const Context& context, model::Range range);

}  // namespace catune::kernels::nbody
