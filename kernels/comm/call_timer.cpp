#include <catune/kernels/comm/call_timer.hpp>

#include <algorithm>
#include <chrono>
#include <ctime>
#include <limits>
#include <utility>

#include <catune/kernels/comm/yardstick.hpp>

namespace catune::kernels {
namespace {

constexpr double short_seconds = 3e-4;
constexpr double long_seconds = 2e-2;
constexpr int most_runs = 6;
/// Clock speeds vary by a tenth, and a second thread costs over a half.
constexpr double steady_within = 1.2;

double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

/// The wall clock is the finer, but also runs while another process has the core. Asking for the thread's own
/// time is slow and unsettles the caches, so a call that is run several times does without.
double time_once(const Call& call, bool alone) {
  const double used = alone ? thread_seconds() : 0;
  const auto start = std::chrono::steady_clock::now();
  call.run();
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  return std::max(alone ? std::min(elapsed.count(), thread_seconds() - used) : elapsed.count(), 1e-9);
}

}  // namespace

double CallTimer::seconds(const Call& call, double last_seconds) {
  if (last_seconds == 0) return time_once(call, true);
  const Undo undo = last_seconds < long_seconds ? call.prepare_undo() : Undo{};
  const int wanted = undo && last_seconds < short_seconds ? 3 : 1;
  double loop = loop_seconds();
  double least = std::numeric_limits<double>::infinity();
  for (int run = 1, steady = 1;; ++run, ++steady) {
    const double seconds = time_once(call, wanted == 1);
    const double before = std::exchange(loop, loop_seconds());
    const bool last = !undo || run == most_runs;
    // If the core changed its speed meanwhile, nothing tells at which the call ran.
    if (std::max(before, loop) > steady_within * std::min(before, loop) && !last) {
      steady = 0;
    } else {
      least = std::min(least, seconds / slowdown((before + loop) / 2, yardstick_seconds_));
    }
    if (last || steady == wanted) return least;
    undo();
  }
}

}  // namespace catune::kernels
