// Particles in memory, and reading them from a table.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <catune/formats/error.hpp>

namespace catune::formats {

/// All of one length, in the order of the file.
struct Particles {
  std::vector<double> x, y, z, vx, vy, vz, mass, charge;

  std::size_t size() const { return x.size(); }
  bool operator==(const Particles&) const = default;
};

/// Reads a table whose header names its columns, in any order and case: x, y, z, vx, vy, vz, mass or m,
/// charge or q. Only x is required: mass and charge default to 1 and the rest to 0. Other columns are
/// ignored, and their names added to `ignored` if it is given. Throws ReadError.
Particles read_particles(const std::filesystem::path& path, std::vector<std::string>* ignored = nullptr);

}  // namespace catune::formats
