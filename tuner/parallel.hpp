// Independent predictions on every core.
#pragma once

#include <exception>
#include <functional>

#include <catune/model/index.hpp>

namespace catune::tuner {

/// Calls `body` with 0 to count - 1. If some calls throw, the last of them in that order is rethrown.
inline void in_parallel(model::Index count, const std::function<void(model::Index)>& body) {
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
