// Where the members of a team run. Plans always give them adjacent ranks; teams=strided seats those ranks far
// apart, so that each layer has adjacent cores instead. With 8 ranks and c = 2:
//
//     core       0 1 2 3 4 5 6 7
//     adjacent   0 1 2 3 4 5 6 7     broadcasts stay within a node
//     strided    0 2 4 6 1 3 5 7     shifts do
//
// Every kernel with a replication factor gets this choice, and none needs to know of it.
#pragma once

#include <catune/model/workload.hpp>

namespace catune::model {

inline const std::string placement_key = "teams";

class Seating {
 public:
  /// A team is as large as the configuration's largest factor.
  Seating(const Kernel& kernel, const Settings& config, Index ranks);

  bool strided() const { return team_ > 1; }
  Index core(Index rank) const { return rank % team_ * teams_ + rank / team_; }
  Index rank(Index core) const { return core % teams_ * team_ + core / teams_; }

 private:
  Index team_;
  Index teams_;
};

/// The kernel with the key `teams`. Its workloads list strided configurations only if the narrowing names
/// them, and leave the key out of adjacent ones.
Kernel with_placements(Kernel kernel);

}  // namespace catune::model
