// Algorithm 16 as it is printed, on Eigen's sparse and dense products.
#pragma once

#include <cstdint>
#include <span>

namespace catune::bench {

struct IstaRun {
  double seconds = 0;
  double objective = 0;
  std::int64_t iterations = 0;
  std::int64_t nonzeros = 0;
};

/// `data` has the samples of one feature after those of another, scaled so that S = X'X. lambda2 is 0.
IstaRun ista_on_eigen(std::span<const double> data, std::int64_t features, double lambda1, double tolerance);

}  // namespace catune::bench
