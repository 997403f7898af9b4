#include <catune/kernels/comm/yardstick.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <thread>
#include <vector>

namespace catune::kernels {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

/// Independent chains of the cheapest instruction, for about half a microsecond. It is never inlined, since
/// its speed depends on its alignment.
[[gnu::noinline]] double time_loop() {
  std::array<std::uint64_t, 8> chains{};
  const auto start = Clock::now();
  for (std::uint64_t i = 0; i < 512; ++i) {
#pragma GCC unroll 8
    for (std::uint64_t& chain : chains) {
      chain ^= i;
      asm volatile("" : "+r"(chain));
    }
  }
  return Seconds(Clock::now() - start).count();
}

}  // namespace

// The first pass brings it into the caches, and an interrupt may hit any.
double loop_seconds() { return std::min({time_loop(), time_loop(), time_loop()}); }

double find_yardstick(double watch_seconds) {
  std::vector<double> readings;
  for (const auto start = Clock::now(); Clock::now() - start < Seconds(watch_seconds);) {
    readings.push_back(loop_seconds());
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
  std::ranges::sort(readings);
  return readings.at(readings.size() / 20);
}

// On Zen 3, while the loop takes 1.7 times as long, gravity takes 1.3 times and small sparse products up
// to 2.
double slowdown(double loop_seconds, double yardstick_seconds) {
  return yardstick_seconds > 0 ? std::pow(loop_seconds / yardstick_seconds, 0.65) : 1;
}

}  // namespace catune::kernels
