// The problem and configuration of treepm: gravity in a periodic cube. Lengths are in mesh cells by default.
#pragma once

#include <catune/model/algorithms/nbody/population.hpp>
#include <catune/model/algorithms/treepm/clock.hpp>

namespace catune::model::treepm {

using nbody::Vector;

/// Where the short-range force hands over to the mesh.
inline constexpr double cutoff = 3;
/// Particles that are this close count towards each other's density.
inline constexpr double density_radius = 1;

enum class Start {
  population,  ///< a file, or one of nbody's distributions
  zeldovich,   ///< a lattice, displaced by a random field
  pancake,     ///< ... or by one wave along x
};

class Problem {
 public:
  /// The inputs must outlive it. Throws UsageError if the keys do not go together.
  Problem(const Settings& given, const Inputs& inputs);

  /// For a displaced lattice this is the undisplaced one, and has no positions.
  const nbody::Population& population() const { return population_; }
  const nbody::Problem& particles() const { return population_.problem(); }
  Index count() const { return particles().count; }
  double side() const { return particles().box.length[0]; }
  /// The side of a cell, in the user's unit.
  double cell() const { return side() / static_cast<double>(grid); }
  double softening() const { return particles().softening / cell(); }
  double per_cell() const { return static_cast<double>(count()) / std::pow(static_cast<double>(grid), 3); }
  bool is_even() const;

  Start start = Start::population;
  Index lattice_side = 0;
  double amplitude = 0;  ///< of the density's longest wave, at the start
  double slope = 0;      ///< of the power spectrum
  Index grid = 0;
  double mean_mass = 1;
  Clock clock;
  double dense = 0;  ///< times the mean density
  double force_error = 0;
  double memory_bytes = 0;  ///< a rank; 0 for no limit

 private:
  void read_start(const Settings& given, const Settings& settings);
  void read_clock(const Settings& given, const Settings& settings);

  nbody::Population population_;
};

/// The problem keys, followed by these.
std::vector<Key> problem_keys(const std::vector<Key>& configuration);

/// The interlacing and the filter of the long-range solve.
struct MeshScheme {
  Index meshes = 1;     ///< interlaced, evenly spaced along a cell's diagonal
  bool smooth = false;  ///< the filter is wider, and the mesh's force is softened too

  bool operator==(const MeshScheme&) const = default;
};

MeshScheme mesh_scheme(const Settings& config);

struct Choices {
  explicit Choices(const Settings& config);

  /// How far a particle may drift before a refresh: it may leave a block by as much as a neighbour enters.
  double drift_room() const { return (static_cast<double>(overload) - cutoff) / 2; }

  bool tree;       ///< otherwise a chaining mesh
  Index leaf;      ///< the particles that share an interaction list
  double opening;  ///< the angle below which a node is replaced by pseudo-particles
  MeshScheme scheme;
  Index overload;
  Index refresh;  ///< the most sub-cycles between two refreshes
  Index subcycles;
  Index pencils;   ///< rows of the grid of pencils
  bool on_device;  ///< the sub-cycles run there
};

}  // namespace catune::model::treepm
