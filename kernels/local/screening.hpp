// What Yukawa's potential needs of vectors of doubles. Highway includes this once for each target, hence the
// guard.
#if defined(CATUNE_SCREENING) == defined(HWY_TARGET_TOGGLE)
#ifdef CATUNE_SCREENING
#undef CATUNE_SCREENING
#else
#define CATUNE_SCREENING
#endif

#include <hwy/highway.h>

#include <array>
#include <numbers>

#include <catune/kernels/local/inverse_cube.hpp>

HWY_BEFORE_NAMESPACE();
namespace catune::kernels::detail::HWY_NAMESPACE {

/// 1 / r.
HWY_INLINE Vector inverse_root(Vector r2) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  // y (1 - e)^(-1/2), to the third power of e.
  const Vector y = estimate_inverse(r2), e = NegMulAdd(r2 * y, y, Set(d, 1));
  return MulAdd(y * e, MulAdd(MulAdd(e, Set(d, 5.0 / 16), Set(d, 3.0 / 8)), e, Set(d, 0.5)), y);
#else
  return Set(d, 1) / Sqrt(r2);
#endif
}

/// 2^x for x <= 0, but no less than 2^-900, so that no product with it is subnormal and slow.
HWY_INLINE Vector power_of_two(Vector x) {
  // Taylor's series leaves 2e-16 at one half.
  constexpr int degree = 12;
  static constexpr std::array<double, degree + 1> series = [] {
    std::array<double, degree + 1> terms{1};
    for (int i = 1; i <= degree; ++i) terms[i] = terms[i - 1] * std::numbers::ln2 / i;
    return terms;
  }();
  // Adding this leaves the nearest integer in the lowest bits.
  const Vector rounder = Set(d, 0x1.8p52), bounded = Max(x, Set(d, -900)), shifted = bounded + rounder;
  const Vector rest = bounded - (shifted - rounder), square = rest * rest;
  Vector even = Set(d, series[degree]), odd = Set(d, series[degree - 1]);
#pragma GCC unroll 6
  for (int i = degree - 2; i >= 0; i -= 2) {
    even = MulAdd(even, square, Set(d, series[i]));
    if (i > 0) odd = MulAdd(odd, square, Set(d, series[i - 1]));
  }
  const hn::RebindToUnsigned<Tag> bits;
  return BitCast(d, BitCast(bits, MulAdd(odd, rest, even)) + hn::ShiftLeft<52>(BitCast(bits, shifted)));
}

}  // namespace catune::kernels::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
