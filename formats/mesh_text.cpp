#include <catune/formats/mesh_text.hpp>

#include <fmt/format.h>

#include <map>
#include <utility>

#include <catune/formats/words.hpp>

namespace catune::formats {
namespace {

struct Kind {
  Shape shape;
  std::size_t nodes;
};
using Kinds = std::map<std::int64_t, Kind>;

const Kinds su2_kinds{{3, {Shape::path, 2}},         {5, {Shape::polygon, 3}},     {9, {Shape::polygon, 4}},
                      {10, {Shape::tetrahedron, 4}}, {12, {Shape::hexahedron, 8}}, {13, {Shape::prism, 6}},
                      {14, {Shape::pyramid, 5}}};
const Kinds gmsh_kinds{{1, {Shape::path, 2}},        {2, {Shape::polygon, 3}},    {3, {Shape::polygon, 4}},
                       {4, {Shape::tetrahedron, 4}}, {5, {Shape::hexahedron, 8}}, {6, {Shape::prism, 6}},
                       {7, {Shape::pyramid, 5}},     {15, {Shape::point, 1}}};

class Parser {
 public:
  Parser(std::string_view text, const std::filesystem::path& path) : rest_(text), path_(path) {}

  MeshText su2() && {
    std::size_t dimensions = 3;
    while (next()) {
      const std::string_view whole = span(0, words_.size());
      const std::size_t equals = whole.find('=');
      if (equals == std::string_view::npos)
        fail(fmt::format("expected a keyword such as NPOIN=, not {}", excerpt(whole)));
      const std::string keyword = lower_case(trim(whole.substr(0, equals)));
      if ((keyword.starts_with("ffd_") || keyword == "nperiodic") &&
          parse_count(trim(whole.substr(equals + 1))) != 0) {
        mesh_.obstacle = trim(whole.substr(0, equals));
        break;
      }
      words_ = split_words(whole.substr(equals + 1));
      if (keyword == "nzone" && count(0) > 1)
        fail("the mesh has several zones; save each to a file of its own");
      if (keyword == "ndime" && (dimensions = count(0)) != 2 && dimensions != 3) fail("NDIME must be 2 or 3");
      if (keyword == "npoin") repeat(count(0), "points", [&](bool) { add_node(0, dimensions, dimensions); });
      if (keyword == "nelem" || keyword == "marker_elems") {
        // A boundary's elements stay in order, since tools draw along it.
        repeat(count(0), "elements",
               [&](bool first) { add_element(kind(su2_kinds, count(0)), 1, first || keyword != "nelem"); });
      }
    }
    return std::move(mesh_);
  }

  MeshText gmsh() && {
    bool in_blocks = false;
    while (next()) {
      const std::string section = lower_case(words_[0]);
      if (section == "$meshformat") {
        need("the version");
        if (words_.size() > 1 && words_[1] != "0")
          fail("the mesh is binary; save it as text, with Mesh.Binary = 0");
        in_blocks = number(0) >= 4;
        if (number(0) < 2 || (number(0) >= 3 && number(0) < 4.1))
          fail(fmt::format("the version is {}; valid: 2.x, 4.1", words_[0]));
      }
      if (section == "$nodes") in_blocks ? gmsh_node_blocks() : gmsh_nodes();
      if (section == "$elements") in_blocks ? gmsh_element_blocks() : gmsh_elements();
      if (section == "$nodedata" || section == "$periodic") mesh_.obstacle = words_[0];
    }
    return std::move(mesh_);
  }

  MeshText obj() && {
    for (bool after_face = false; next();) {
      const std::string keyword = lower_case(words_[0]);
      if (keyword == "v") add_node(1, 3, words_.size() - 1, 1);
      if (keyword == "v" && !mesh_.elements.empty()) mesh_.obstacle = "vertices after faces";
      if (keyword == "f" || keyword == "l" || keyword == "p") {
        if (words_.size() < 2) fail("the element has no vertices");
        add_element({keyword == "f"   ? Shape::polygon
                     : keyword == "l" ? Shape::path
                                      : Shape::point,
                     words_.size() - 1},
                    1, !after_face);
      }
      after_face = keyword == "f";
    }
    return std::move(mesh_);
  }

 private:
  void gmsh_nodes() {
    need("the number of nodes");
    repeat(count(0), "nodes", [&](bool) {
      add_node(1, 3, 3);
      mesh_.nodes.back().number = count(0);
    });
  }

  /// A block's tags come before its coordinates. Nodes stay in their blocks, which tie them to the geometry.
  void gmsh_node_blocks() {
    need("the number of blocks");
    repeat(count(0), "blocks of nodes", [&](bool) {
      const std::int64_t size = count(3);
      std::size_t place = mesh_.nodes.size();
      repeat(size, "node tags", [&](bool) { mesh_.nodes.push_back({.tag = words_[0], .number = count(0)}); });
      repeat(size, "coordinates", [&](bool) {
        mesh_.nodes[place++].point = {number(0), number(1), number(2)};
      });
    });
  }

  void gmsh_elements() {
    need("the number of elements");
    std::int64_t last_type = 0;
    repeat(count(0), "elements", [&](bool) {
      const std::int64_t type = count(1);
      add_element(kind(gmsh_kinds, type), 3 + count(2), std::exchange(last_type, type) != type);
    });
  }

  void gmsh_element_blocks() {
    need("the number of blocks");
    repeat(count(0), "blocks of elements", [&](bool) {
      const Kind all = kind(gmsh_kinds, count(2));
      repeat(count(3), "elements", [&](bool first) { add_element(all, 1, first); });
    });
  }

  void add_node(std::size_t first, std::size_t dimensions, std::size_t words, std::int64_t base = 0) {
    MeshText::Node node{.number = base + std::ssize(mesh_.nodes)};
    for (std::size_t axis = 0; axis < dimensions; ++axis) node.point[axis] = number(first + axis);
    node.record = span(first, words);
    mesh_.nodes.push_back(node);
  }

  void add_element(Kind kind, std::size_t first, bool starts_run) {
    const std::size_t start = mesh_.references.size();
    for (std::size_t i = first; i < first + kind.nodes; ++i) {
      // OBJ has 7/2/2, and counts back from the last vertex with -1.
      const std::string_view own = word(i).substr(0, word(i).find('/'));
      const std::optional<std::int64_t> number = parse_count(own.substr(own.starts_with('-') ? 1 : 0));
      if (!number) fail(fmt::format("expected the number of a node, not {}", excerpt(word(i))));
      mesh_.references.push_back(
          {own, own.starts_with('-') ? std::ssize(mesh_.nodes) + 1 - *number : *number});
    }
    mesh_.elements.push_back({kind.shape, span(0, first + kind.nodes), line_, start, kind.nodes, starts_run});
  }

  Kind kind(const Kinds& kinds, std::int64_t type) const {
    if (kinds.contains(type)) return kinds.at(type);
    std::vector<std::int64_t> valid;
    for (const auto& each : kinds) valid.push_back(each.first);
    fail(fmt::format("the element type {} is not read; valid are the first-order ones: {}", type,
                     fmt::join(valid, ", ")));
  }

  template <class Read>
  void repeat(std::int64_t times, std::string_view what, const Read& read) {
    for (std::int64_t done = 0; done < times; ++done) {
      if (!next() || words_[0].starts_with('$') || words_[0].find('=') != std::string_view::npos)
        fail(fmt::format("expected {} {}, and found only {}", times, what, done));
      read(done == 0);
    }
  }

  bool next() {
    for (words_.clear(); words_.empty() && !rest_.empty(); ++line_) {
      const std::string_view line = take_line(rest_);
      words_ = split_words(line.substr(0, line.find_first_of("#%")));
    }
    return !words_.empty();
  }
  void need(std::string_view what) {
    if (!next()) fail(fmt::format("the file ends before {}", what));
  }

  std::string_view word(std::size_t i) const {
    if (i >= words_.size())
      fail(fmt::format("expected at least {} numbers, and found {}", i + 1, words_.size()));
    return words_[i];
  }
  std::string_view span(std::size_t first, std::size_t count) const {
    return {word(first).begin(), word(first + count - 1).end()};
  }
  std::int64_t count(std::size_t i) const {
    const std::optional<std::int64_t> value = parse_count(word(i));
    if (!value || *value > UINT32_MAX)
      fail(fmt::format("expected a whole number below 2^32, not {}", excerpt(word(i))));
    return *value;
  }
  double number(std::size_t i) const {
    const std::optional<double> value = parse_number(word(i));
    if (!value || !std::isfinite(*value))
      fail(fmt::format("expected a finite number, not {}", excerpt(word(i))));
    return *value;
  }
  [[noreturn]] void fail(const std::string& cause) const { throw ReadError(path_, line_, cause); }

  std::string_view rest_;
  const std::filesystem::path& path_;
  std::int64_t line_ = 0;
  std::vector<std::string_view> words_;
  MeshText mesh_;
};

}  // namespace

MeshFormat mesh_format(std::string_view text) {
  while (!text.empty()) {
    const std::string line = lower_case(trim(take_line(text)));
    if (line.starts_with("%%matrixmarket")) break;
    if (line.empty() || line.starts_with('#') || line.starts_with('%')) continue;
    if (line.starts_with("$meshformat") || line.starts_with("$comments")) return MeshFormat::gmsh;
    if (is_one_of(trim(line.substr(0, line.find('='))), {"ndime", "nzone"})) return MeshFormat::su2;
    const std::vector<std::string_view> words = split_words(line);
    if (is_one_of(words[0], {"v", "vn", "vt"}) && words.size() > 2 && parse_number(words[1]))
      return MeshFormat::obj;
    if (!is_one_of(words[0], {"mtllib", "usemtl", "o", "g", "s"})) break;
  }
  return MeshFormat::none;
}

MeshText take_apart(std::string_view text, const std::filesystem::path& path) {
  switch (mesh_format(text)) {
    case MeshFormat::su2: return Parser(text, path).su2();
    case MeshFormat::gmsh: return Parser(text, path).gmsh();
    case MeshFormat::obj: return Parser(text, path).obj();
    default: throw ReadError(path, "not a mesh format; valid: SU2, Gmsh, OBJ");
  }
}

}  // namespace catune::formats
