#include <catune/tuner/output.hpp>

#include <fmt/format.h>

#include <catune/formats/atomic_file.hpp>
#include <catune/formats/output.hpp>
#include <catune/formats/xyz_output.hpp>
#include <catune/model/error.hpp>

namespace catune::tuner {

void check_output(const Problem& problem, const std::string& path) {
  const bool has_particles = !problem.workload->output().scene.steps.empty();
  if (has_particles && formats::is_xyz_path(path)) return formats::check_writable(path);
  try {
    formats::check_export_path(path);
  } catch (const formats::ReadError& error) {
    if (!has_particles || std::string_view(error.what()).find(".npy") == std::string_view::npos) throw;
    throw model::UsageError(fmt::format("{}; particles can also go to .xyz", error.what()));
  }
}

void write_output(const Problem& problem, const std::string& staged, const std::string& path) {
  const model::OutputShape shape = problem.workload->output();
  const formats::DenseFile table(staged);
  if (!formats::is_xyz_path(path)) return formats::export_dense(table, path, shape.column_names);

  const model::Scene& scene = shape.scene;
  formats::Frames frames{shape.column_names, scene.steps, scene.dt};
  frames.species = problem.files->species();
  if (scene.lengths[0] > 0) {
    formats::Cell cell{scene.origin, scene.lengths};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      frames.periodic[axis] = scene.periodic && scene.lengths[axis] > 0;
      // Viewers need a cell that has some volume.
      if (scene.lengths[axis] == 0) cell.length[axis] = 1;
    }
    frames.cell = cell;
  }
  formats::export_xyz(table, path, frames);
}

}  // namespace catune::tuner
