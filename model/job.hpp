// The protocol between catune and its workers, the programs that ranks run.
//
// The job is one JSON file. The worker appends a line of JSON to the job's log as each thing is finished, so
// that a crash or a hang loses only the trial that it happens in. Neither is stored, so neither has a
// version.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <catune/model/keys/settings.hpp>
#include <catune/model/machine/machine.hpp>
#include <catune/model/machine/pattern.hpp>
#include <catune/model/pricing/cost.hpp>

namespace catune::model {

/// A trial is repeated at least `least` times, and then until it has had `seconds` or `most` repetitions, or
/// is known well enough.
struct Repetitions {
  Index warm_ups = 1;
  Index least = 3;
  Index most = 3;
  double seconds = 0;
  double precision = 0;         ///< the Measurement::noise that is good enough; 0 for none
  double hopeless_seconds = 0;  ///< a trial that is slower than this is cut off; 0 for no limit
};

/// How much of a solver's iterations a trial runs.
enum class TrialExtent {
  whole,
  pilot,   ///< enough to tell how the whole will go
  sample,  ///< enough to time each loop of the plan
};

inline constexpr Index sampled_iterations = 3;

struct TrialRequest {
  std::string kernel;
  Settings problem;
  Settings config;
  std::map<std::string, std::string> files;  ///< the staged copy of each input, by key
  Cuts cuts;
  Repetitions repetitions;
  bool verify = false;
  std::string output;  ///< a staged dense file for the result; empty for none

  TrialExtent extent = TrialExtent::whole;
  bool reports_progress = false;
  std::string checkpoint;  ///< the user's file, from which the run resumes if it exists; empty for none
  double checkpoint_seconds = 0;  ///< from one to the next
  std::string input_digest;       ///< of the problem's files
  std::string scratch;            ///< a folder that all ranks see
  bool times_each_rank = false;
  std::string plan_file;  ///< Kernel::plan_file
};

/// The most elements that one call of MPI can carry.
inline constexpr Index most_chunk_words = (Index{1} << 31) - 1;

struct WorkerJob {
  std::string log;
  Index ranks = 1;
  Index threads = 1;
  Index chunk_words = most_chunk_words;  ///< longer messages go in pieces

  std::string platform;      ///< a SimGrid platform file; empty for real ranks
  Index ranks_per_node = 0;  ///< on a platform; 0 fills every core
  bool skeleton = false;
  std::string trace;  ///< where SimGrid writes its own trace; empty for none

  Machine machine;          ///< for the tunings of the local kernels, and a skeleton's compute time
  Index timing_passes = 0;  ///< over the shapes of the local kernels, for calibration
  std::vector<std::string> timed_kernels;      ///< the local kernels to time; all, if it is empty
  double timing_seconds = 0;                   ///< the most that this may take; 0 for no limit
  std::vector<std::vector<Pattern>> patterns;  ///< in batches, each of which gets a line of the log
  std::vector<TrialRequest> trials;
  std::string device;  ///< the user's CATUNE_DEVICE, which launchers need not pass on
};

/// The cores, hosts and build that a worker finds when it starts.
struct WorkerInfo {
  Index cores = 0;  ///< in the whole of a simulated cluster; 0 for real ranks
  Index ranks_per_node = 1;
  double node_memory_bytes = 0;  ///< 0 if a simulated node does not say
  std::string build;
  Settings runtime;
  std::vector<std::string> hosts;     ///< by node
  std::vector<std::string> switches;  ///< by node, as the batch system names them; empty if it does not
};

struct Outcome {
  std::optional<Measurement> measured;
  Result result;
  std::string failure;
  bool bad_input = false;  ///< the failure lies in the problem, so no other configuration would do better
  std::vector<double> rank_seconds;  ///< what each rank took in the median repetition, if the request asks
};

/// One line of the log has one of these. Outcomes come in the order of the trials.
struct LogLine {
  std::optional<WorkerInfo> worker_info;
  std::optional<Machine> local_rates;  ///< only its rates are filled in
  std::optional<Outcome> outcome;
  std::string progress;  ///< for the user
  std::vector<PatternSeconds> patterns;
};

std::string write_job(WorkerJob job);
WorkerJob read_job(const std::string& text);
std::string write_log_line(LogLine line);
LogLine read_log_line(const std::string& text);

}  // namespace catune::model
