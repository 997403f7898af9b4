#include <catune/kernels/engine/comm/call_timer.hpp>

#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <limits>
#include <thread>

#include <catune/kernels/local/thread_clock.hpp>
#include <catune/model/keys/keys.hpp>

namespace catune::kernels {
namespace {

constexpr double short_seconds = 3e-4;
constexpr double long_seconds = 2e-2;
/// The limit on waiting assumes that at least this much time has passed.
constexpr std::chrono::seconds head_start{2};
constexpr std::chrono::milliseconds nap{1};

/// The times of one call. They fall while the caches and the branch predictor learn it, and interrupts raise
/// some.
class Readings {
 public:
  void add(double seconds) {
    ++count_;
    second_ = std::min(second_, std::max(least_, seconds));
    least_ = std::min(least_, seconds);
  }
  int count() const { return count_; }
  bool agree() const {
    constexpr double clock_tick = 1e-8;
    return second_ <= 1.01 * least_ + clock_tick;
  }
  /// The least of many readings may be too low, by an error in the reference loop.
  double best() const { return count_ > 3 ? second_ : least_; }

 private:
  int count_ = 0;
  double least_ = std::numeric_limits<double>::infinity();
  double second_ = least_;
};

}  // namespace

double usual_patience() {
  const char* text = std::getenv("CATUNE_PATIENCE");
  if (text == nullptr) return 3;
  return std::get<double>(parse_value(
      model::Key{.name = "CATUNE_PATIENCE", .type = model::Type::real, .least = 0, .most = 1000}, text));
}

/// The wall clock is the finer, but also runs while another process has the core. Asking for the thread's own
/// time is slow and unsettles the caches, so a call that is run several times does without. A short call
/// reuses a recent answer, since a preemption would have made that answer older.
double CallTimer::time_once(const Call& call, bool alone, double last_seconds) {
  using Seconds = std::chrono::duration<double>;
  constexpr Seconds brief{1e-4};
  const Seconds recent{last_seconds < brief.count() ? 1e-3 : 0};
  Clock::time_point start = Clock::now();
  if (alone && start - asked_at_ >= recent) {
    used_seconds_ = thread_seconds();
    start = asked_at_ = Clock::now();
  }
  call.run();
  Seconds elapsed = Clock::now() - start;
  if (alone && elapsed > brief)
    elapsed = std::min<Seconds>(elapsed, Seconds(thread_seconds() - used_seconds_) - (start - asked_at_));
  return std::max(elapsed.count(), 1e-9);
}

double CallTimer::wait_for_own_core(double loop) {
  if (!core_is_shared(loop, reference_loop_seconds_)) return loop;
  const Clock::time_point start = Clock::now();
  const auto end = start + patience_ * (head_start + start - made_ - waited_) - waited_;
  for (auto now = start; core_is_shared(loop, reference_loop_seconds_) && now < end; now = Clock::now()) {
    // The core is mostly shared only briefly. A thread that sleeps through a longer period may wake on a core
    // where it is alone.
    if (now - start > nap) std::this_thread::sleep_for(nap);
    loop = std::min(read_loop_(), read_loop_());
  }
  waited_ += Clock::now() - start;
  return loop;
}

double CallTimer::seconds(const Call& call, double last_seconds) {
  if (last_seconds == 0) return time_once(call, true, last_seconds);
  const Undo undo = last_seconds < long_seconds ? call.prepare_undo() : Undo{};
  const bool is_short = undo && last_seconds < short_seconds;
  const int least_runs = is_short ? 4 : 2;
  const int most_runs = is_short ? 12 : undo ? 3 : 1;
  Readings readings;
  double loop = read_loop_();
  for (int run = 1;; ++run) {
    const double before = wait_for_own_core(loop);
    const double seconds = time_once(call, !is_short, last_seconds);
    loop = read_loop_();
    // If another thread came or went meanwhile, nothing tells at which speed the call ran.
    if (core_is_shared(before, reference_loop_seconds_) == core_is_shared(loop, reference_loop_seconds_)) {
      readings.add(seconds / slowdown(std::min(before, loop), reference_loop_seconds_));
    } else if (run == most_runs && readings.count() == 0) {
      readings.add(seconds / slowdown((before + loop) / 2, reference_loop_seconds_));
    }
    if (run == most_runs || (readings.count() >= least_runs && readings.agree())) return readings.best();
    undo();
  }
}

}  // namespace catune::kernels
