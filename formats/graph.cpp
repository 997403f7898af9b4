#include <catune/formats/graph.hpp>

#include <fmt/format.h>

#include <utility>

#include <catune/formats/matrix_market.hpp>
#include <catune/formats/npy.hpp>
#include <catune/formats/records.hpp>
#include <catune/formats/rutherford_boeing.hpp>
#include <catune/formats/table.hpp>

namespace catune::formats {
namespace {

std::vector<std::string> numbers_up_to(std::size_t count) {
  std::vector<std::string> names(count);
  for (std::size_t i = 0; i < count; ++i) names[i] = std::to_string(i + 1);
  return names;
}

/// Drops loops, and keeps the heaviest of the edges between two nodes.
Graph simplified(Graph graph) {
  std::vector<std::pair<Edge, double>> all;
  for (std::size_t i = 0; i < graph.edges.size(); ++i) {
    const auto [a, b] = graph.edges[i];
    if (a != b) all.push_back({{std::min(a, b), std::max(a, b)}, -std::abs(graph.weights[i])});
  }
  std::ranges::sort(all);
  graph.edges.clear();
  graph.weights.clear();
  for (const auto& [edge, weight] : all) {
    if (!graph.edges.empty() && graph.edges.back() == edge) continue;
    graph.edges.push_back(edge);
    graph.weights.push_back(-weight);
  }
  return graph;
}

Graph matrix_graph(Input input, const std::filesystem::path& path, std::string_view text) {
  const SparseMatrix matrix = sparse_from(std::move(input));
  check_adjacency(matrix, path);
  Graph graph{numbers_up_to(matrix.rows)};
  constexpr std::string_view naming = "% variable ";
  while (text.starts_with('%') || text.starts_with('\n')) {
    const std::string_view line = take_line(text);
    const std::size_t colon = line.find(": ");
    if (!line.starts_with(naming) || colon == std::string_view::npos) continue;
    const std::int64_t number = parse_count(line.substr(naming.size(), colon - naming.size())).value_or(0);
    if (1 <= number && number <= matrix.rows) graph.names[number - 1] = trim(line.substr(colon + 2));
  }

  std::vector<double> roots;
  for (const auto& [row, col, value] : matrix.entries) {
    if (row == col && value > 0) roots.push_back(std::sqrt(value));
  }
  for (const auto& [row, col, value] : matrix.entries) {
    graph.edges.push_back({row, col});
    graph.weights.push_back(std::ssize(roots) == matrix.rows ? value / (roots[row] * roots[col]) : value);
  }
  return graph;
}

/// The rows of a table of names, below any title. Its delimiter makes the most rows equally wide, and no
/// narrower than `least_width`.
std::vector<Record> rows_of_names(std::string_view text, std::size_t least_width) {
  std::vector<Record> best;
  std::size_t best_fitting = 0, best_width = 0;
  for (const char delimiter : {'\t', ';', ',', '|', whitespace}) {
    std::vector<Record> rows;
    std::map<std::size_t, std::size_t> widths;
    Records reader(text, delimiter);
    for (Record row; reader.next(row); ++widths[row.width()]) rows.push_back(row);
    for (const auto& [width, count] : widths) {
      // Any delimiter that the file lacks makes all rows one cell wide.
      const std::size_t fitting = width < least_width ? 0 : width == 1 ? count / 2 + 1 : count + 1;
      if (fitting <= best_fitting) continue;
      best = rows;
      best_fitting = fitting;
      best_width = width;
    }
  }
  best.erase(best.begin(),
             std::ranges::find_if(best, [&](const Record& row) { return row.width() >= best_width; }));
  return best;
}

using Spellings = std::vector<std::string_view>;
const Spellings source_column{"source", "from", "node1", "node_1"};
const Spellings cluster_column{"cluster", "community", "group", "parcel", "class", "label"};

/// Of the column that has the earliest of these names.
std::optional<std::size_t> place_in(const Record& header, const Spellings& spellings) {
  for (const std::string_view spelling : spellings) {
    for (std::size_t place = 0; place < header.cells.size(); ++place) {
      if (lower_case(header.cells[place]) == spelling) return place;
    }
  }
  return std::nullopt;
}

void keep_columns(std::vector<Record>& rows, const std::vector<std::size_t>& places) {
  for (Record& row : rows) {
    const std::vector<std::string_view> cells = std::exchange(row.cells, {});
    for (const std::size_t place : places) row.cells.push_back(place < cells.size() ? cells[place] : "");
  }
}

/// Less the apostrophe that keeps a spreadsheet from taking it for a formula.
std::string name_in(std::string_view cell) {
  if (cell.size() > 1 && cell[0] == '\'' && std::string_view("=+-@").find(cell[1]) != std::string_view::npos)
    cell.remove_prefix(1);
  std::string name(cell);
  for (std::size_t at = 0; (at = name.find("\"\"", at)) != std::string::npos; ++at) name.erase(at, 1);
  return name;
}

std::optional<double> weight_in(const Record& row) {
  if (row.width() < 3) return 1;
  std::string cell(row.cells[2]);
  std::ranges::replace(cell, ',', '.');
  return parse_number(cell);
}

/// Whether the first two names are such as gene1 and gene2, and no other edge has either.
bool looks_like_header(const std::vector<std::string>& ends) {
  const std::string first = lower_case(ends[0]), second = lower_case(ends[1]);
  const std::string stem = first.substr(0, first.size() - 1);
  const bool is_pair =
      (first.back() == '1' && second == stem + '2') || (first.back() == 'a' && second == stem + 'b');
  return is_pair && !stem.empty() && !is_digit(stem[0]) &&
         std::ranges::none_of(std::span(ends).subspan(2),
                              [&](const std::string& name) { return lower_case(name).starts_with(stem); });
}

[[noreturn]] void refuse_row(const Record& row, const std::filesystem::path& path,
                             std::string_view expected) {
  throw ReadError(
      path, row.line,
      fmt::format("expected {}, but found {}", expected, excerpt(fmt::to_string(fmt::join(row.cells, ",")))));
}

Graph edge_list(std::string_view text, const std::filesystem::path& path) {
  std::vector<Record> all = rows_of_names(text, 2);
  if (trim(text).empty()) throw ReadError(path, "the file is empty");
  if (all.empty())
    throw ReadError(path,
                    "not a graph format; valid: a sparse matrix, GML, a mesh, or two names in each row");
  const Record& top = all.front();
  if (place_in(top, {"lambda1"}))
    throw ReadError(path, top.line, "these are the edges of several estimates; give one of their .mtx files");
  const auto source = place_in(top, source_column),
             target = place_in(top, {"target", "to", "node2", "node_2"});
  if (const auto weight = place_in(top, {"weight", "partial_correlation", "correlation"});
      source && target && weight)
    keep_columns(all, {*source, *target, *weight});
  if (top.width() > 3) {
    throw ReadError(
        path, top.line,
        fmt::format("an edge has 2 or 3 cells, and not {}; name source, target and weight in a header, "
                    "or for samples, give --keep",
                    top.width()));
  }
  const bool has_header = !weight_in(top) || place_in(top, source_column) == 0 ||
                          (all.size() > 1 && !parse_number(top.cells[0]) && parse_count(all[1].cells[0]));
  const std::span rows = std::span(all).subspan(has_header ? 1 : 0);
  Graph graph;
  for (const Record& row : rows) {
    const std::optional<double> weight = weight_in(row);
    if (row.width() != top.width() || row.cells[0].empty() || row.cells[1].empty() || !weight ||
        !std::isfinite(*weight))
      refuse_row(row, path, top.width() == 2 ? "two names" : "two names and a number");
    graph.names.insert(graph.names.end(), {name_in(row.cells[0]), name_in(row.cells[1])});
    graph.weights.push_back(*weight);
  }
  // Shorter names come first, so that numbers are in order.
  const auto before = [](const std::string& a, const std::string& b) {
    return a.size() != b.size() ? a.size() < b.size() : a < b;
  };
  const std::vector<std::string> ends = graph.names;
  std::ranges::sort(graph.names, before);
  graph.names.erase(std::unique(graph.names.begin(), graph.names.end()), graph.names.end());
  const auto node = [&](std::size_t end) {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(graph.names, ends[end], before) -
                                      graph.names.begin());
  };
  for (std::size_t end = 0; end < ends.size(); end += 2) graph.edges.push_back({node(end), node(end + 1)});
  graph.has_order = graph.names == numbers_up_to(graph.names.size());
  if (!has_header && rows.size() > 1 && looks_like_header(ends)) {
    throw ReadError(path, top.line,
                    "this row could be a header or an edge; put source,target above the edges");
  }
  return graph;
}

Graph any_graph(const std::filesystem::path& path) {
  Input input(path);
  if (is_npy(input.head())) return matrix_graph(std::move(input), path, "");
  const bool is_matrix = is_matrix_market(input.head());
  const std::string text = input.text();
  if (is_matrix || is_rutherford_boeing(text)) return matrix_graph({path, text}, path, text);
  if (is_gml(text)) return parse_gml(text, path);
  if (!is_mesh(text)) return edge_list(text, path);
  Mesh mesh = parse_mesh(text, path);
  std::vector<double> weights(mesh.edges.size(), 1);
  return {numbers_up_to(mesh.points.size()), std::move(mesh.edges), std::move(weights),
          std::move(mesh.points)};
}

Labels gml_labels(Graph graph, const std::filesystem::path& path, const std::string& attribute) {
  const std::vector<std::string> usual{"gt", "cluster", "community", "group", "value"};
  for (const std::string& name : attribute.empty() ? usual : std::vector{lower_case(attribute)}) {
    if (graph.attributes.contains(name)) return {std::move(graph.names), std::move(graph.attributes[name])};
  }
  std::vector<std::string> valid;
  for (const auto& each : graph.attributes) valid.push_back(each.first);
  throw ReadError(
      path, fmt::format("--attribute must name the nodes' clusters; valid: {}", fmt::join(valid, ", ")));
}

}  // namespace

Graph read_graph(const std::filesystem::path& path) {
  Graph graph = simplified(any_graph(path));
  if (graph.names.empty()) throw ReadError(path, "the graph has no nodes");
  return graph;
}

Labels read_labels(const std::filesystem::path& path, const std::string& attribute) {
  const std::string text = read_text(path);
  if (is_gml(text)) return gml_labels(parse_gml(text, path), path, attribute);
  std::vector<Record> all = rows_of_names(text, 1);
  if (all.empty()) throw ReadError(path, "the file is empty");
  const Spellings node_column{"node", "id", "name", "vertex"};
  if (all.size() > 1 && place_in(all[1], node_column) && place_in(all[1], cluster_column))
    all.erase(all.begin());
  const auto node = place_in(all.front(), node_column);
  if (const auto cluster = place_in(all.front(), cluster_column); node && cluster)
    keep_columns(all, {*node, *cluster});
  const std::size_t width = all.front().width();
  const std::string_view top = all.front().cells[width - 1];
  const bool has_header = place_in(all.front(), cluster_column) == width - 1 ||
                          (all.size() > 1 && !parse_number(top) && parse_number(all[1].cells.back()));
  Labels labels;
  for (const Record& row : std::span(all).subspan(has_header ? 1 : 0)) {
    if (width > 2 || row.width() != width || row.cells[0].empty())
      refuse_row(row, path, "a node and its cluster, or clusters alone");
    if (&row == &all.back() && width == 2) refuse_totals(row.cells[0], path, row.line);
    if (width == 2) labels.nodes.push_back(name_in(row.cells[0]));
    labels.clusters.push_back(name_in(row.cells[width - 1]));
  }
  if (labels.clusters.empty()) throw ReadError(path, "the file has a header and no clusters");
  return labels;
}

}  // namespace catune::formats
