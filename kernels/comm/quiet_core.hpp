// Telling whether this thread has its core to itself.
//
// On a shared or virtual machine another hardware thread may work on the same core, and slow ours by up to
// half for seconds at a time. No clock shows that, but a short loop that fills the core's pipelines does.
// What it takes on a quiet core is the yardstick.
#pragma once

#include <chrono>

namespace catune::kernels {

class QuietCore {
 public:
  /// What the loop takes now.
  static double loop_seconds();
  /// The least that it takes for a while, in a watch of this long.
  static double find_yardstick(double watch_seconds);
  /// About how much longer the local kernels take while the loop takes this long, than at the yardstick.
  static double slowdown(double loop_seconds, double yardstick_seconds);
  /// Whether two readings of the loop differ by more than clock speeds do.
  static bool differ(double seconds, double other_seconds);

  /// With a yardstick of 0, the core always counts as quiet.
  explicit QuietCore(double yardstick_seconds);

  /// Whether another thread is at work, and waiting could pay. With a patience of x, which CATUNE_PATIENCE
  /// may give, all waits together take at most x seconds and x times the time that is not spent waiting.
  bool disturbed();
  /// Sleeps while it is disturbed.
  void wait();

 private:
  using Clock = std::chrono::steady_clock;

  double yardstick_seconds_;
  double patience_;
  Clock::time_point born_ = Clock::now();
  Clock::time_point disturbed_at_;  ///< of the last look, if that found it so
  std::chrono::duration<double> waited_{};
  bool ever_quiet_ = false;
};

}  // namespace catune::kernels
