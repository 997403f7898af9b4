#include <catune/model/algorithms/spmm/stencil.hpp>

#include <cmath>

namespace catune::model::spmm {

Stencil::Stencil(Index points, int dimensions) {
  const auto held = [&] { return dimensions == 2 ? side_ * side_ : side_ * side_ * side_; };
  side_ = std::max<Index>(static_cast<Index>(std::pow(static_cast<double>(points), 1.0 / dimensions)), 1);
  while (held() < points) ++side_;
  for (Index stride = 1; std::ssize(strides_) < dimensions; stride *= side_) strides_.push_back(stride);
}

Index Stencil::joined(Range points, Index stride) const {
  const Index period = stride * side_;
  const auto before = [&](Index end) {
    return end / period * (period - stride) + std::min(end % period, period - stride);
  };
  return points.size() > 0 ? before(points.end) - before(points.begin) : 0;
}

Index Stencil::nonzeros(Range rows, Range cols) const {
  Index count = overlap(rows, cols).size();
  for (const Index stride : strides_) {
    count += joined(overlap(rows, {cols.begin - stride, cols.end - stride}), stride);
    count += joined(overlap(cols, {rows.begin - stride, rows.end - stride}), stride);
  }
  return count;
}

void Stencil::for_each(Range rows, Range cols, const std::function<void(Position)>& visit) const {
  const Range near = overlap(rows, {cols.begin - strides_.back(), cols.end + strides_.back()});
  for (Index row = near.begin; row < near.end; ++row) {
    const auto reach = [&](Index col) {
      if (cols.contains(col)) visit({static_cast<std::uint32_t>(row), static_cast<std::uint32_t>(col)});
    };
    reach(row);
    for (const Index stride : strides_) {
      const Index place = row / stride % side_;
      if (place > 0) reach(row - stride);
      if (place < side_ - 1) reach(row + stride);
    }
  }
}

}  // namespace catune::model::spmm
