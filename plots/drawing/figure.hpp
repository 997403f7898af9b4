// A figure as gnuplot commands and data, laid out in pixels so that every format looks alike.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace catune::plots {

/// 0xRRGGBB
using Colour = std::uint32_t;
inline constexpr Colour ink = 0x1b1f24;
inline constexpr Colour faint_ink = 0x59636e;
inline constexpr Colour white = 0xffffff;
/// Okabe and Ito's colour-blind-safe palette.
inline constexpr std::array<Colour, 8> distinct_colours{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7,
                                                        0xe69f00, 0x56b4e9, 0xe3d32f, 0x39414a};

/// gnuplot's point types: filled, and then open.
inline constexpr std::array<int, 9> distinct_markers{7, 5, 9, 13, 11, 6, 4, 8, 12};

/// Interpolates linearly: `from` at 0, `to` at 1.
Colour blend(Colour from, Colour to, double share);
/// One of `count` colours from dark to light, so that their order shows in grey too.
Colour ramp(std::size_t index, std::size_t count);

/// In pixels from the top left corner.
struct Point {
  double x = 0;
  double y = 0;
};

struct Box {
  double left = 0;
  double top = 0;
  double right = 0;
  double bottom = 0;

  static Box around(Point centre, double width, double height) {
    return {centre.x - width / 2, centre.y - height / 2, centre.x + width / 2, centre.y + height / 2};
  }
  double width() const { return right - left; }
  double height() const { return bottom - top; }
  Point centre() const { return {(left + right) / 2, (top + bottom) / 2}; }
  bool contains(const Box& inner) const {
    return left <= inner.left && inner.right <= right && top <= inner.top && inner.bottom <= bottom;
  }
};

/// The wider of the horizontal and the vertical gap; negative if the boxes overlap.
inline double gap(const Box& a, const Box& b) {
  return std::max(std::max(a.left - b.right, b.left - a.right), std::max(a.top - b.bottom, b.top - a.bottom));
}

struct TextStyle {
  int size = 13;
  Colour colour = ink;
  bool bold = false;
  std::string_view align = "left";  ///< or "center", "right"
  bool upright = false;             ///< reads from bottom to top
};

struct LineStyle {
  Colour colour = ink;
  int marker = 0;  ///< gnuplot's point type; 0 for none
  bool dashed = false;
  double thickness = 1.8;
  double marker_size = 0.55;

  /// The gnuplot options that draw the line, and those that draw its marker.
  std::string line_options() const;
  std::string point_options() const;
};

/// A generous estimate: the font is the viewer's.
double text_width(std::string_view text, const TextStyle& style = {});

/// Breaks at spaces, and inside words that are longer than a line. Text beyond `most_lines` becomes "…".
std::vector<std::string> wrap(std::string_view text, double width, const TextStyle& style,
                              std::size_t most_lines);

/// Quotes text so that gnuplot interprets none of it, provided that it is shown with `noenhanced`.
std::string string_literal(std::string_view text);

struct TimeUnit {
  std::string_view name;
  double per_second = 1;
};

/// The unit for an axis that reaches up to `seconds`.
TimeUnit time_unit(double seconds);

struct LogAxis {
  double low = 1;
  double high = 10;
  bool powers_of_two = false;  ///< ticks at powers of two instead of ten

  /// The value's position on the axis: 0 at `low`, 1 at `high`.
  double share(double value) const;
};

class Figure {
 public:
  /// Starts with a title and a subtitle, each wrapped to the width.
  Figure(double width, std::string_view title, std::string_view subtitle);

  double width() const { return width_; }
  double height() const { return height_; }
  /// The first row of pixels below the subtitle.
  double heading_end() const { return heading_end_; }

  /// Fixes the plot area, and with it the height.
  void set_frame(const Box& frame, double margin_below);
  /// Ranges, ticks and names of both axes of the frame.
  void set_log_axes(const LogAxis& x, std::string_view x_name, const LogAxis& y, std::string_view y_name);
  /// The range and ticks of axis 'x' or 'y' alone.
  void set_log_axis(char which, const LogAxis& axis);
  /// A linear y axis from 0 to a little above 1, or above `highest` if that is more.
  void set_share_axis(double highest);
  /// Axes on the left and below, and faint lines at their ticks.
  void set_grid();
  void name_axes(std::string_view x_name, std::string_view y_name);

  /// `at.y` is the middle of the line.
  void text(Point at, std::string_view text, const TextStyle& style = {});
  void box(const Box& box, Colour fill, Colour border);
  void line(Point from, Point to, Colour colour, double thickness = 1);
  /// A legend's coloured square and its name. Returns the x of the next entry.
  double swatch(Point at, std::string_view name, Colour colour);
  /// A legend's sample of a line, from `at` to the right.
  void line_sample(Point at, double length, const LineStyle& style, bool with_line, bool with_marker);
  /// gnuplot's own legend, to the right of the frame.
  void set_key(double spacing);
  /// One plot command for all the clauses.
  void plot(const std::vector<std::string>& clauses);

  template <class... Arguments>
  void command(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    commands_ += fmt::format(format, std::forward<Arguments>(arguments)...) + '\n';
  }
  std::string commands() const;

  std::string data;  ///< the content of the file that the commands call `data`
  std::string csv;   ///< the same numbers, for a spreadsheet

 private:
  double width_;
  double height_ = 0;
  double heading_end_ = 0;
  Box frame_;
  std::string commands_;
};

}  // namespace catune::plots
