#include <catune/model/order/curves.hpp>

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include <catune/model/error.hpp>
#include <catune/model/order/radix_sort.hpp>

namespace catune::model::order {
namespace {

/// Turns a Morton key into a Hilbert key, several levels at a look-up.
///
/// Within a cube the curve is the Gray code of its corners, reflected so that it enters at the corner `entry`
/// and rotated so that it leaves along the axis `exit`. Those two are the state.
template <unsigned dims, unsigned levels>
class HilbertTable {
 public:
  HilbertTable() {
    for (unsigned at = 0; at < table_.size(); ++at) {
      unsigned entry = (at >> bits) / dims, exit = (at >> bits) % dims, places = 0;
      for (unsigned level = levels; level-- > 0;) {
        const unsigned place =
            place_in_gray_code(rotated((at >> level * dims & corners) ^ entry, dims - 1 - exit));
        places = places << dims | place;
        const unsigned even = (place - 1) & ~1U;
        entry ^= place == 0 ? 0 : rotated(even ^ even >> 1, exit + 1);
        exit = (exit + 1 + (place == 0 ? 0 : std::countr_one(even + 1))) % dims;
      }
      table_[at] = static_cast<std::uint16_t>((entry * dims + exit) << bits | places);
    }
  }

  std::uint64_t operator()(std::uint64_t morton) const {
    std::uint64_t key = 0;
    unsigned state = 0;
#pragma GCC unroll 8
    for (int shift = 64 / bits * bits - bits; shift >= 0; shift -= bits) {
      const unsigned found = table_[state | (morton >> shift & mask)];
      key = key << bits | (found & mask);
      state = found & ~mask;
    }
    return key;
  }

 private:
  static constexpr int bits = dims * levels;
  static constexpr unsigned mask = (1 << bits) - 1, corners = (1 << dims) - 1;

  static unsigned rotated(unsigned corner, unsigned left) {
    return (corner << left | corner >> (dims - left)) & corners;
  }
  static unsigned place_in_gray_code(unsigned code) { return code ^ code >> 1 ^ code >> 2; }

  std::array<std::uint16_t, (dims << dims) << bits> table_{};
};

}  // namespace

std::uint64_t morton_key(std::uint32_t x, std::uint32_t y, std::uint32_t z) {
  const auto spread = [](std::uint64_t bits) {
    bits = (bits | bits << 32) & 0x001f00000000ffff;
    bits = (bits | bits << 16) & 0x001f0000ff0000ff;
    bits = (bits | bits << 8) & 0x100f00f00f00f00f;
    bits = (bits | bits << 4) & 0x10c30c30c30c30c3;
    return (bits | bits << 2) & 0x1249249249249249;
  };
  return spread(x) | spread(y) << 1 | spread(z) << 2;
}

std::uint64_t hilbert_key(std::uint32_t x, std::uint32_t y) {
  static const HilbertTable<2, 4> table;
  return table(morton_key(x, y));
}

std::uint64_t hilbert_key(std::uint32_t x, std::uint32_t y, std::uint32_t z) {
  static const HilbertTable<3, 3> table;
  return table(morton_key(x, y, z));
}

Permutation along(Curve curve, const Points& points) {
  // Halves, so that no difference overflows.
  const auto half = [&](std::size_t point, int axis) {
    return points.data[point * points.stride + axis] / 2;
  };
  constexpr double far = std::numeric_limits<double>::max();
  std::array<double, 3> low{far, far, far}, high{-far, -far, -far};
  for (std::size_t point = 0; point < points.count; ++point) {
    for (int axis = 0; axis < points.dims; ++axis) {
      if (!std::isfinite(half(point, axis)))
        throw UsageError(fmt::format("point {} has a coordinate that is not finite", point));
      low[axis] = std::min(low[axis], half(point, axis));
      high[axis] = std::max(high[axis], half(point, axis));
    }
  }
  std::vector<int> axes;
  double side = 0;
  for (int axis = 0; axis < points.dims; ++axis) {
    if (high[axis] <= low[axis]) continue;
    axes.push_back(axis);
    side = std::max(side, high[axis] - low[axis]);
  }
  if (axes.empty()) return identity(points.count);

  const double cells = axes.size() == 3 ? 0x1p21 : 0x1p31;
  const bool hilbert = curve == Curve::hilbert;
  return sorted_by(points.count, [&](Item point) -> std::uint64_t {
    const auto cell = [&](std::size_t k) {
      return static_cast<std::uint32_t>(
          std::min((half(point, axes[k]) - low[axes[k]]) / side * cells, cells - 1));
    };
    if (axes.size() == 1) return cell(0);
    if (axes.size() == 2) return hilbert ? hilbert_key(cell(0), cell(1)) : morton_key(cell(0), cell(1));
    return hilbert ? hilbert_key(cell(0), cell(1), cell(2)) : morton_key(cell(0), cell(1), cell(2));
  });
}

}  // namespace catune::model::order
