#include <catune/model/program/plan/rank_grid.hpp>

#include <map>

namespace catune::model::program {

RankGrid::RankGrid(std::vector<Index> sides, Index ranks) : sides_(std::move(sides)), ranks_(ranks) {
  for (const Index each : sides_) size_ *= each;
}

Coordinates RankGrid::coordinates(Index rank) const {
  Coordinates at{};
  for (std::size_t axis = axes(); axis-- > 0; rank /= sides_[axis]) at[axis] = rank % sides_[axis];
  return at;
}

Index RankGrid::rank(const Coordinates& at) const {
  Index number = 0;
  for (std::size_t axis = 0; axis < axes(); ++axis) number = number * sides_[axis] + at[axis];
  return number;
}

Team RankGrid::team(const Coordinates& at, Uses along) const {
  Coordinates first = at;
  Coordinates last = at;
  Team made;
  for (std::size_t axis = 0; axis < axes(); ++axis) {
    if ((along >> axis & 1U) == 0) continue;
    first[axis] = 0;
    last[axis] = sides_[axis] - 1;
    made.size *= sides_[axis];
    made.position = made.position * sides_[axis] + at[axis];
  }
  made.first = rank(first);
  if (made.size > 1) made.stride = (rank(last) - made.first) / (made.size - 1);
  return made;
}

std::vector<RankClass> RankGrid::samples(bool all_alike) const {
  Coordinates middle{};
  for (std::size_t axis = 0; axis < axes(); ++axis) middle[axis] = sides_[axis] / 2;
  std::map<Index, Index> sizes{{size_, ranks_ - size_}};
  Index left = size_;
  if (!all_alike && size_ > 1) {
    sizes[0] = sizes[size_ - 1] = 1;
    // Each face stands for the ranks at coordinate 0 that no earlier face has taken.
    Index counted = 1;
    for (std::size_t axis = 0; axis < axes(); ++axis) {
      if (sides_[axis] == 1) continue;
      Coordinates face = middle;
      face[axis] = 0;
      sizes[rank(face)] += left / sides_[axis] - std::exchange(counted, 0);
      left -= left / sides_[axis];
    }
    --left;
    // Ranks may alternate, so the middle one shares the interior with a neighbour.
    Coordinates beside = middle;
    for (std::size_t axis = 0; axis < axes(); ++axis) beside[axis] -= middle[axis] > 1 ? 1 : 0;
    sizes[rank(beside)] += left / 2;
    left -= left / 2;
  }
  sizes[rank(middle)] += left;
  std::vector<RankClass> all;
  for (const auto& [sample, size] : sizes) {
    if (size > 0) all.push_back({sample, size});
  }
  return all;
}

}  // namespace catune::model::program
