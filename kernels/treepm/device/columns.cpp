#include <catune/kernels/treepm/device/columns.hpp>

#include <catune/model/order/counting_sort.hpp>

namespace catune::kernels::treepm {

void Columns::sort(std::span<const Particle> particles, const FixedFrame& frame, Index leaf) {
  constexpr double bins_a_cube = 8;
  groups.clear();
  order.resize(model::narrow<std::int32_t>(std::ssize(particles)));
  if (particles.empty()) return;
  std::vector<Fixed3> places(particles.size());
  FixedBounds all;
  for (std::size_t i = 0; i < particles.size(); ++i) all.add(places[i] = frame.fixed(particles[i].position));

  geometry = {.corner = all.low, .unit = frame.unit};
  Vector sides;
  for (int axis = 0; axis < 3; ++axis)
    sides[axis] = std::max<double>(double{frame.unit} * (all.high[axis] - all.low[axis]), cutoff);
  const double cube = std::cbrt(sides[0] * sides[1] * sides[2] * static_cast<double>(leaf) /
                                static_cast<double>(particles.size()));
  for (int axis = 0; axis < 3; ++axis) {
    geometry.bins[axis] = static_cast<std::int32_t>(
        std::max(std::round((axis == 2 ? bins_a_cube : 1) * sides[axis] / cube), 1.0));
    geometry.per_side[axis] = static_cast<float>(geometry.bins[axis] / sides[axis]);
  }

  const auto high = static_cast<std::size_t>(geometry.bins[2]);
  std::vector<std::uint32_t> numbers(particles.size());
  const auto find_bin = [&](std::size_t i) {
    std::uint32_t number = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const float length = frame.unit * static_cast<float>(places[i][axis] - all.low[axis]);
      number = number * geometry.bins[axis] +
               std::min(static_cast<std::int32_t>(length * geometry.per_side[axis]), geometry.bins[axis] - 1);
    }
    return numbers[i] = number;
  };
  model::order::counting_sort(
      particles.size(), high * geometry.bins[0] * geometry.bins[1], starts, find_bin,
      [&](std::size_t i) { return numbers[i]; },
      [&](std::size_t i, std::uint32_t place) { order[place] = static_cast<std::uint32_t>(i); });

  const auto size = static_cast<std::uint32_t>(leaf);
  for (std::size_t bottom = 0; bottom + 1 < starts.size(); bottom += high) {
    const std::uint32_t end = starts[bottom + high];
    for (std::uint32_t first = starts[bottom]; first < end; first += size)
      groups.push_back({first, std::min(first + size, end)});
  }
}

}  // namespace catune::kernels::treepm
