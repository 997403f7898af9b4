// A plan is what one rank does, as a printable value. The kernel executes it, the model prices it and the
// tests prove it.
//
// A plan speaks of numbered blocks of named buffers, and knows nothing of what is in them. Here is rank 3 of
// a ring of 12 ranks with c = 2, that is layer 1 of team 1 among six teams:
//
//     holds      particles[1] forces[1]
//     replicate  clear forces[1]
//                broadcast particles[1] among 2 ranks from rank 2
//     propagate  shift particles[1] to rank 1, particles[2] from rank 5
//     propagate  interact forces[1] particles[1] particles[2]
//                shift particles[2] to rank 11, particles[4] from rank 7
//     propagate  interact forces[1] particles[1] particles[4]
//                shift particles[4] to rank 11, particles[0] from rank 7
//     propagate  interact forces[1] particles[1] particles[0]
//     collect    reduce forces[1] among 2 ranks from rank 2
//
// On a longer ring the middle rounds are still one stage, with a count.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include <catune/model/index.hpp>
#include <catune/model/machine/local_kernel.hpp>
#include <catune/model/pricing/cost.hpp>

namespace catune::model {

/// A sequence of block numbers: base + (first + i * stride) mod period, for i = 0, 1, ...
struct Walk {
  Index base = 0;
  Index first = 0;
  Index stride = 0;
  Index period = 1;

  /// The walk that stays on one block.
  static Walk on(Index block) { return {.base = block}; }
  Index at(Index i) const { return base + wrap(first + i * stride, period); }
  /// The same walk without its first `steps` blocks.
  Walk skip(Index steps) const { return {base, at(steps) - base, stride, period}; }
  Walk plus(Index offset) const { return {base + offset, first, stride, period}; }
  bool operator==(const Walk&) const = default;
};

/// Numbers a kernel's buffers from 0.
using Buffer = int;
inline constexpr Buffer most_buffers = 14;

/// One block of a buffer in each round of a stage.
struct BlockRef {
  Buffer buffer = 0;
  Walk block;
  bool made = false;  ///< the work makes this block, which takes a receive slot

  bool operator==(const BlockRef&) const = default;
};

/// The blocks of a buffer that a rank owns: the first `count` of a walk, each at most once.
struct Holding {
  Buffer buffer = 0;
  Walk blocks;
  Index count = 1;
  /// The blocks are distributed cyclically over this many groups, and stored group after group, as a gather
  /// delivers them.
  Index groups = 1;

  bool operator==(const Holding&) const = default;
};

/// The ranks that take part in a collective, as one of them sees it.
struct Team {
  Index first = 0;   ///< the lowest rank, which names the team
  Index stride = 1;  ///< ranks from one member to the next, on average if they are not evenly spaced
  Index size = 1;
  Index position = 0;  ///< of this rank, from 0 to size - 1

  bool operator==(const Team&) const = default;
};

inline constexpr Index nobody = -1;

/// Sends one block and receives another. Either partner may be `nobody`.
struct Shift {
  Buffer buffer = 0;
  Index to = nobody;
  Index from = nobody;
  Walk sent;
  Walk received;

  bool operator==(const Shift&) const = default;
};

/// One message of an exchange: some consecutive words of a block that the rank holds.
struct Message {
  Index partner = nobody;
  Buffer buffer = 0;
  Index block = 0;
  double words = 0;  ///< as many as are expected, where the data decides
  Index offset = 0;  ///< of the first word, in the block
  double alike = 1;  ///< in a summary, the partners that it stands for

  bool operator==(const Message&) const = default;
};

/// Each rank sends lists of different lengths to its own set of neighbours, all at once, and the same in
/// every round. Messages between two ranks arrive in the order in which they are listed.
struct Exchange {
  std::vector<Message> sent;
  std::vector<Message> received;

  bool operator==(const Exchange&) const = default;
};

/// The messages and the words of some messages.
Counts counts_of(const std::vector<Message>& messages);

enum class Op {
  broadcast,  ///< the root's block reaches every member
  reduce,     ///< the members' copies of a block are summed into the root's
  allreduce,  ///< ... into every member's
  gather,     ///< the member at position i holds group i of the root's holding, and gives it to the root
  allgather,  ///< every member has a share of a holding, and ends with all of it; if there is a block for
              ///< each member that is its share, and otherwise the shares are even
  alltoall,   ///< every member gives a part of its block to each other; they arrive in buffer + 1
};
inline constexpr std::array<std::string_view, 6> op_names{"broadcast", "reduce",    "allreduce",
                                                          "gather",    "allgather", "alltoall"};

struct Collective {
  Op op = Op::broadcast;
  Team team;
  Buffer buffer = 0;
  Walk block;       ///< one block a round, or the blocks of a whole holding for gather and allgather
  Index count = 1;  ///< blocks in that holding
  Walk root;        ///< a position in the team
  bool takes_largest = false;  ///< an allreduce that does not sum
  /// If not 0, all steps with this number cut the ranks into the same teams, which are then formed only once.
  Index partition = 0;

  bool operator==(const Collective&) const = default;
};

/// Local work on some blocks. Each kernel numbers its own tasks.
struct Work {
  int task = 0;
  std::vector<BlockRef> blocks;
  std::optional<Load> load;  ///< in a sized plan, in place of the blocks

  bool operator==(const Work&) const = default;
};

using Step = std::variant<Work, Shift, Exchange, Collective>;

/// Whether the step is a shift or an exchange, which can go on beside work.
inline bool is_point_to_point(const Step& step) {
  return std::holds_alternative<Shift>(step) || std::holds_alternative<Exchange>(step);
}

/// Steps that are repeated `rounds` times, their walks advancing with each round.
struct Stage {
  Purpose purpose = Purpose::propagate;
  Index rounds = 1;
  std::vector<Step> steps;
  bool overlap = false;  ///< shifts and exchanges run during the work that is listed just before them

  bool operator==(const Stage&) const = default;
};

/// Stages that run several times. The receive slots are emptied each time.
struct Loop {
  Range stages;
  Index times = 1;
  std::string_view name;

  bool operator==(const Loop&) const = default;
};

/// Every rank's plan has the same collectives, in the same order. Ranks of one lane (Schedule::lane) also
/// have the same stages, though for some a stage may have no rounds. That is what lets the executor form
/// teams, and the model line ranks up.
struct Plan {
  std::vector<Holding> holdings;  ///< at most one a buffer; other blocks only pass through
  std::vector<Stage> stages;
  std::vector<Loop> loops;  ///< in the order of their stages
  /// A solver's plan is all loops, and the data decides which comes next. Their `times` are expected ones.
  bool steered = false;
  /// A plan without data, such as a user's, has sizes in place of blocks: a block's number is its words. It
  /// holds one block in buffer 0, which all sends and collectives read, and one in buffer 1, for what
  /// arrives.
  bool is_sized = false;

  Index repeats_of(Index stage) const {
    for (const Loop& loop : loops) {
      if (loop.stages.contains(stage)) return loop.times;
    }
    return 1;
  }
  bool operator==(const Plan&) const = default;
};

/// How many receive slots a rank needs in each buffer, for blocks that it does not hold. A shift cannot
/// receive into the block that it is sending.
std::array<int, most_buffers> receive_slots(const Plan& plan);

/// Calls visit(buffer, blocks, rounds) for each step that fills a receive slot: a shift, a broadcast, or work
/// that makes them.
template <class Visit>
void for_each_arrival(const Plan& plan, const Visit& visit) {
  for (const Stage& stage : plan.stages) {
    for (const Step& step : stage.steps) {
      const auto* shift = std::get_if<Shift>(&step);
      const auto* team = std::get_if<Collective>(&step);
      if (shift != nullptr && shift->from != nobody) visit(shift->buffer, shift->received, stage.rounds);
      if (team != nullptr && team->op == Op::broadcast) visit(team->buffer, team->block, stage.rounds);
      if (const auto* work = std::get_if<Work>(&step)) {
        for (const BlockRef& ref : work->blocks) {
          if (ref.made) visit(ref.buffer, ref.block, stage.rounds);
        }
      }
    }
  }
}

/// Where `block` lies in the holding, or -1 if it is not there. Groups are ignored.
Index position_in(const Holding& holding, Index block);

/// A kernel's names for its buffers and tasks.
struct Vocabulary {
  std::vector<std::string> buffers;
  std::vector<std::string> tasks;
};

/// A line for the holdings and for each step.
std::string to_string(const Plan& plan, const Vocabulary& names);

}  // namespace catune::model
