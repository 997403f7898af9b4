#include <catune/kernels/local/threads.hpp>

#include <cblas.h>
#include <hwy/targets.h>
#include <omp.h>

#include <catune/kernels/local/require.hpp>

namespace catune::kernels {
namespace {

/// Counts a real team, because OMP_THREAD_LIMIT or an enclosing region can make it smaller than promised.
int team_size() {
  int size = 0;
#pragma omp parallel reduction(+ : size)
  ++size;
  return size;
}

/// Only builds of OpenBLAS that choose their core at run time name it in their configuration.
std::string describe_blas() {
  const std::string config = openblas_get_config(), core = openblas_get_corename();
  return config.find(core) == std::string::npos ? config + " " + core : config;
}

}  // namespace

LocalSetup use_threads(int threads) {
  detail::require(threads > 0, "the number of threads must be positive");
  openblas_set_num_threads(threads);
  omp_set_num_threads(threads);
  return {.threads = threads == 1 ? 1 : team_size(),
          .blas_threads = openblas_get_num_threads(),
          .blas = describe_blas(),
          .vector_target = hwy::TargetName(hwy::SupportedAndGeneratedTargets().front())};
}

}  // namespace catune::kernels
