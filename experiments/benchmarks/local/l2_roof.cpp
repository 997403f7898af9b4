#include "l2_roof.hpp"

#include <Eigen/Core>
#include <numeric>

#include <catune/kernels/local/aligned_buffer.hpp>

namespace catune::bench {

double gather_from_l2(std::int64_t words) {
  constexpr int row_bits = 9, width = 64;
  using Row = Eigen::Array<double, width, 1>;
  // On a huge page, as a packed panel is.
  static const kernels::AlignedBuffer<double> table(1 << 18, 1);
  Row sums = Row::Zero();
  std::uint32_t random = 1;
  for (std::int64_t done = 0; done < words; done += width) {
    random = random * 1664525 + 1013904223;
    sums += Eigen::Map<const Row, Eigen::Aligned64>(&table[std::size_t{random >> (32 - row_bits)} * width]);
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace catune::bench
