// The rank's OpenMP threads, for work that is made of serial calls.
#pragma once

#include <cstdint>
#include <functional>

namespace catune::kernels {

/// No team is larger.
int team_limit();

/// Calls `work` once on each thread, with its number. The first exception is thrown once all have returned.
void on_each_thread(const std::function<void(int thread)>& work);

/// Calls `work` for 0 to count - 1, each on the next thread that is free.
void share_among_threads(std::int64_t count, const std::function<void(std::int64_t)>& work);

/// While it lives, a dense product runs on the thread that calls it.
class SerialProducts {
 public:
  SerialProducts();
  SerialProducts(const SerialProducts&) = delete;
  SerialProducts& operator=(const SerialProducts&) = delete;
  ~SerialProducts();

 private:
  int blas_threads_, team_;
};

}  // namespace catune::kernels
