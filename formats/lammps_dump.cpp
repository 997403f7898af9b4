// LAMMPS's text dumps: each frame is a list of items, of which the last holds the particles.
#include <fmt/format.h>

#include <catune/formats/particle_formats.hpp>
#include <catune/formats/particle_rows.hpp>
#include <catune/formats/words.hpp>

namespace catune::formats {
namespace {

struct Box {
  Vector origin{};
  Lattice edges{};
};

/// Whether the line starts with ITEM: and the words of `name`.
bool is_item(const Lines& lines, std::string_view name = "") {
  const std::vector<std::string_view>& words = lines.words();
  const std::vector<std::string_view> wanted = split_words(name);
  return words.size() > wanted.size() && words[0] == "ITEM:" &&
         std::equal(wanted.begin(), wanted.end(), words.begin() + 1);
}

void next_in_header(Lines& lines) {
  if (!lines.next()) lines.fail("the file is truncated; it ends before 'ITEM: ATOMS'");
}

/// After "abc origin", each line has an edge and a coordinate of the origin.
Box read_edges(Lines& lines) {
  Box box;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    next_in_header(lines);
    for (std::size_t i = 0; i < 3; ++i) box.edges[axis][i] = lines.number(i, "an edge of the box");
    box.origin[axis] = lines.number(3, "the origin of the box");
  }
  return box;
}

/// Each line has two bounds and, if the box is triclinic, one of xy, xz and yz.
Box read_bounds(Lines& lines) {
  const bool triclinic = is_item(lines, "BOX BOUNDS xy");
  Vector low{}, high{}, tilt{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    next_in_header(lines);
    low[axis] = lines.number(0, "the lower bound of the box");
    high[axis] = lines.number(1, "the upper bound of the box");
    if (triclinic || lines.words().size() > 2) tilt[axis] = lines.number(2, "the tilt of the box");
    if (high[axis] < low[axis]) lines.fail("the upper bound of the box is below the lower one");
  }
  // The bounds are those of the upright box around the tilted one.
  const auto [xy, xz, yz] = tilt;
  low[0] -= std::min({0.0, xy, xz, xy + xz});
  high[0] -= std::max({0.0, xy, xz, xy + xz});
  low[1] -= std::min(0.0, yz);
  high[1] -= std::max(0.0, yz);
  return {low, {{{high[0] - low[0], 0, 0}, {xy, high[1] - low[1], 0}, {xz, yz, high[2] - low[2]}}}};
}

bool is_scaled(std::string_view name) { return is_one_of(name, {"xs", "ys", "zs", "xsu", "ysu", "zsu"}); }

/// The current line is "ITEM: ATOMS", followed by the `names`.
ParticleColumns dumped_columns(const std::vector<std::string>& names, const Lines& lines,
                               ParticleFile& file) {
  ParticleColumns columns = columns_in_header(names, lines.path());
  std::vector<std::string> expected = {"id", "mol", "type", "element"};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::string x(properties[position_at + axis].name);
    for (const std::string& name : {x + "u", x + "s", x + "su"}) {
      const std::size_t col = std::ranges::find(names, name, lower_case) - names.begin();
      if (col < names.size() && !columns.of[position_at + axis]) columns.of[position_at + axis] = col;
      expected.push_back(name);
    }
    expected.insert(expected.end(), {"i" + x, "f" + x});
  }
  if (!columns.of[position_at]) {
    lines.fail("the dump names no positions; dump x, xu, xs or xsu and the like, or give columns=");
  }

  std::vector<std::string> ignored;
  for (std::size_t col = 0; col < names.size(); ++col) {
    if (columns.gives_property(col) || std::ranges::count(expected, lower_case(names[col])) > 0) continue;
    ignored.push_back(names[col]);
  }
  note_ignored(file, lines.path(), ignored);
  return columns;
}

/// Turns fractions of the box's edges into positions, on the axes that are `scaled`.
void unscale(Particles& particles, const Box& box, const std::array<bool, 3>& scaled) {
  for (std::size_t i = 0; i < particles.size(); ++i) {
    const Vector fraction = {particles.x[i], particles.y[i], particles.z[i]};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (!scaled[axis]) continue;
      double position = box.origin[axis];
      for (std::size_t edge = 0; edge < 3; ++edge) position += fraction[edge] * box.edges[edge][axis];
      (particles.*properties[position_at + axis].values)[i] = position;
    }
  }
}

}  // namespace

bool is_lammps_dump(std::string_view head) {
  const std::vector<std::string_view> words = take_words(head);
  return words.size() > 1 && words[0] == "ITEM:" &&
         is_one_of(words[1], {"timestep", "time", "units", "number"});
}

ParticleFile read_lammps_dump(Lines& lines, std::string_view list) {
  Declared declared;
  std::optional<Box> box;
  for (next_in_header(lines); !is_item(lines, "ATOMS"); next_in_header(lines)) {
    if (is_item(lines, "NUMBER OF ATOMS")) {
      next_in_header(lines);
      declared = declared_count(lines);
    } else if (is_item(lines, "BOX BOUNDS")) {
      box = is_item(lines, "BOX BOUNDS abc") ? read_edges(lines) : read_bounds(lines);
    } else if (is_item(lines, "NUMBER OF")) {
      lines.fail("this dump does not hold particles; write one with dump atom or dump custom");
    } else if (is_item(lines)) {
      next_in_header(lines);  // The step, the time or the units.
    } else {
      lines.fail(fmt::format("found {} but expected an item, such as 'ITEM: ATOMS'", excerpt(lines.text())));
    }
  }
  if (declared.count == 0) lines.fail("expected 'ITEM: NUMBER OF ATOMS' above this line");
  if (!box) lines.fail("expected 'ITEM: BOX BOUNDS' above this line");

  ParticleFile file;
  const Cell cell = cell_of(box->origin, box->edges);
  const std::int64_t names_line = lines.line();
  const std::vector<std::string> names(lines.words().begin() + 2, lines.words().end());
  ParticleColumns columns;
  if (list.empty()) columns = dumped_columns(names, lines, file);
  next_row(lines, declared, 0);
  if (!list.empty()) columns = given_columns(lines, list);

  // What the file calls scaled is scaled, even under the name that the user gives it.
  std::array<bool, 3> scaled{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::optional<std::size_t> col = columns.of[position_at + axis];
    scaled[axis] = col && *col < names.size() && is_scaled(names[*col]);
    if (col && cell.skewed && scaled[axis] != scaled[0]) {
      throw ReadError(lines.path(), names_line,
                      "scaled and unscaled positions are mixed in a triclinic box; dump one kind");
    }
  }

  read_rows(lines, declared, columns, file);
  unscale(file.particles, *box, scaled);
  file.cell = cell;
  if (lines.next()) {
    if (!is_item(lines)) refuse_extra_row(lines, declared);
    note_later_frames(lines, file);
  }
  return file;
}

}  // namespace catune::formats
