// A mesh file taken apart, with the place in the text of everything that a renumbering changes.
#pragma once

#include <span>

#include <catune/formats/error.hpp>
#include <catune/formats/mesh.hpp>

namespace catune::formats {

enum class Shape { point, path, polygon, tetrahedron, pyramid, prism, hexahedron };

struct MeshText {
  struct Node {
    std::array<double, 3> point{};
    std::string_view record;  ///< what moves with the node; empty if it only gets a new tag
    std::string_view tag;     ///< empty if its number is its place in the file
    std::int64_t number = 0;
  };
  struct Reference {
    std::string_view word;
    std::int64_t number = 0;
  };
  struct Element {
    Shape shape = Shape::point;
    std::string_view record;  ///< what moves with the element
    std::int64_t line = 0;
    std::size_t first = 0, count = 0;  ///< of its references
    bool starts_run = false;           ///< it may not change places with those before it
  };

  std::vector<Node> nodes;
  std::vector<Reference> references;
  std::vector<Element> elements;
  std::string_view obstacle;  ///< a section that names nodes, and that a renumbering would leave wrong
};

enum class MeshFormat { none, su2, gmsh, obj };

MeshFormat mesh_format(std::string_view text);
MeshText take_apart(std::string_view text, const std::filesystem::path& path);

}  // namespace catune::formats
