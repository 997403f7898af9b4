// The time for which a rank's main thread has worked, on its core or through its device.
#pragma once

#include <chrono>
#include <ctime>

namespace catune::kernels {

/// The time that this thread has slept in a DeviceWait.
inline double& slept_seconds() {
  thread_local double seconds = 0;
  return seconds;
}

/// That, and its CPU time.
inline double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec) + slept_seconds();
}

/// While it lives, all wall time counts as the thread's own: a rank that waits for its device has not lost
/// its core.
class DeviceWait {
 public:
  DeviceWait() = default;
  DeviceWait(const DeviceWait&) = delete;
  DeviceWait& operator=(const DeviceWait&) = delete;
  ~DeviceWait() {
    const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - start_;
    slept_seconds() += wall.count() - (thread_seconds() - used_seconds_);
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double used_seconds_ = thread_seconds();
};

}  // namespace catune::kernels
