#include <catune/tuner/parallel.hpp>

#include <exception>

namespace catune::tuner {

void in_parallel(model::Index count, const std::function<void(model::Index)>& body) {
  std::exception_ptr failure;
  model::Index failed = -1;
#pragma omp parallel for schedule(dynamic)
  for (model::Index i = 0; i < count; ++i) {
    try {
      body(i);
    } catch (...) {
#pragma omp critical
      if (i > failed) {
        failed = i;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace catune::tuner
