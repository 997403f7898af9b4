// The target that --on names: this computer, a cluster or a simulated cluster, and its launch commands.
#pragma once

#include <optional>
#include <string>

#include <catune/model/job.hpp>
#include <catune/tuner/launch/batch/scheduler.hpp>

namespace catune::tuner {

/// The size of the batch job that a command needs, from the rank counts that were checked so far.
struct Demand {
  Index nodes = 0;
};

/// Thrown in place of the first launch, to the caller that has set Placement::job_size.
struct NeedsJob {};

/// The user's options for where and how ranks run.
struct Placement {
  std::string on = "local";
  bool skeleton = false;
  Index threads = 1;
  Index ranks_per_node = 0;  ///< 0 fills every core
  double timeout_seconds = 600;
  Index chunk_words = model::most_chunk_words;
  std::string trace;
  Arguments launch_options;  ///< for mpiexec, srun or their like
  BatchOptions batch;

  std::filesystem::path shared_folder = ".";  ///< that every node of a cluster can see
  Demand* demand = nullptr;                   ///< set by a caller that can submit a job
};

/// Whether `on` is neither this computer nor a simulation.
bool names_cluster(const std::string& on);

class Target {
 public:
  /// Throws UsageError if the options conflict. It starts no ranks, but may query Slurm.
  explicit Target(Placement placement);

  const Placement& placement() const { return placement_; }
  /// Throws UsageError if --skeleton is given for real ranks, where only a user's plan runs as one.
  void refuse_real_skeleton() const;
  bool simulated() const { return !platform_.empty(); }
  bool is_local() const { return !simulated() && !scheduler_; }
  const std::string& platform() const { return platform_; }
  /// The host's name, "slurm:CLUSTER" or "sim:torus".
  const std::string& name() const { return name_; }
  /// Tells apart machines of one name.
  const std::string& id() const { return id_; }

  /// Null unless it is a real cluster.
  const Scheduler* scheduler() const { return scheduler_ ? &*scheduler_ : nullptr; }
  /// The batch job that catune is running in. Empty if there is none.
  const std::string& job() const { return job_; }
  /// False where a job must be submitted first.
  bool can_launch() const { return !scheduler_ || scheduler_->job_variable.empty() || !job_.empty(); }

  // Only for real ranks:
  const Nodes& nodes() const { return nodes_; }
  /// It exceeds `ranks` if they do not fill a node.
  Index ranks_per_node(Index ranks) const;
  /// Throws UsageError if the ranks cannot be started. Raises Placement::job_size to their nodes.
  void check(Index ranks) const;

  model::Source source(Index ranks) const;
  /// Tells apart builds of the worker. Throws UsageError if it is missing.
  std::string worker_digest() const;
  /// The command that starts a worker on a job file. Throws UsageError if a program is missing.
  Command command(Index ranks, const std::filesystem::path& job) const;
  /// The same for any program.
  Command program_command(Index ranks, Command program) const;
  /// The program with its path resolved and its thread count set, but with no launcher in front.
  Command direct_command(Command program) const;

 private:
  void find_cluster();
  std::string worker() const;
  Command launcher(Index ranks) const;

  Placement placement_;
  std::string platform_;
  std::optional<Scheduler> scheduler_;
  std::string job_;
  Nodes nodes_;
  std::string name_;
  std::string id_;
};

}  // namespace catune::tuner
