// The tables of shifts and collectives of one level of the network, and the algorithm behind each collective.
//
// A coarse ladder of sizes is probed first. Further launches go where the tables are least sure for the time
// that a probe takes: between two sizes whose algorithms differ, and to readings that are noisy or stand
// apart. Whatever is never probed is filled in from its replay.
#pragma once

#include <catune/tuner/calibrate/calibrate.hpp>
#include <catune/tuner/calibrate/prober.hpp>

namespace catune::tuner {

struct LevelRequest {
  model::Network model::Machine::*network = nullptr;
  Index ranks = 0;
  Index apart = 1;  ///< ranks from one to the nearest across this level
  Pace pace = Pace::thorough;
  bool simulated = false;
  bool varies = false;  ///< a simulation whose times change from run to run, as under other traffic

  /// The longest message of the tables: 4 MiB, or less where that would take long.
  Index longest_bytes(const model::Machine& machine) const;
  /// For a probe whose rounds take so long together.
  model::Repetitions repetitions(double seconds) const;
  /// With those, and with what it takes to set a probe up.
  double expected_seconds(double seconds, double latency_seconds) const;
};

/// Fills the level's tables, in at most so many seconds. The machine has its ping-pong, and its fabric.
void probe_tables(Prober& prober, const LevelRequest& level, double seconds, model::Machine& machine);

/// For a machine like this one. It has no nodes.
CalibrationEstimate estimate_tables(const LevelRequest& level, const model::Machine& guess);

}  // namespace catune::tuner
