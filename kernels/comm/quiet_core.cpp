#include <catune/kernels/comm/quiet_core.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <thread>
#include <utility>
#include <vector>

#include <catune/model/keys.hpp>

namespace catune::kernels {
namespace {

using Seconds = std::chrono::duration<double>;

/// Clock speeds vary by a tenth, and a second thread costs over a half.
constexpr double tolerance = 1.2;
constexpr double default_patience = 2;

/// Independent chains of the cheapest instruction, for about half a microsecond. It is never inlined, since
/// its speed depends on its alignment.
[[gnu::noinline]] double time_loop() {
  std::array<std::uint64_t, 8> chains{};
  const auto start = std::chrono::steady_clock::now();
  for (std::uint64_t i = 0; i < 512; ++i) {
#pragma GCC unroll 8
    for (std::uint64_t& chain : chains) {
      chain ^= i;
      asm volatile("" : "+r"(chain));
    }
  }
  return Seconds(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

double QuietCore::loop_seconds() {
  // The first pass brings it into the caches, and an interrupt may hit any.
  return std::min({time_loop(), time_loop(), time_loop()});
}

// While the loop takes 1.7 times as long, the kernels take from 1.3 times (gravity) to 2 (small sparse
// products).
double QuietCore::slowdown(double loop_seconds, double yardstick_seconds) {
  return yardstick_seconds > 0 ? std::pow(loop_seconds / yardstick_seconds, 0.65) : 1;
}

bool QuietCore::differ(double seconds, double other_seconds) {
  return std::max(seconds, other_seconds) > tolerance * std::min(seconds, other_seconds);
}

QuietCore::QuietCore(double yardstick_seconds)
    : yardstick_seconds_(yardstick_seconds), patience_(default_patience) {
  if (const char* given = std::getenv("CATUNE_PATIENCE"))
    patience_ = model::parse_real(given, "CATUNE_PATIENCE");
}

double QuietCore::find_yardstick(double watch_seconds) {
  std::vector<double> readings;
  for (const auto start = Clock::now(); Clock::now() - start < Seconds(watch_seconds);) {
    readings.push_back(loop_seconds());
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
  std::sort(readings.begin(), readings.end());
  return readings.at(readings.size() / 20);
}

bool QuietCore::disturbed() {
  if (yardstick_seconds_ == 0 || patience_ <= 0) return false;
  const Clock::time_point now = Clock::now();
  if (disturbed_at_ != Clock::time_point{}) waited_ += now - std::exchange(disturbed_at_, {});
  // A yardstick that was taken on a faster computer is never met.
  if (waited_ > patience_ * (Seconds(1) + (ever_quiet_ ? Seconds(now - born_) - waited_ : Seconds(0))))
    return false;
  if (loop_seconds() <= tolerance * yardstick_seconds_) {
    ever_quiet_ = true;
    return false;
  }
  disturbed_at_ = now;
  return true;
}

void QuietCore::wait() {
  while (disturbed()) std::this_thread::sleep_for(std::chrono::microseconds(200));
}

}  // namespace catune::kernels
