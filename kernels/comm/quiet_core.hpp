// Telling whether this thread has its core to itself.
//
// On a shared or virtual machine another hardware thread may work on the same core, and slow ours by up to
// half for a second at a time. No clock shows that, but a short loop that fills the core's pipelines does.
#pragma once

#include <chrono>

namespace catune::kernels {

class QuietCore {
 public:
  /// What the loop takes on a quiet core, as seen by watching it for this long.
  static double find_yardstick(double watch_seconds);

  /// With a yardstick of 0, the core always counts as quiet.
  explicit QuietCore(double yardstick_seconds) : yardstick_seconds_(yardstick_seconds) {}

  /// Whether another thread is at work, and waiting could pay. All waits together take no more than a few
  /// seconds and twice the time that is not spent waiting.
  bool disturbed();
  /// Sleeps while it is disturbed.
  void wait();

 private:
  using Clock = std::chrono::steady_clock;

  double yardstick_seconds_;
  Clock::time_point born_ = Clock::now();
  Clock::time_point disturbed_at_;  ///< of the last look, if that found it so
  std::chrono::duration<double> waited_{};
  bool ever_quiet_ = false;
};

}  // namespace catune::kernels
