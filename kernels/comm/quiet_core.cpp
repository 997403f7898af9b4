#include <catune/kernels/comm/quiet_core.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <thread>
#include <utility>
#include <vector>

namespace catune::kernels {
namespace {

using Seconds = std::chrono::duration<double>;

/// Clock speeds vary by a tenth, and a second thread costs over a half.
constexpr double tolerance = 1.25;
constexpr Seconds first_patience{3};

/// Independent chains of the cheapest instruction, for about half a microsecond. It is never inlined, since
/// its speed depends on its alignment.
[[gnu::noinline]] double loop_seconds() {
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

double QuietCore::find_yardstick(double watch_seconds) {
  std::vector<double> readings;
  for (const auto start = Clock::now(); Clock::now() - start < Seconds(watch_seconds);) {
    loop_seconds();
    readings.push_back(loop_seconds());
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
  std::sort(readings.begin(), readings.end());
  return readings.at(readings.size() / 20);
}

bool QuietCore::disturbed() {
  if (yardstick_seconds_ == 0) return false;
  const Clock::time_point now = Clock::now();
  if (disturbed_at_ != Clock::time_point{}) waited_ += now - std::exchange(disturbed_at_, {});
  // A yardstick that was taken on a faster computer is never met.
  if (waited_ > first_patience + (ever_quiet_ ? 2 : 0) * (now - born_ - waited_)) return false;
  // The first pass brings the loop into the caches.
  loop_seconds();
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
