// Collectives as the messages of their usual algorithms. Skeletons send these, and replays price them.
#pragma once

#include <span>
#include <vector>

#include <catune/model/plan.hpp>

namespace catune::model {

/// One message, as one member sees it.
struct Transfer {
  Index partner = 0;  ///< a position in the team
  Index words = 0;
  bool sends = false;
  bool waits = true;  ///< for this and all before it, before going on
};

/// What one member does, in order: a binomial tree for broadcast and reduce, recursive doubling for
/// allreduce, Bruck's algorithm for allgather, and direct messages for gather and all-to-all.
///
/// `words` is the whole buffer. Gather and allgather take `parts` instead, with the words of each member.
std::vector<Transfer> transfers(Op op, const Team& team, Index root, Index words,
                                std::span<const Index> parts);

/// Whether the members of an all-to-all of so many words each meet their partners one after the other, as
/// MPI's do for long messages, and do not post everything at once.
inline bool trades_in_turns(Index team_size, Index words) {
  return team_size > 16 && words / team_size >= 4096;
}

}  // namespace catune::model
