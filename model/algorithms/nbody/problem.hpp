// The problem of nbody and kbody: its keys, and their checked values.
#pragma once

#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include <catune/model/workload.hpp>

namespace catune::model::nbody {

/// A block is stored, and sent, as four arrays: x, y, z and mass or charge.
inline constexpr Index words_per_particle = 4;

/// The customary count for gravity, with the square root and the division taken as a few flops each.
inline constexpr double flops_per_pair = 20;

inline constexpr int most_members = 5;

using Vector = std::array<double, 3>;

enum class Potential { none, gravity, coulomb, lennard_jones, yukawa };
enum class Boundary { open, periodic, reflective };
enum class Distribution { file, uniform, plummer, lattice, clustered, sphere, nested };

/// An unused axis has length 0.
struct Box {
  Vector origin{};
  Vector length{};
};

struct Problem {
  Index count = 0;
  int members = 2;                   ///< k, the particles in a tuple
  bool dispersion = false;           ///< tuples have the Axilrod-Teller or Bade energy
  Potential pair = Potential::none;  ///< nbody's only potential; optional in kbody
  double nu = 1;
  double softening = 0;
  double screening = 0;
  /// Slightly less than the user's, so that rounding never decides whether lattice neighbours interact.
  double cutoff = std::numeric_limits<double>::infinity();

  int dims = 3;
  Boundary boundary = Boundary::open;
  Box box;  ///< in open space, the unit cube that generators fill

  Index steps = 0;
  double dt = 0;
  double magnetic = 0;
  Index snapshots = 0;

  Distribution distribution = Distribution::file;
  Index seed = 0;
  double temperature = 0;
  double charge = 0;       ///< overrides every particle's charge, unless 0
  bool is_single = false;  ///< blocks of particles hold floats; those of forces do not

  Index particle_words() const { return is_single ? words_per_particle / 2 : words_per_particle; }
  bool has_cutoff() const { return std::isfinite(cutoff); }
  /// 0 along an axis that is not periodic.
  Vector period() const { return boundary == Boundary::periodic ? box.length : Vector{}; }
  bool charged() const { return pair == Potential::coulomb || pair == Potential::yukawa; }
  /// The words of a particle in a block of forces: fx, fy, fz, and for nbody the potential.
  Index force_words() const { return dispersion ? 3 : 4; }
  /// The flops of a pair, with the force on one particle or, if `mutual`, on both.
  double pair_flops(bool mutual) const;
  double tuple_flops() const;

  Vector wrapped(Vector position) const {
    if (boundary != Boundary::periodic) return position;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) {
      double& x = position[axis] -= box.origin[axis];
      if ((x < 0 || x >= box.length[axis]) && axis < dims) x = wrap_real(x, box.length[axis]);
    }
    return position;
  }
  /// The steps at which energy and momentum are recorded, from 0 to the last.
  std::vector<Index> watched_steps() const;
  std::vector<Index> written_steps() const { return snapshots > 0 ? watched_steps() : std::vector{steps}; }

 private:
  static double wrap_real(double x, double length) {
    const double rest = std::abs(x) < length      ? x
                        : x > 0 && x < 2 * length ? x - length
                                                  : std::fmod(x, length);
    return rest < 0 ? rest + length : rest;
  }
};

/// The problem keys of nbody or of kbody, followed by these.
std::vector<Key> particle_keys(bool dispersion, const std::vector<Key>& configuration);

Index particle_count(const Settings& problem, const Inputs& inputs);

/// Throws UsageError if the keys conflict. The key `k` marks a problem of kbody.
Problem read_problem(const Settings& settings, const Inputs& inputs);

}  // namespace catune::model::nbody
