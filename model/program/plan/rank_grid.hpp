// A written plan's grid of ranks, for one configuration of one problem.
#pragma once

#include <array>

#include <catune/model/plan/schedule.hpp>
#include <catune/model/program/plan/written_plan.hpp>

namespace catune::model::program {

using Coordinates = std::array<Index, most_axes>;

/// Ranks are numbered with the last axis fastest. Those beyond the grid are idle.
class RankGrid {
 public:
  RankGrid(std::vector<Index> sides, Index ranks);

  std::size_t axes() const { return sides_.size(); }
  Index side(std::size_t axis) const { return sides_[axis]; }
  Index size() const { return size_; }
  Index ranks() const { return ranks_; }

  Coordinates coordinates(Index rank) const;
  Index rank(const Coordinates& at) const;
  /// The ranks that differ from this one only along some axes.
  Team team(const Coordinates& at, Uses along) const;

  /// A few ranks that stand for all: the first, the last, two in the middle, the middle of each face that
  /// touches the first, and an idle one. If `all_alike`, only the middle one and the idle one.
  std::vector<RankClass> samples(bool all_alike) const;

 private:
  std::vector<Index> sides_;
  Index size_ = 1;
  Index ranks_;
};

}  // namespace catune::model::program
