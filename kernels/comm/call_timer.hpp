// What local work would take on a core of its own, for simulated ranks, which all take turns on one.
//
// They push each other's code and scratch out of its caches, and whatever disturbs it would stall every rank
// that waits for the one it hit. So a short call is run a few times and undone, and the time is scaled to the
// speed that the core had in calibration.
#pragma once

#include <catune/kernels/comm/wire.hpp>

namespace catune::kernels {

class CallTimer {
 public:
  /// With a yardstick of 0, it does not scale.
  explicit CallTimer(double yardstick_seconds) : yardstick_seconds_(yardstick_seconds) {}

  /// Runs the call. If `last_seconds` is 0 this is its first lap, which only touches its memory and is not
  /// worth any care.
  double seconds(const Call& call, double last_seconds);

 private:
  double yardstick_seconds_;
};

}  // namespace catune::kernels
