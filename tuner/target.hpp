// Where ranks run: this computer's cores, or a simulated cluster.
#pragma once

#include <string>

#include <catune/model/job.hpp>
#include <catune/tuner/process.hpp>

namespace catune::tuner {

using model::Index;

/// As the user gave it.
struct Placement {
  std::string on = "local";
  bool skeleton = false;
  Index threads = 1;
  Index ranks_per_node = 0;  ///< 0 fills every core
  double timeout_seconds = 600;
  Index chunk_words = model::most_chunk_words;
  std::string trace;
};

class Target {
 public:
  /// Throws UsageError if the placement makes no sense. It starts nothing.
  explicit Target(Placement placement);

  const Placement& placement() const { return placement_; }
  bool simulated() const { return !platform_.empty(); }
  const std::string& platform() const { return platform_; }
  /// The host's name, or "sim:torus".
  const std::string& name() const { return name_; }
  /// Tells apart machines of one name.
  const std::string& id() const { return id_; }

  model::Source source(Index ranks) const;
  /// The command that starts a worker on a job file. Throws UsageError if a program is missing.
  Command command(Index ranks, const std::filesystem::path& job) const;

 private:
  Placement placement_;
  std::string platform_;
  std::string name_;
  std::string id_;
};

}  // namespace catune::tuner
