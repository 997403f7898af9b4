// The plan of treepm. It is steered, since the particles' motion decides when replicas are refreshed.
#pragma once

#include <catune/model/algorithms/treepm/domains.hpp>

namespace catune::model::treepm {

enum Buffers : Buffer {
  own,  ///< empty; its block is the rank, which tells the model whose particles a task works on
  status,
  parts_sent,  ///< a block for each transposition
  parts_received,
  layers_up,  ///< block 3 r + a is what rank r sends along axis a
  layers_down,
  movers,  ///< and five more: up and down each axis
};
inline Buffer movers_buffer(int axis, int way) { return movers + 2 * axis + (way > 0 ? 0 : 1); }

inline constexpr Index status_words = 4;
/// A position, a momentum, a mass and a number.
inline constexpr Index particle_words = 8;

/// The tasks up to `download` each begin the loop that has their number.
enum Tasks : int {
  start,
  stream,
  leave,  ///< drops the replicas, with which a refresh begins
  send_x,
  send_y,
  send_z,
  settle,
  deposit,  ///< the whole of the long range, up to the potential around the block
  displace,
  record_long,  ///< the last kick, of the rank's own particles, whose field it keeps
  kick_long,
  classify,
  kick_short,
  kick_dense,
  record,  ///< adds the short range to that field
  upload,  ///< this loop and the next are only in the plans for a device
  download,
  receive,
  forward_z,
  forward_y,
  convolve,
  backward_y,
  backward_z,
  to_block,
  send_layers,
  receive_layers,
};
inline constexpr int loop_count = download + 1;
using LoopCounts = std::array<Index, loop_count>;

Vocabulary vocabulary();

/// `times` is how often each loop is expected to run.
Plan plan_of(const Domains& domains, Index rank, const LoopCounts& times, bool on_device);

/// The size of a block, for both the model and the ranks. That of movers is a mean over the hops, at a
/// density of `per_cell`.
double block_words(const Domains& domains, Buffer buffer, Index block, double per_cell = 0);

}  // namespace catune::model::treepm
