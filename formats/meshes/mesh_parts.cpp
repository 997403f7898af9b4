#include <catune/formats/meshes/mesh_parts.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <catune/formats/meshes/mesh_format.hpp>

namespace catune::formats {
namespace {

MeshParts parts_in_file_order(std::string_view content, const std::filesystem::path& path) {
  switch (mesh_format(content)) {
    case MeshFormat::su2: return su2_parts(content, path);
    case MeshFormat::gmsh: return gmsh_parts(content, path);
    case MeshFormat::obj: return obj_parts(content, path);
    default: throw ReadError(path, "not a mesh format; valid: SU2, Gmsh, OBJ");
  }
}

/// The place of the node that has this number, among sorted ones.
std::optional<std::size_t> find_numbered(std::span<const MeshParts::Node> nodes, std::uint32_t number) {
  if (nodes.empty()) return std::nullopt;
  const std::size_t if_gapless = number - nodes.front().number;
  if (if_gapless < nodes.size() && nodes[if_gapless].number == number) return if_gapless;
  const auto found = std::ranges::lower_bound(nodes, number, {}, &MeshParts::Node::number);
  if (found == nodes.end() || found->number != number) return std::nullopt;
  return found - nodes.begin();
}

void resolve_references(MeshParts& parts, const std::filesystem::path& path) {
  std::span<const MeshParts::Node> zone;
  for (const MeshParts::Element& element : parts.elements) {
    if (zone.empty() || zone.front().zone != element.zone) {
      zone = {std::ranges::lower_bound(parts.nodes, element.zone, {}, &MeshParts::Node::zone),
              std::ranges::upper_bound(parts.nodes, element.zone, {}, &MeshParts::Node::zone)};
    }
    for (std::size_t i = element.first; i < element.first + element.kind.nodes; ++i) {
      MeshParts::Reference& reference = parts.references[i];
      const std::optional<std::size_t> place = find_numbered(zone, reference.number);
      reference.node = place ? zone.data() + *place - parts.nodes.data() : MeshParts::no_node;
      if (place || element.kind.shape == Shape::attribute) continue;
      const std::string cause = fmt::format(
          "there is no node {}; {}", reference.number,
          zone.empty() ? "the zone has none"
                       : fmt::format("they go from {} to {}", zone.front().number, zone.back().number));
      throw element.line > 0 ? ReadError(path, element.line, cause) : ReadError(path, cause);
    }
  }
}

}  // namespace

MeshParts take_apart(std::string_view content, const std::filesystem::path& path) {
  MeshParts parts = parts_in_file_order(content, path);
  if (parts.nodes.empty()) throw ReadError(path, "the mesh has no nodes");
  const auto key = [](const MeshParts::Node& node) { return std::pair(node.zone, node.number); };
  std::ranges::sort(parts.nodes, {}, key);
  if (const auto twin = std::ranges::adjacent_find(parts.nodes, {}, key); twin != parts.nodes.end())
    throw ReadError(path, fmt::format("two nodes have the tag {}", twin->number));
  resolve_references(parts, path);
  return parts;
}

}  // namespace catune::formats
