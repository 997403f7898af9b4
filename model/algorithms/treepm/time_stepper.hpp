// The time stepping of treepm: chooses the plan's next loop. Every rank decides alike, from reduced values.
// The model runs it too, on estimated values, to count the loops.
//
// A step is a long-range kick for half of it, the sub-cycles, and the other half. A sub-cycle is a stream, a
// short-range kick and a stream. Pairs of dense particles get their kick in three parts, at 1/6, 1/2 and 5/6
// of the sub-cycle. That splits the potential, so it is symplectic too for as long as the same particles are
// dense.
//
// With a device, the particles go there for the sub-cycles, and come back for the mesh or for a refresh.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <span>

#include <catune/model/algorithms/treepm/layout.hpp>
#include <catune/model/algorithms/treepm/problem.hpp>

namespace catune::model::treepm {

/// A loop of the plan, and the arguments of its tasks.
struct LoopCall {
  int loop = start;
  double amount = 0;        ///< of a drift or a kick
  double dense_amount = 0;  ///< of the kick that dense pairs get in place of that
  bool first = false;       ///< of the hops along an axis, or of the solves with particles
  bool last = false;        ///< of the solves
  Index mesh = 0;           ///< which of the interlaced ones
  bool noise = false;       ///< the solve is for Zel'dovich's displacement
  bool probes = false;      ///< the refresh measures the error of the replicas
};

/// The words of the status buffer after a stream, a refresh and a search for dense particles.
enum AfterStream { farthest_drift, checkpoint_is_due };
enum AfterRefresh { square_errors, square_forces };
enum AfterSearch { dense_particles };

/// The progress of a run, which a checkpoint stores.
struct StepCounters {
  double step = 0;
  double subcycles_since = 0, kicks_since = 0;  ///< since the last refresh
  double interval = 0;                          ///< `refresh`, or less if the replicas' error demands it
  double refreshes = 0, early_refreshes = 0;
  double overload_error = 0;  ///< the largest so far
  double dense_steps = 0;
};

class TimeStepper {
 public:
  enum class Entry { afresh, with_replicas, without_replicas };

  /// All must outlive it. `at_step` is called once a step's last kick is done, and told if a checkpoint is
  /// due.
  TimeStepper(const Problem& problem, const Clock& clock, const Choices& choices, const Domains& domains,
              std::function<void(bool)> at_step)
      : problem_(problem),
        clock_(clock),
        choices_(choices),
        domains_(domains),
        at_step_(std::move(at_step)) {}

  void begin(Entry entry, const StepCounters& counters);
  /// Returns nothing after the last loop. Throws UsageError if the motion blows up.
  std::optional<LoopCall> next(std::span<const double> status);
  const StepCounters& counters() const { return counters_; }

 private:
  /// A loop, or else a decision that is deferred until the loops before it have run.
  struct Item {
    LoopCall call;
    std::function<void()> decide;
  };

  void add(const LoopCall& call) { added_.push_back({call}); }
  void later(std::function<void()> decide) { added_.push_back({{}, std::move(decide)}); }

  /// The upload or download that must precede a loop, if any.
  std::optional<int> transfer_before(int loop);
  void step();
  void subcycle(Index number, bool has_dense);
  void stream_to(double time, bool must_refresh = false, bool ends_step = false);
  bool refresh_is_due(double drift, bool ends_step) const;
  void refresh(double drift);
  void check_replicas(double age);
  void long_range(bool first, bool kicks);

  const Problem& problem_;
  const Clock& clock_;
  const Choices& choices_;
  const Domains& domains_;
  std::function<void(bool)> at_step_;
  StepCounters counters_;
  std::deque<Item> queue_;
  std::vector<Item> added_;  ///< by the current decision; they go before the queue
  std::span<const double> status_;
  double time_ = 0;  ///< up to which streams have been queued
  bool checkpoint_due_ = false;
  bool is_on_device_ = false;
};

}  // namespace catune::model::treepm
