#include <catune/plots/drawing/figure.hpp>

#include <fmt/ranges.h>

#include <cmath>

#include <catune/results/tables/labels.hpp>

namespace catune::plots {
namespace {

constexpr double side_margin = 12;

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xc0) == 0x80; }

/// Bytes that are not UTF-8, as in a Latin-1 file name, would make the whole SVG unreadable.
std::string valid_utf8(std::string_view text) {
  std::string valid;
  for (std::size_t at = 0; at < text.size();) {
    const auto lead = static_cast<unsigned char>(text[at]);
    const std::size_t length = lead < 0x80 ? 1 : lead < 0xc2 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    const std::string_view character = text.substr(at, length);
    const bool whole = length > 0 && lead < 0xf5 && character.size() == length &&
                       std::all_of(character.begin() + 1, character.end(), continues_character);
    valid += whole ? character : "\uFFFD";
    at += whole ? length : 1;
  }
  return valid;
}

std::string position(Point point) {
  return fmt::format("screen X({:.1f}), screen Y({:.1f})", point.x, point.y);
}

struct Tick {
  double value;
  std::string label;  ///< in gnuplot's enhanced text
};

/// Every `step`th power of the axis's base, times each of `multiples`.
std::vector<Tick> ticks_at(const LogAxis& axis, int step, const std::vector<double>& multiples) {
  const double base = axis.powers_of_two ? 2 : 10;
  const bool plain = axis.powers_of_two ? axis.high < 0x1p22 : axis.low > 1e-4 && axis.high < 1e6;
  const int first = static_cast<int>(std::floor(std::log(axis.low) / std::log(base) / step)) * step;
  std::vector<Tick> ticks;
  for (int power = first; std::pow(base, power) <= axis.high; power += step) {
    for (const double multiple : multiples) {
      const double value = multiple * std::pow(base, power);
      if (value < axis.low || value > axis.high || (axis.powers_of_two && power < 0)) continue;
      const std::string factor = multiple == 1 ? "" : fmt::format("{}×", multiple);
      ticks.push_back(
          {value, plain ? fmt::format("{:.7g}", value) : fmt::format("{}{}^{{{}}}", factor, base, power)});
    }
  }
  return ticks;
}

/// The densest choice of ticks whose labels keep apart on an axis of `length` pixels.
std::string tick_list(const LogAxis& axis, double length, bool horizontal) {
  const auto crowded = [&](const std::vector<Tick>& ticks) {
    return std::adjacent_find(ticks.begin(), ticks.end(), [&](const Tick& a, const Tick& b) {
             const double room = horizontal ? (text_width(a.label) + text_width(b.label)) / 2 + 10 : 26;
             return (axis.share(b.value) - axis.share(a.value)) * length < room;
           }) != ticks.end();
  };
  std::vector<Tick> ticks = ticks_at(axis, 1, {1});
  if (!axis.powers_of_two && ticks.size() < 4) ticks = ticks_at(axis, 1, {1, 2, 5});
  if (!axis.powers_of_two && ticks.size() < 3) ticks = ticks_at(axis, 1, {1, 1.5, 2, 3, 5, 7});
  for (int step = 1; crowded(ticks); ++step) ticks = ticks_at(axis, step, {1});
  if (ticks.size() < 2) {  // too short a range for round numbers
    ticks.clear();
    for (const double share : {0.1, 0.5, 0.9}) {
      const double exact = axis.low * std::pow(axis.high / axis.low, share);
      const double value = axis.powers_of_two ? std::round(exact) : exact;
      ticks.push_back({value, fmt::format("{:.{}g}", value, axis.powers_of_two ? 10 : 3)});
    }
  }

  std::vector<std::string> items;
  items.reserve(ticks.size());
  for (const Tick& tick : ticks) items.push_back(fmt::format("'{}' {:.10g}", tick.label, tick.value));
  return fmt::format("({})", fmt::join(items, ", "));
}

}  // namespace

Colour blend(Colour from, Colour to, double share) {
  Colour mixed = 0;
  for (const int shift : {16, 8, 0}) {
    const double channel = std::lerp((from >> shift) & 0xff, (to >> shift) & 0xff, share);
    mixed |= static_cast<Colour>(std::lround(channel)) << shift;
  }
  return mixed;
}

Colour ramp(std::size_t index, std::size_t count) {
  constexpr std::array<Colour, 5> stops{0x1e0f4a, 0x1f4f9e, 0x1b8a8f, 0x86ad3f, 0xf2bc1b};
  const double place =
      4 * static_cast<double>(index) / static_cast<double>(std::max<std::size_t>(count, 2) - 1);
  const std::size_t stop = std::min<std::size_t>(static_cast<std::size_t>(place), 3);
  return blend(stops[stop], stops[stop + 1], place - static_cast<double>(stop));
}

std::string LineStyle::line_options() const {
  return fmt::format("linecolor rgb '#{:06x}' linewidth {} dashtype {}", colour, thickness, dashed ? 2 : 1);
}

std::string LineStyle::point_options() const {
  return fmt::format("pointtype {} pointsize {} linecolor rgb '#{:06x}'", marker, marker_size, colour);
}

double text_width(std::string_view text, const TextStyle& style) {
  double ems = 0;
  for (const char c : text) {
    const auto among = [&](std::string_view set) { return set.find(c) != std::string_view::npos; };
    if (continues_character(c) || among("^{}")) continue;
    ems += among(" .,:;-/()fijlrt") ? 0.37 : among("=+%@mwMW") ? 0.9 : 0.65;
  }
  return ems * style.size * (style.bold ? 1.12 : 1);
}

std::vector<std::string> wrap(std::string_view text, double width, const TextStyle& style,
                              std::size_t most_lines) {
  std::vector<std::string> lines;
  while (!text.empty() && lines.size() < most_lines) {
    std::size_t fits = 1;
    while (fits < text.size() &&
           (continues_character(text[fits]) || text_width(text.substr(0, fits + 1), style) <= width)) {
      ++fits;
    }
    const std::size_t space = fits < text.size() ? text.rfind(' ', fits) : std::string_view::npos;
    const bool at_space = space != std::string_view::npos;
    lines.emplace_back(text.substr(0, at_space ? space : fits));
    text.remove_prefix(at_space ? space + 1 : fits);
  }
  if (!text.empty()) lines.back() += "…";
  return lines;
}

std::string string_literal(std::string_view text) {
  // Between single quotes gnuplot expands no backticks, macros or escapes. It misreads some runs of doubled
  // quotes, so an apostrophe becomes a typographic one.
  std::string literal = "'";
  for (const char c : valid_utf8(results::one_line(text))) {
    if (c == '#' && literal.back() == '&') literal += "\u200b";  // its SVG driver leaves "&#x" unescaped
    literal += c == '\'' ? "’" : std::string(1, c);
  }
  return literal + "'";
}

TimeUnit time_unit(double seconds) {
  for (const TimeUnit unit : {TimeUnit{"s", 1}, {"ms", 1e3}, {"µs", 1e6}}) {
    if (seconds * unit.per_second >= 2) return unit;
  }
  return {"ns", 1e9};
}

double LogAxis::share(double value) const { return std::log(value / low) / std::log(high / low); }

Figure::Figure(double width, std::string_view title, std::string_view subtitle)
    : width_(width), heading_end_(8) {
  const auto paragraph = [&](std::string_view words, const TextStyle& style) {
    const double line_height = 1.4 * style.size;
    for (const std::string& words_of_line : wrap(words, width - 2 * side_margin, style, 3)) {
      text({side_margin, heading_end_ + line_height / 2}, words_of_line, style);
      heading_end_ += line_height;
    }
  };
  paragraph(title, {.size = 14, .bold = true});
  paragraph(subtitle, {.colour = faint_ink});
  heading_end_ = std::ceil(heading_end_);
}

void Figure::set_frame(const Box& frame, double margin_below) {
  frame_ = frame;
  height_ = std::ceil(frame.bottom + margin_below);
  command("set lmargin at screen X({:.1f}); set rmargin at screen X({:.1f})", frame.left, frame.right);
  command("set tmargin at screen Y({:.1f}); set bmargin at screen Y({:.1f})", frame.top, frame.bottom);
  command("set tics out nomirror scale 0.6 textcolor rgb '#{:06x}'", ink);
  command("unset key");
}

void Figure::set_log_axes(const LogAxis& x, std::string_view x_name, const LogAxis& y,
                          std::string_view y_name) {
  set_log_axis('x', x);
  set_log_axis('y', y);
  name_axes(x_name, y_name);
}

void Figure::set_log_axis(char which, const LogAxis& axis) {
  const bool horizontal = which == 'x';
  command("set {0}range [{1:.10g}:{2:.10g}]; set logscale {0}", which, axis.low, axis.high);
  command("set {0}tics {1}; unset m{0}tics", which,
          tick_list(axis, horizontal ? frame_.width() : frame_.height(), horizontal));
}

void Figure::set_share_axis(double highest) {
  const double top = 1.06 * std::max(highest, 1.0);
  command("unset logscale y; set yrange [0:{:.7g}]", top);
  command("set ytics {}; unset mytics", top < 1.7 ? "0.2" : "autofreq");
}

void Figure::set_grid() {
  command("set border 3; set grid linetype 1 linecolor rgb '#e6e8eb' linewidth 0.8");
}

void Figure::name_axes(std::string_view x_name, std::string_view y_name) {
  text({frame_.centre().x, frame_.bottom + 42}, x_name, {.align = "center"});
  text({side_margin + 6, frame_.centre().y}, y_name, {.align = "center", .upright = true});
}

void Figure::text(Point at, std::string_view text, const TextStyle& style) {
  command("set label {} at {} {}{} font 'sans-serif{},{}' textcolor rgb '#{:06x}' noenhanced front",
          string_literal(text), position(at), style.align, style.upright ? " rotate by 90" : "",
          style.bold ? " Bold" : "", style.size, style.colour);
}

void Figure::box(const Box& box, Colour fill, Colour border) {
  command(
      "set object rectangle from {} to {} fillcolor rgb '#{:06x}' "
      "fillstyle solid border rgb '#{:06x}' linewidth 0.6 noclip front",
      position({box.left, box.bottom}), position({box.right, box.top}), fill, border);
}

void Figure::line(Point from, Point to, Colour colour, double thickness) {
  command("set arrow from {} to {} nohead linecolor rgb '#{:06x}' linewidth {} front", position(from),
          position(to), colour, thickness);
}

double Figure::swatch(Point at, std::string_view name, Colour colour) {
  box(Box::around({at.x + 6, at.y}, 12, 12), colour, colour);
  text({at.x + 18, at.y}, name);
  return at.x + (38 + text_width(name));
}

void Figure::line_sample(Point at, double length, const LineStyle& style, bool with_line, bool with_marker) {
  if (with_line) {
    command("set arrow from screen X({0}), screen Y({2}) to screen X({1}), screen Y({2}) nohead {3}", at.x,
            at.x + length, at.y, style.line_options());
  }
  if (with_marker)
    command("set label '' at screen X({}), screen Y({}) point {}", at.x + length / 2, at.y,
            style.point_options());
}

void Figure::set_key(double spacing) {
  command("set key at screen X({}), screen Y({}) left top Left reverse samplen 1.5 spacing {} noenhanced",
          frame_.right + 6, frame_.top, spacing);
}

void Figure::plot(const std::vector<std::string>& clauses) {
  command("plot {}", fmt::join(clauses, ", \\\n     "));
}

std::string Figure::commands() const {
  return fmt::format(
      "# From pixels, counted from the top left corner.\nX(x) = x / {:.1f}\nY(y) = 1 - y / {:.1f}\n\n{}",
      width_, height_, commands_);
}

}  // namespace catune::plots
