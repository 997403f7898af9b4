#include <catune/formats/particles/boundary_note.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <vector>

namespace catune::formats {

std::optional<std::string> boundary_note(const std::string& path, const std::array<bool, 3>& periodic_in_file,
                                         bool periodic_in_run, std::size_t dims) {
  std::vector<char> axes;
  for (std::size_t axis = 0; axis < dims; ++axis) {
    if (periodic_in_file[axis] != periodic_in_run) axes.push_back("xyz"[axis]);
  }
  if (axes.empty()) return std::nullopt;
  return fmt::format(
      "{}: ignoring pbc; a boundary applies to all the directions that dims keeps, so the run is {}periodic "
      "along {}, where the file's box is{}",
      path, periodic_in_run ? "" : "not ", fmt::join(axes, " and "), periodic_in_run ? " not" : "");
}

}  // namespace catune::formats
