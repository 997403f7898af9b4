#include <catune/formats/particles.hpp>

#include <fmt/format.h>

#include <catune/formats/particle_columns.hpp>
#include <catune/formats/particle_formats.hpp>
#include <catune/formats/table.hpp>
#include <catune/formats/text.hpp>
#include <catune/formats/words.hpp>

namespace catune::formats {
namespace {

/// `advice` goes into an error, before the valid names.
ParticleColumns header_columns(const Table& table, const std::filesystem::path& path,
                               std::string_view advice) {
  if (table.names().empty()) {
    throw ReadError(path, fmt::format("no header; add a first line that names all {} columns{}; valid: {}",
                                      table.width(), advice, property_names));
  }
  const ParticleColumns columns = columns_in_header(table.names(), path);
  if (!columns.of[position_at]) {
    const std::string header = fmt::format("{}", fmt::join(table.names(), ", "));
    throw ReadError(path, fmt::format("no x column in the header {}{}{}; valid: {}", excerpt(header),
                                      advice.empty() ? "" : "; rename one", advice, property_names));
  }
  return columns;
}

/// If a column counts steps, only the rows of the first step are read.
ParticleFile read_rows(Table& table, const ParticleColumns& columns, std::optional<std::size_t> step = {}) {
  ParticleFile file;
  const std::optional<std::size_t> label = columns.label();
  for (std::string first_step; table.next_row();) {
    if (step && file.particles.size() == 0) first_step = table.text(*step);
    if (step && table.text(*step) != first_step) {
      file.notes.emplace_back("reading only the first frame, the rows whose step is " + first_step);
      file.has_more_frames = true;
      break;
    }
    columns.append(file.particles, [&](std::size_t col, std::string_view) { return table.number(col); });
    file.lines.push_back(table.line());
    if (label) file.species.emplace_back(table.text(*label));
  }
  return file;
}

ParticleFile read_table(std::string_view text, const std::filesystem::path& path, std::string_view list) {
  Table table(text, path);
  if (!list.empty()) {
    const ParticleColumns columns = parse_columns(list, path);
    if (columns.width != table.width()) throw ReadError(path, wrong_width(columns, table.width()));
    return read_rows(table, columns);
  }

  const ParticleColumns columns = header_columns(table, path, ", or " + columns_advice(table.width()));
  // Snapshots as --output writes them have both these columns.
  const auto column = [&](std::string_view name) -> std::optional<std::size_t> {
    for (std::size_t col = 0; col < table.names().size(); ++col) {
      if (lower_case(table.names()[col]) == name) return col;
    }
    return std::nullopt;
  };
  ParticleFile file = read_rows(table, columns, column("fx") ? column("step") : std::nullopt);
  for (std::string& note : file.notes) note.insert(0, path.string() + ": ");
  std::vector<std::string> ignored;
  for (std::size_t col = 0; col < columns.width; ++col) {
    if (!columns.gives_property(col) && col != columns.label()) ignored.push_back(table.names()[col]);
  }
  note_ignored(file, path, ignored);
  return file;
}

}  // namespace

ParticleFile read_particle_file(const std::filesystem::path& path, std::string_view columns) {
  columns = trim(columns);
  Lines lines(path);
  if (is_lammps_dump(lines.head())) return read_lammps_dump(lines, columns);
  if (is_lammps_data(lines.head())) return read_lammps_data(lines, columns);
  if (is_nist(lines.head())) return read_nist(lines, columns);
  if (is_xyz(lines.head(), path)) return read_xyz(lines, columns);
  return read_table(lines.whole_text(), path, columns);
}

Particles read_particles(const std::filesystem::path& path, std::vector<std::string>* ignored) {
  const std::string text = read_text(path);
  Table table(text, path);
  const ParticleColumns columns = header_columns(table, path, "");
  for (std::size_t col = 0; ignored != nullptr && col < columns.width; ++col) {
    if (!columns.gives_property(col)) ignored->push_back(table.names()[col]);
  }
  return read_rows(table, columns).particles;
}

}  // namespace catune::formats
