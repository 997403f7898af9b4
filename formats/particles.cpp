#include <catune/formats/particles.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include <catune/formats/table.hpp>
#include <catune/formats/text.hpp>
#include <catune/formats/words.hpp>

namespace catune::formats {
namespace {

struct Property {
  std::vector<double> Particles::*values;
  std::string_view name, alias;
  double fallback;
};

constexpr std::array<Property, 8> properties = {{
    {&Particles::x, "x", "x", 0},
    {&Particles::y, "y", "y", 0},
    {&Particles::z, "z", "z", 0},
    {&Particles::vx, "vx", "vx", 0},
    {&Particles::vy, "vy", "vy", 0},
    {&Particles::vz, "vz", "vz", 0},
    {&Particles::mass, "mass", "m", 1},
    {&Particles::charge, "charge", "q", 1},
}};

constexpr std::string_view valid_names = "x, y, z, vx, vy, vz, mass or m, charge or q";

/// "Mass (kg)" gives "mass" and "v_x" gives "vx". Ignoring such a column would silently apply the default.
std::string bare_name(std::string_view name) {
  std::string bare = lower_case(name.substr(0, name.find_first_of("([")));
  std::erase_if(bare, [](char c) { return is_blank(c) || c == '_' || c == '\''; });
  return std::string(trim(bare));
}

std::optional<std::size_t> find_column(const std::vector<std::string>& names, const Property& property,
                                       const std::filesystem::path& path) {
  std::optional<std::size_t> found;
  for (std::size_t col = 0; col < names.size(); ++col) {
    const std::string name = bare_name(names[col]);
    if (name != property.name && name != property.alias) continue;
    if (found) {
      throw ReadError(path, fmt::format("columns {} ({}) and {} ({}) both give {}; rename one", *found + 1,
                                        excerpt(names[*found]), col + 1, excerpt(names[col]), property.name));
    }
    found = col;
  }
  return found;
}

}  // namespace

Particles read_particles(const std::filesystem::path& path, std::vector<std::string>* ignored) {
  const std::string text = read_text(path);
  Table table(text, path);
  if (table.names().empty()) {
    throw ReadError(path, fmt::format("no header; add a first line that names all {} columns; valid: {}",
                                      table.width(), valid_names));
  }

  std::array<std::optional<std::size_t>, properties.size()> columns;
  for (std::size_t i = 0; i < properties.size(); ++i) {
    columns[i] = find_column(table.names(), properties[i], path);
  }
  if (!columns[0]) {
    std::string header;
    for (const std::string& name : table.names()) header.append(header.empty() ? "" : ", ").append(name);
    throw ReadError(path,
                    fmt::format("no x column in the header {}; valid: {}", excerpt(header), valid_names));
  }
  for (std::size_t col = 0; ignored != nullptr && col < table.names().size(); ++col) {
    if (std::count(columns.begin(), columns.end(), col) == 0) ignored->push_back(table.names()[col]);
  }

  Particles particles;
  while (table.next_row()) {
    for (std::size_t i = 0; i < properties.size(); ++i) {
      const Property& property = properties[i];
      (particles.*property.values).push_back(columns[i] ? table.number(*columns[i]) : property.fallback);
    }
  }
  return particles;
}

}  // namespace catune::formats
