#include <catune/plots/regime_map.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include <catune/model/error.hpp>
#include <catune/plots/drawing/gnuplot.hpp>
#include <catune/plots/drawing/regions.hpp>
#include <catune/results/tables/labels.hpp>

namespace catune::plots {
namespace {

using Palette = std::map<model::Index, Colour>;

constexpr Colour no_fit_grey = 0xc4c4c4;
constexpr const char* no_fit_name = "does not fit in memory, or invalid";

struct VerdictStyle {
  std::string_view name;
  LineStyle style;
};
/// By MapMark::Verdict.
constexpr std::array<VerdictStyle, 3> verdicts{
    {{"agrees", {.marker = 7, .marker_size = 0.9}},
     {"differs", {.colour = distinct_colours[1], .marker = 9, .marker_size = 1.1}},
     {"not tried", {.marker = 6, .marker_size = 0.9}}}};

bool fits(const MapCell& cell) { return !cell.algorithm.empty(); }

void check_shape(const RegimeMap& map) {
  for (const MapAxis* axis : {&map.x, &map.y}) {
    const std::vector<double>& values = axis->values;
    if (values.empty() || values[0] <= 0 ||
        std::adjacent_find(values.begin(), values.end(), std::greater_equal()) != values.end()) {
      throw model::UsageError(
          fmt::format("the values of '{}' on a map must be positive and rising", axis->key));
    }
  }
  if (map.cells.size() != map.x.values.size() * map.y.values.size()) {
    throw std::logic_error("a map needs one cell for each pair of values");
  }
}

/// Cells meet halfway between their values, on a log scale.
std::vector<double> cell_edges(const std::vector<double>& values) {
  if (values.size() == 1) return {values[0] / 1.5, values[0] * 1.5};
  std::vector<double> edges{values[0] * std::sqrt(values[0] / values[1])};
  for (std::size_t i = 1; i < values.size(); ++i) edges.push_back(std::sqrt(values[i - 1] * values[i]));
  edges.push_back(values.back() * values.back() / edges.back());
  return edges;
}

LogAxis log_axis(const MapAxis& axis, const std::vector<double>& edges) {
  const auto power_of_two = [](double value) { return value >= 1 && std::exp2(std::ilogb(value)) == value; };
  return {edges.front(), edges.back(),
          axis.key == "ranks" || (power_of_two(axis.values.front()) && power_of_two(axis.values.back()))};
}

/// Each cell's colour index: its step, its c, or else the number of its region.
std::vector<model::Index> shades_of(const RegimeMap& map) {
  std::map<std::string, model::Index> regions;
  std::vector<model::Index> shades;
  shades.reserve(map.cells.size());
  for (const MapCell& cell : map.cells)
    shades.push_back(!map.scale.steps.empty() ? cell.step
                     : map.shows_replication
                         ? cell.replication
                         : regions.emplace(cell.algorithm, std::ssize(regions)).first->second);
  return shades;
}

/// The steps, or else the shades that occur, spread evenly over a scale after ColorBrewer's YlGnBu. Its
/// lightness falls steadily, so it reads in grey and to the colour-blind, and black lines stay visible on its
/// darkest shade.
Palette palette_of(const RegimeMap& map, const std::vector<model::Index>& shades) {
  constexpr std::array<Colour, 8> scale{0xfffbd0, 0xdcf09a, 0xa5dc9a, 0x5cc2b0,
                                        0x28a5c4, 0x1a86bd, 0x2f69b4, 0x4c46a0};
  Palette palette;
  for (std::size_t i = 0; i < shades.size(); ++i) {
    if (fits(map.cells[i])) palette[shades[i]] = 0;
  }
  for (model::Index step = 0; step < std::ssize(map.scale.steps); ++step) palette[step] = 0;
  const double stride = std::min(2.0, (scale.size() - 1.0) / std::max(1.0, palette.size() - 1.0));
  int place = 0;
  for (auto& [factor, colour] : palette) {
    const double along = stride * place++;
    const std::size_t below = std::min(static_cast<std::size_t>(along), scale.size() - 2);
    colour = blend(scale[below], scale[below + 1], along - below);
  }
  return palette;
}

/// Returns the y below it.
double draw_scale(Figure& figure, const Box& room, const Palette& palette, const ColourScale& scale) {
  double top = room.top + 6;
  for (const auto& [text, style] : {std::pair(scale.title, TextStyle{}), {scale.note, {11, faint_ink}}}) {
    if (text.empty()) continue;
    for (const std::string& line : wrap(text, room.width(), style, 3)) {
      figure.text({room.left, top}, line, style);
      top += 14;
    }
  }
  const double step = std::clamp((room.bottom - top) / palette.size(), 0.5, 24.0);
  const int labelled = static_cast<int>(std::ceil(13 / step));
  top += step * palette.size();
  int place = 0;
  for (const auto& [shade, colour] : palette) {
    const Box swatch{room.left, top - step * (place + 1), room.left + 18, top - step * place};
    figure.box(swatch, colour, faint_ink);
    if (place++ % labelled != 0) continue;
    figure.text({room.left + 25, swatch.centre().y},
                scale.steps.empty() ? fmt::to_string(shade) : scale.steps[shade], {12});
  }
  return top + 12;
}

bool is_extrapolated(const MapCell& cell) { return fits(cell) && cell.extrapolated; }

/// A map that is extrapolated throughout says so in its subtitle.
bool is_all_extrapolated(const RegimeMap& map) {
  return std::ranges::any_of(map.cells, fits) &&
         std::ranges::count_if(map.cells, is_extrapolated) == std::ranges::count_if(map.cells, fits);
}

bool is_hatched(const RegimeMap& map) {
  return std::ranges::any_of(map.cells, is_extrapolated) && !is_all_extrapolated(map);
}

bool has_marks(const RegimeMap& map, std::size_t verdict) {
  return std::ranges::count(map.marks, static_cast<MapMark::Verdict>(verdict), &MapMark::verdict) > 0;
}

void draw_legend(Figure& figure, const Box& frame, const Palette& palette, const RegimeMap& map) {
  const bool some_do_not_fit = !std::ranges::all_of(map.cells, fits);
  const double left = frame.right + 16;
  const double rest = (some_do_not_fit ? 24 : 0) + (is_hatched(map) ? 24 : 0) + (map.marks.empty() ? 0 : 76);
  double top = frame.top;
  if (!palette.empty() && (map.shows_replication || !map.scale.steps.empty()))
    top = draw_scale(figure, {left, top, figure.width() - 2, frame.bottom + 30 - rest}, palette, map.scale);
  const auto entry = [&](std::string_view name, Colour colour) {
    figure.box({left, top, left + 18, top + 18}, colour, faint_ink);
    figure.text({left + 25, top + 9}, name, {12});
    top += 24;
  };
  if (some_do_not_fit) entry("does not fit", no_fit_grey);
  if (is_hatched(map)) {
    for (const double reach : {9, 18}) figure.line({left, top + reach}, {left + reach, top}, ink, 0.6);
    figure.line({left + 9, top + 18}, {left + 18, top + 9}, ink, 0.6);
    entry("extrapolated", white);
  }
  if (map.marks.empty()) return;
  figure.text({left, top += 10}, map.marks_source);
  for (std::size_t verdict = 0; verdict < verdicts.size(); ++verdict) {
    if (!has_marks(map, verdict)) continue;
    figure.line_sample({left, top += 18}, 18, verdicts[verdict].style, false, true);
    figure.text({left + 25, top}, verdicts[verdict].name, {12});
  }
}

/// Adds the ends of lines that run through the extrapolated cells, evenly spaced on the page.
void add_hatching(Figure& figure, const RegimeMap& map, const Box& frame, const std::vector<double>& xs,
                  const std::vector<double>& ys) {
  constexpr int spacing = 9;
  const int width = static_cast<int>(frame.width()), height = static_cast<int>(frame.height());
  const auto value_at = [](const std::vector<double>& edges, double share) {
    return edges.front() * std::pow(edges.back() / edges.front(), share);
  };
  const auto cell_of = [](const std::vector<double>& edges, double value) {
    return static_cast<std::size_t>(std::upper_bound(edges.begin() + 1, edges.end() - 1, value) -
                                    edges.begin() - 1);
  };
  figure.data += "\n\n# hatching\n# x y of both ends\n";
  for (int start = -height; start < width; start += spacing) {
    bool drawing = false;
    const int last = std::min(height, width - start);
    for (int up = std::max(0, -start); up <= last; ++up) {
      const double x = value_at(xs, (start + up) / frame.width()), y = value_at(ys, up / frame.height());
      const bool inside =
          up < last && is_extrapolated(map.cells[cell_of(ys, y) * map.x.values.size() + cell_of(xs, x)]);
      if (inside != drawing) figure.data += fmt::format("{:.7g} {:.7g}\n{}", x, y, drawing ? "\n" : "");
      drawing = inside;
    }
  }
}

/// Adds their data, and returns their clauses of the plot command. A white disc sets each off.
std::string add_marks(Figure& figure, const RegimeMap& map) {
  std::string clauses;
  for (std::size_t verdict = 0; verdict < verdicts.size(); ++verdict) {
    if (!has_marks(map, verdict)) continue;
    const auto& [name, style] = verdicts[verdict];
    figure.data += fmt::format("\n\n# {}\n# x y of a case\n", name);
    for (const MapMark& mark : map.marks) {
      if (mark.verdict == static_cast<MapMark::Verdict>(verdict))
        figure.data += fmt::format("{:.7g} {:.7g}\n", mark.x, mark.y);
    }
    clauses += fmt::format(
        ", \\\n     data index '{0}' with points pointtype 7 pointsize 1.6 linecolor 'white'"
        ", \\\n     data index '{0}' with points {1}",
        name, style.point_options());
  }
  return clauses;
}

void draw_labels(Figure& figure, const RegionGrid& grid) {
  TextStyle style{.bold = true, .align = "center"};
  for (const RegionLabel& label : label_regions(grid, style)) {
    if (label.target) {
      const Point target = *label.target;
      const Point start{std::clamp(target.x, label.box.left, label.box.right),
                        std::clamp(target.y, label.box.top, label.box.bottom)};
      for (const auto& [colour, halo] : {std::pair(white, 2), {ink, 0}}) {
        figure.line(start, target, colour, 1 + halo);
        figure.line(target, {target.x + 0.3, target.y}, colour, 4 + halo);  // its round ends make a dot
      }
    }
    figure.box(label.box, white, faint_ink);
    style.upright = label.upright;
    figure.text(label.box.centre(), label.name, style);
  }
}

std::string subtitle_with_source(const RegimeMap& map) {
  const std::string_view source = name_of(map.source);
  std::string subtitle = map.subtitle + (is_all_extrapolated(map) ? "; all is extrapolated" : "");
  if (subtitle.find(source) != std::string::npos) return subtitle;
  return fmt::format("{}{}{}", source, subtitle.empty() ? "" : ": ", subtitle);
}

std::string cells_csv(const RegimeMap& map) {
  using results::csv_field;
  const bool has_ratios = !map.scale.column.empty();
  std::string csv =
      fmt::format("{},{},algorithm,replication,config,{},source{}\n", csv_field(map.x.key),
                  csv_field(map.y.key), csv_field(map.cost_name), has_ratios ? ',' + map.scale.column : "");
  auto cell = map.cells.begin();
  for (const double y : map.y.values) {
    for (const double x : map.x.values) {
      csv += fits(*cell)
                 ? fmt::format("{},{},{},{},{},{},{}", x, y, csv_field(cell->algorithm), cell->replication,
                               csv_field(cell->config), cell->cost, name_of(map.source))
                 : fmt::format("{},{},,,,,{}", x, y, name_of(map.source));
      if (has_ratios) csv += fits(*cell) ? fmt::format(",{}", cell->ratio) : ",";
      csv += '\n';
      ++cell;
    }
  }
  return csv;
}

}  // namespace

Figure map_figure(const RegimeMap& map) {
  check_shape(map);
  const std::vector<double> xs = cell_edges(map.x.values);
  const std::vector<double> ys = cell_edges(map.y.values);
  const LogAxis x_axis = log_axis(map.x, xs);
  const LogAxis y_axis = log_axis(map.y, ys);

  Figure figure(static_cast<double>(map.width), map.title, subtitle_with_source(map));
  const double top = figure.heading_end() + 12;
  const Box frame{98, top, figure.width() - 124,
                  map.height > 0 ? static_cast<double>(map.height) - 58 : top + 400};
  figure.set_frame(frame, 58);
  figure.set_log_axes(x_axis, map.x.key, y_axis, map.y.key);

  const std::vector<model::Index> shades = shades_of(map);
  const Palette palette = palette_of(map, shades);
  RegionGrid grid;
  std::vector<Colour> colours;
  for (const double x : xs) grid.x_edges.push_back(frame.left + x_axis.share(x) * frame.width());
  for (const double y : ys) grid.y_edges.push_back(frame.bottom - y_axis.share(y) * frame.height());
  for (const MapCell& cell : map.cells) {
    grid.names.push_back(fits(cell) ? cell.algorithm : no_fit_name);
    colours.push_back(fits(cell) ? palette.at(shades[colours.size()]) : no_fit_grey);
  }
  draw_legend(figure, frame, palette, map);
  draw_labels(figure, grid);

  figure.data = "# patches\n# x0 x1 y0 y1, best c (0 where nothing fits), colour\n";
  for (const GridRect& patch : patches(colours, grid.columns())) {
    const std::size_t first = patch.y0 * grid.columns() + patch.x0;
    figure.data +=
        fmt::format("{:.7g} {:.7g} {:.7g} {:.7g} {} {:#08x}\n", xs[patch.x0], xs[patch.x1], ys[patch.y0],
                    ys[patch.y1], fits(map.cells[first]) ? map.cells[first].replication : 0, colours[first]);
  }
  // Each patch has a border of its own colour, which closes the seams that antialiasing leaves.
  std::string plot =
      "plot data index 'patches' using 1:3:1:2:3:4:6 with boxxyerror linecolor rgb variable linewidth 0.8 "
      "fillstyle solid border";
  if (is_hatched(map)) {
    add_hatching(figure, map, frame, xs, ys);
    plot += ", \\\n     data index 'hatching' with lines linecolor '#1b1f24' linewidth 0.4";
  }
  if (const std::vector<GridRect> lines = borders(grid); !lines.empty()) {
    figure.data += "\n\n# borders\n# x y of both ends\n";
    for (const GridRect& line : lines) {
      figure.data +=
          fmt::format("{:.7g} {:.7g}\n{:.7g} {:.7g}\n\n", xs[line.x0], ys[line.y0], xs[line.x1], ys[line.y1]);
    }
    plot += ", \\\n     data index 'borders' with lines linecolor 'black' linewidth 2";
  }
  plot += add_marks(figure, map);
  figure.command("set border front; set clip two\n{}", plot);
  figure.csv = cells_csv(map);
  return figure;
}

bool is_table_path(const std::filesystem::path& path) {
  return results::lower_case(path.extension().string()) == ".csv";
}

void write_map(const RegimeMap& map, const std::filesystem::path& path) {
  write_figure(map_figure(map), path);
}

}  // namespace catune::plots
