// Telling the format of a mesh from the start of its file.
#pragma once

#include <filesystem>
#include <string_view>

namespace catune::formats {

enum class MeshFormat { none, su2, gmsh, obj };

MeshFormat mesh_format(std::string_view content);

bool is_binary_gmsh(std::string_view head);

/// Throws a ReadError that names the format, if it is that of a mesh and is not read.
void refuse_other_meshes(std::string_view head, const std::filesystem::path& path);

}  // namespace catune::formats
