#include <catune/formats/mesh.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include <catune/formats/matrix_market.hpp>
#include <catune/formats/mesh_text.hpp>

namespace catune::formats {
namespace {

using Element = MeshText::Element;

/// With its nodes sorted by number, and the node that each reference means.
struct Resolved : MeshText {
  Resolved(std::string_view text, const std::filesystem::path& path) : MeshText(take_apart(text, path)) {
    if (nodes.empty()) throw ReadError(path, "the mesh has no nodes");
    std::ranges::sort(nodes, {}, &Node::number);
    if (const auto twin = std::ranges::adjacent_find(nodes, {}, &Node::number); twin != nodes.end())
      throw ReadError(path, fmt::format("two nodes have the tag {}", twin->number));
    const bool gapless = nodes.back().number - nodes.front().number + 1 == std::ssize(nodes);
    for (const Element& element : elements) {
      for (const Reference& reference : std::span(references).subspan(element.first, element.count)) {
        const std::int64_t node =
            gapless ? reference.number - nodes.front().number
                    : std::ranges::lower_bound(nodes, reference.number, {}, &Node::number) - nodes.begin();
        if (node < 0 || node >= std::ssize(nodes) || nodes[node].number != reference.number) {
          throw ReadError(path, element.line,
                          fmt::format("there is no node {}; they go from {} to {}", reference.word,
                                      nodes.front().number, nodes.back().number));
        }
        meant.push_back(static_cast<std::uint32_t>(node));
      }
    }
  }

  std::span<const std::uint32_t> corners(const Element& element) const {
    return std::span(meant).subspan(element.first, element.count);
  }

  std::vector<std::uint32_t> meant;
};

/// Solids have their base first, and then their apex or their top, in both formats.
void add_edges(Shape shape, std::span<const std::uint32_t> corners, std::vector<Edge>& edges) {
  const auto join = [&](std::size_t a, std::size_t b) {
    if (corners[a] != corners[b]) edges.push_back({corners[a], corners[b]});
  };
  const auto ring = [&](std::size_t first, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) join(first + i, first + (i + 1) % count);
  };
  const std::size_t size = corners.size();
  if (shape == Shape::path) {
    for (std::size_t i = 1; i < size; ++i) join(i - 1, i);
  } else if (shape == Shape::polygon) {
    ring(0, size);
  } else if (shape == Shape::tetrahedron || shape == Shape::pyramid) {
    ring(0, size - 1);
    for (std::size_t i = 0; i + 1 < size; ++i) join(i, size - 1);
  } else if (shape != Shape::point) {
    ring(0, size / 2);
    ring(size / 2, size / 2);
    for (std::size_t i = 0; i < size / 2; ++i) join(i, i + size / 2);
  }
}

std::vector<Edge> first_of_each(const std::vector<Edge>& edges) {
  std::vector<std::pair<std::uint64_t, std::size_t>> keyed;
  keyed.reserve(edges.size());
  for (const auto& [a, b] : edges)
    keyed.emplace_back(std::uint64_t{std::min(a, b)} << 32 | std::max(a, b), keyed.size());
  std::ranges::sort(keyed);
  std::vector<bool> first(edges.size());
  for (std::size_t i = 0; i < keyed.size(); ++i)
    first[keyed[i].second] = i == 0 || keyed[i].first != keyed[i - 1].first;
  std::vector<Edge> kept;
  for (std::size_t i = 0; i < edges.size(); ++i) {
    if (first[i]) kept.push_back(edges[i]);
  }
  return kept;
}

struct Edit {
  std::string_view old;
  std::string text;
};

/// The edits lie in the text, and do not overlap.
std::string edited(std::string_view text, std::vector<Edit> edits) {
  std::ranges::sort(edits, {}, [](const Edit& edit) { return edit.old.data(); });
  std::string result;
  const char* done = text.data();
  for (const Edit& edit : edits) {
    result.append(done, edit.old.data()).append(edit.text);
    done = edit.old.data() + edit.old.size();
  }
  return result.append(done, text.data() + text.size());
}

}  // namespace

void check_graph_size(const SparseMatrix& matrix, const std::filesystem::path& path) {
  constexpr std::int64_t free_nodes = 1'000'000, nodes_an_entry = 100;
  const std::int64_t nodes = std::max(matrix.rows, matrix.cols);
  if (nodes <= free_nodes + nodes_an_entry * std::ssize(matrix.entries)) return;
  throw ReadError(
      path,
      fmt::format("{} nodes are too many for {} entries; a graph may have {}, and {} more for each entry",
                  nodes, matrix.entries.size(), free_nodes, nodes_an_entry));
}

void check_adjacency(const SparseMatrix& matrix, const std::filesystem::path& path) {
  if (matrix.rows != matrix.cols) {
    throw ReadError(
        path, fmt::format("the matrix of a graph is square, and this is {} x {}", matrix.rows, matrix.cols));
  }
  check_graph_size(matrix, path);
}

bool is_mesh(std::string_view text) { return mesh_format(text) != MeshFormat::none; }

Mesh parse_mesh(std::string_view text, const std::filesystem::path& path) {
  const Resolved parts(text, path);
  Mesh mesh{.nodes = std::ssize(parts.nodes)};
  for (const MeshText::Node& node : parts.nodes) mesh.points.push_back(node.point);
  for (const Element& element : parts.elements) add_edges(element.shape, parts.corners(element), mesh.edges);
  mesh.edges = first_of_each(mesh.edges);
  return mesh;
}

Mesh read_mesh(const std::filesystem::path& path) {
  Input input(path);
  if (!is_matrix_market(input.head())) {
    const std::string text = input.text();
    if (is_mesh(text)) return parse_mesh(text, path);
    throw ReadError(path, "not a mesh format; valid: SU2, Gmsh, OBJ, Matrix Market");
  }
  const SparseMatrix matrix = sparse_from(std::move(input));
  check_adjacency(matrix, path);
  std::vector<Edge> edges;
  for (const Triplet& entry : matrix.entries) {
    if (entry.row != entry.col) edges.push_back({entry.row, entry.col});
  }
  return {{}, first_of_each(edges), matrix.rows};
}

std::string renumbered_mesh(std::string_view text, const std::filesystem::path& path,
                            const std::vector<std::uint32_t>& order) {
  const Resolved parts(text, path);
  if (!parts.obstacle.empty())
    throw ReadError(path,
                    fmt::format("a mesh with {} cannot be renumbered; save it without", parts.obstacle));
  std::vector<Edit> edits;
  std::vector<std::int64_t> numbers(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    const MeshText::Node &place = parts.nodes[i], &node = parts.nodes[order[i]];
    numbers[order[i]] = place.number;
    edits.push_back(node.tag.empty() ? Edit{place.record, std::string(node.record)}
                                     : Edit{node.tag, std::to_string(place.number)});
  }

  std::vector<std::array<std::int64_t, 3>> sequence;  // the run, the lowest node, the element
  for (std::int64_t run = 0; const Element& element : parts.elements) {
    std::int64_t lowest = INT64_MAX;
    for (const std::uint32_t corner : parts.corners(element)) lowest = std::min(lowest, numbers[corner]);
    sequence.push_back({run += element.starts_run ? 1 : 0, lowest, std::ssize(sequence)});
  }
  std::ranges::sort(sequence);
  for (std::size_t place = 0; place < sequence.size(); ++place) {
    const Element& element = parts.elements[sequence[place][2]];
    std::vector<Edit> corners;
    for (std::size_t i = element.first; i < element.first + element.count; ++i)
      corners.push_back({parts.references[i].word, std::to_string(numbers[parts.meant[i]])});
    edits.push_back({parts.elements[place].record, edited(element.record, std::move(corners))});
  }
  return edited(text, std::move(edits));
}

}  // namespace catune::formats
