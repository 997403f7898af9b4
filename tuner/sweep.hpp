// Experiment files: many problems and rank counts, and the figures to draw of them. See docs/sweeps.md.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <catune/tuner/tune.hpp>

namespace catune::tuner {

struct SweepTuning {
  const model::Kernel* kernel = nullptr;
  model::Request request;
  std::vector<Index> ranks;
  Effort effort;
  std::string breakdown;  ///< figure files; empty for none
  std::string scaling;
  std::string efficiency;
};

/// An entry that is ranked by the model and never run.
struct SweepPrediction {
  SweepTuning entry;    ///< its effort means nothing
  std::string machine;  ///< empty for the sweep's
  std::string model = "calibrated";
};

struct SweepMap {
  const model::Kernel* kernel = nullptr;
  model::Request request;
  std::string x;
  std::string y;
  Index ranks = 0;
  std::string model = "calibrated";
  std::string cost = "time";
  std::string output;
};

struct Sweep {
  Placement placement;
  std::string machine;
  std::vector<SweepTuning> tunings;  ///< one for each combination of listed problem values
  std::vector<SweepMap> maps;
  std::vector<SweepPrediction> predictions;  ///< multiplied as the tunings are
};

/// Checks the whole file, so that a slip in its last line does not show only hours later. Its input files
/// are relative to its own folder.
Sweep read_sweep(const std::filesystem::path& path);

}  // namespace catune::tuner
