// Structure-of-arrays views of blocks of particles, as the local kernels take them.
#pragma once

#include <catune/kernels/engine/rank_kernel.hpp>
#include <catune/kernels/local/pairs/pairs.hpp>
#include <catune/kernels/local/pairs/single_field.hpp>
#include <catune/model/algorithms/nbody/population.hpp>

namespace catune::kernels::nbody {

using model::Range;
using model::nbody::Body;
using model::nbody::Problem;
using model::nbody::Vector;

struct Particle {
  double x = 0;
  double y = 0;
  double z = 0;
  double strength = 1;  ///< mass or charge, as the potential needs
};

inline double dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

inline double strength(const Problem& problem, const Body& body) {
  return problem.charged() ? body.charge : problem.pair == model::nbody::Potential::gravity ? body.mass : 1;
}

inline Particle as_particle(const Problem& problem, const Body& body) {
  const Vector at = problem.wrapped(body.position);
  return {at[0], at[1], at[2], strength(problem, body)};
}

/// The arrays x, y, z and strength, of `count` words each, with which a block begins.
Points as_points(WordSpan block, Index count);
/// The same of a block of floats, which holds nothing else.
SinglePoints as_single_points(WordSpan block);
/// The arrays fx, fy, fz and, if the block is long enough, the potential.
Field as_field(WordSpan block, Index count);
Bodies slice(const Bodies& all, Range range);

inline Reach reach_of(const Problem& problem) { return {problem.cutoff, problem.period()}; }
/// The sign of a pair's energy: masses attract, and like charges repel.
inline double coupling(const Problem& problem) {
  return problem.pair == model::nbody::Potential::gravity ? -1 : 1;
}

}  // namespace catune::kernels::nbody
