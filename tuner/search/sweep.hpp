// Experiment files: many problems and rank counts, and the figures to draw of them. See
// docs/guides/sweeps.md.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <catune/tuner/search/tune.hpp>
#include <catune/tuner/tunable.hpp>

namespace catune::model {
class YamlReader;
}

namespace catune::tuner {

struct SweepTuning {
  SharedTunable tunable;
  model::Request request;
  std::vector<Index> ranks;
  Effort effort;
  std::string breakdown;  ///< figure files; empty for none
  std::string scaling;
  std::string efficiency;
  std::string heat_map;
  std::string curve;  ///< a figure that is shared by all entries that name it
  std::string along;  ///< the problem key of its axis
};

/// An entry that is ranked by the model and never run.
struct SweepPrediction {
  SweepTuning entry;    ///< its effort is unused
  std::string machine;  ///< empty for the sweep's
  std::string model = "calibrated";
};

struct SweepMap : MapRequest {
  SharedTunable tunable;
  std::string model = "calibrated";
  std::string cost = "time";
  std::optional<double> tie;
  std::string output;
};

struct Sweep {
  Placement placement;
  std::string machine;
  bool whole = false;                ///< as --whole
  std::vector<SweepTuning> tunings;  ///< one for each combination of listed problem values
  std::vector<SweepMap> maps;
  std::vector<SweepPrediction> predictions;  ///< multiplied as the tunings are
};

/// Checks the whole file, so that a slip in its last line does not show only hours later. Its input files
/// are relative to its own folder.
Sweep read_sweep(const std::filesystem::path& path);

// Shared with the grid files of validate.

/// A path as seen from the file's folder. A name that is no path, such as that of a preset, stays as it is.
std::string beside(const std::filesystem::path& file, const std::string& name);
/// From on, skeleton, threads, ranks_per_node, timeout and the keys for a batch system.
Placement read_placement(const model::YamlReader& yaml, const std::filesystem::path& file);
/// From kernel, keys and ranks. Inputs are looked for in `data`, unless that is empty, and beside the file.
std::vector<SweepTuning> read_problems(const model::YamlReader& entry, const std::filesystem::path& file,
                                       const std::filesystem::path& data);

}  // namespace catune::tuner
