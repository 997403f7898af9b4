// The columns of the Atoms section of a LAMMPS data file, which depend on its atom style.
#pragma once

#include <string_view>

#include <catune/formats/lines.hpp>
#include <catune/formats/particle_columns.hpp>

namespace catune::formats {

struct AtomColumns {
  ParticleColumns columns;
  bool image_flags = false;  ///< the last three columns
};

/// The current line is the first row. The user's `list` decides; failing that, the `comment` of the section's
/// heading, "atom_style NAME" in the `title`, or the width of the row.
AtomColumns atom_columns(const Lines& lines, std::string_view list, std::string_view comment,
                         std::string_view title);

}  // namespace catune::formats
