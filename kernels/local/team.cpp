#include <catune/kernels/local/team.hpp>

#include <cblas.h>
#include <omp.h>

#include <atomic>
#include <exception>

namespace catune::kernels {

int team_limit() { return omp_get_max_threads(); }

void on_each_thread(const std::function<void(int)>& work) {
  if (team_limit() == 1) return work(0);
  std::exception_ptr failure;
#pragma omp parallel
  try {
    work(omp_get_thread_num());
  } catch (...) {
#pragma omp critical
    if (!failure) failure = std::current_exception();
  }
  if (failure) std::rethrow_exception(failure);
}

void share_among_threads(std::int64_t count, const std::function<void(std::int64_t)>& work) {
  if (count == 1) return work(0);
  std::atomic<std::int64_t> next = 0;
  on_each_thread([&](int /*thread*/) {
    for (std::int64_t i = next++; i < count; i = next++) work(i);
  });
}

// An OpenBLAS that is built on OpenMP sets the size of the team too.
SerialProducts::SerialProducts() : blas_threads_(openblas_get_num_threads()), team_(team_limit()) {
  openblas_set_num_threads(1);
  omp_set_num_threads(team_);
}

SerialProducts::~SerialProducts() {
  openblas_set_num_threads(blas_threads_);
  omp_set_num_threads(team_);
}

}  // namespace catune::kernels
