// Which loop of the plan comes next. Every rank decides alike, from numbers that they have agreed on.
//
// A step is a long-range kick for half of it, the sub-cycles, and the other half. A sub-cycle is a stream, a
// short-range kick and a stream. Pairs of dense particles get their kick in three parts, at 1/6, 1/2 and 5/6
// of the sub-cycle. That splits the potential, so it is symplectic too for as long as the same particles are
// dense.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <span>

#include <catune/kernels/treepm/particle.hpp>

namespace catune::kernels::treepm {

/// A loop, and what its tasks need to know.
struct Act {
  int loop = model::treepm::start;
  double amount = 0;        ///< of a drift or a kick
  double dense_amount = 0;  ///< of the kick that dense pairs get in place of that
  bool first = false;       ///< of the hops along an axis, or of the solves with particles
  bool last = false;        ///< of the solves
  Index mesh = 0;           ///< which of the interlaced ones
  bool noise = false;       ///< the solve is for Zel'dovich's displacement
  bool probes = false;      ///< the refresh measures the error of the replicas
};

/// What the words of the status mean, after a stream, a refresh and a search for dense particles.
enum AfterStream { farthest_drift, checkpoint_is_due };
enum AfterRefresh { square_errors, square_forces };
enum AfterSearch { dense_particles };

/// How far a run has come. It is all numbers, for a checkpoint to hold.
struct Course {
  double step = 0;
  double subcycles_since = 0, kicks_since = 0;  ///< the last refresh
  double interval = 0;                          ///< `refresh`, or less if the replicas' error demands it
  double refreshes = 0, early_refreshes = 0;
  double overload_error = 0;  ///< the largest so far
  double dense_steps = 0;
};

class Steering {
 public:
  enum class Entry { afresh, with_replicas, without_replicas };

  /// All must outlive it. `at_step` is called once a step's last kick is done, and told if a checkpoint is
  /// due.
  Steering(const Problem& problem, const Choices& choices, const Domains& domains,
           std::function<void(bool)> at_step)
      : problem_(problem), choices_(choices), domains_(domains), at_step_(std::move(at_step)) {}

  void begin(Entry entry, const Course& course);
  /// None after the last. Throws UsageError if the motion blows up.
  std::optional<Act> next(std::span<const double> status);
  const Course& course() const { return course_; }

 private:
  /// An act, or else a decision to be made when its turn comes.
  struct Item {
    Act act;
    std::function<void()> decide;
  };

  void add(const Act& act) { added_.push_back({act}); }
  void later(std::function<void()> decide) { added_.push_back({{}, std::move(decide)}); }

  void step();
  void subcycle(Index number, bool has_dense);
  void stream_to(double time, bool must_refresh = false);
  void refresh(double drift);
  void judge_replicas(double age);
  void long_range(bool first, bool kicks);

  const Problem& problem_;
  const Choices& choices_;
  const Domains& domains_;
  std::function<void(bool)> at_step_;
  Course course_;
  std::deque<Item> agenda_;
  std::vector<Item> added_;  ///< by the decision in hand; they go before the rest
  std::span<const double> status_;
  double time_ = 0;  ///< to which streams have been put on the agenda
  bool checkpoint_due_ = false;
};

}  // namespace catune::kernels::treepm
