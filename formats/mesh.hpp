// Unstructured meshes: SU2, Gmsh 2 and 4 as text, and Wavefront OBJ.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace catune::formats {

using Edge = std::array<std::uint32_t, 2>;

struct SparseMatrix;

/// A matrix can claim any size in a few bytes, and its graph takes memory for each row and column. So this
/// throws ReadError unless it has entries for enough of them.
void check_graph_size(const SparseMatrix& matrix, const std::filesystem::path& path);
/// Also unless it is square.
void check_adjacency(const SparseMatrix& matrix, const std::filesystem::path& path);

struct Mesh {
  std::vector<std::array<double, 3>> points;  ///< in the file's order; for Gmsh, by tag
  std::vector<Edge> edges;                    ///< each once, as the elements first name them
  std::int64_t nodes = 0;
};

/// Also reads a square sparse matrix, as nodes without points.
Mesh read_mesh(const std::filesystem::path& path);

/// Whether the text begins as one of these formats does.
bool is_mesh(std::string_view text);
Mesh parse_mesh(std::string_view text, const std::filesystem::path& path);

/// The same text with node order[i] as its node i, and each run of elements sorted by their new nodes. All
/// else stays as it is.
std::string renumbered_mesh(std::string_view text, const std::filesystem::path& path,
                            const std::vector<std::uint32_t>& order);

}  // namespace catune::formats
