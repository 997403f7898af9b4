#include "peak.hpp"

namespace catune::bench {

double multiply_adds() {
#if defined(__AVX512F__)
  constexpr int lanes = 16;
#elif defined(__AVX__)
  constexpr int lanes = 8;
#else
  constexpr int lanes = 4;
#endif
  using Vector = float __attribute__((vector_size(4 * lanes)));
  constexpr int chains = 12, rounds = 1 << 20;
  volatile float hidden = 0.5F;
  const Vector half = Vector{} + hidden;
  Vector sums[chains];
  for (Vector& sum : sums) sum = Vector{} + hidden;
  for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (Vector& sum : sums) sum = sum * half + half;
  }
  Vector all{};
  for (const Vector& sum : sums) all += sum;
  for (int lane = 0; lane < lanes; ++lane) hidden = all[lane];
  return 2.0 * lanes * chains * rounds;
}

}  // namespace catune::bench
