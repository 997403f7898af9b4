// Part of a row of C in vector registers. It is included once for each vector target.
#if defined(CATUNE_ROW_BLOCK) == defined(HWY_TARGET_TOGGLE)
#ifdef CATUNE_ROW_BLOCK
#undef CATUNE_ROW_BLOCK
#else
#define CATUNE_ROW_BLOCK
#endif

#include <hwy/highway.h>

#include <catune/kernels/local/matrix/sparse_panel.hpp>

HWY_BEFORE_NAMESPACE();
namespace catune::kernels::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int full_lanes = hn::MaxLanes(hn::CappedTag<double, 8>());

/// Half of the vector registers: AVX-512 has 32, and the older x86 targets 16.
constexpr int most_vectors = full_lanes == 8 ? 16 : 8;

/// a b + c, where each word is a double or two floats.
template <class Real, class Vector>
HWY_INLINE Vector multiply_add(Vector a, Vector b, Vector c) {
  if constexpr (std::is_same_v<Real, double>) {
    return MulAdd(a, b, c);
  } else {
    const hn::DFromV<Vector> words;
#if HWY_TARGET == HWY_SCALAR
    const auto floats = [](Vector word) { return std::bit_cast<std::array<float, 2>>(GetLane(word)); };
    return Set(words, std::bit_cast<double>(std::array{floats(a)[0] * floats(b)[0] + floats(c)[0],
                                                       floats(a)[1] * floats(b)[1] + floats(c)[1]}));
#else
    const hn::Repartition<float, decltype(words)> floats;
    return BitCast(words, MulAdd(BitCast(floats, a), BitCast(floats, b), BitCast(floats, c)));
#endif
  }
}

/// Columns of a row of C, in registers. The width need not be a multiple of `lanes`: the last vector ends
/// at the last column and overlaps the one before it. Both then hold the same sums, so no mask is needed.
template <class Real, int lanes, int vectors>
class RowBlock {
 public:
  HWY_INLINE RowBlock() {}
  /// Starts from the values in `row`, or from zero without reading them.
  HWY_INLINE RowBlock(const double* row, std::int64_t width, Write write) : last_(width - lanes) {
#pragma GCC unroll 16
    for (int v = 0; v < vectors; ++v) sum_[v] = write == Write::add ? LoadU(d, row + start(v)) : Zero(d);
  }

  HWY_INLINE void add(double factor, const double* row) {
#pragma GCC unroll 16
    for (int v = 0; v < vectors; ++v)
      sum_[v] = multiply_add<Real>(Set(d, factor), LoadU(d, row + start(v)), sum_[v]);
  }

  HWY_INLINE void write_to(double* row, Write write) const {
    if (write == Write::stream) {
#pragma GCC unroll 16
      for (int v = 0; v < vectors; ++v) Stream(sum_[v], d, row + start(v));
    } else {
#pragma GCC unroll 16
      for (int v = 0; v < vectors; ++v) StoreU(sum_[v], d, row + start(v));
    }
  }

 private:
  static constexpr hn::CappedTag<double, lanes> d{};
  using Vector = hn::Vec<hn::CappedTag<double, lanes>>;

  HWY_INLINE std::int64_t start(int v) const { return vectors > 1 && v == vectors - 1 ? last_ : v * lanes; }

  std::int64_t last_;
  Vector sum_[vectors];
};

}  // namespace catune::kernels::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
