// The plans of HP-CONCORD: Algorithms 17 and 18 of Koanantakool (2017), and two that it leaves as future
// work.
//
// All turn one ring. The features are cut into fixed and moving bands, and a rank keeps the entries of W that
// lie in its fixed band of rows and in the moving bands that it meets. Those are the entries that it
// multiplies by, and those whose gradient it computes, so W is stored once.
//
//     algorithm  fixed, copies  moving, copies   a line search attempt     the gradient
//     cov        S, c_x         W, c_omega       tiles of W S (Inner-A)    their transpose
//     obs        Y, c_omega     X, c_x           Y = W X' (Row)            tiles of Y X (Inner-B), transposed
//     blocked    Y, c_omega     X and Y, c_x     as obs                    Y X + X'Y', square by square
//
// Hybrid begins as obs, and goes on as cov on the same ring. X is scaled so that S = X'X, and is stored with
// a row for each feature.
#pragma once

#include <catune/model/algorithms/concord/problem.hpp>
#include <catune/model/plan/ring.hpp>

namespace catune::model::concord {

enum class Algorithm { cov, obs, hybrid, blocked };
inline const std::vector<std::string> algorithm_names{"cov", "obs", "hybrid", "blocked"};

enum Buffers : Buffer {
  data,        ///< a moving band of X
  own_data,    ///< the fixed band of X
  scores,      ///< the fixed band of Y
  shares,      ///< of Y, one from each rank of the group
  pairs,       ///< a moving band of X, and then that of Y
  covariance,  ///< the fixed band of the columns of S
  estimate,    ///< the nonzeros of a moving band of W
  pool,        ///< those of all the group's tiles
  pool_sizes,
  tiles,  ///< of W S, with a row for each feature of a moving band
  outbox,
  inbox,
  sums,
  extremes,
};

/// A task that turns with the ring takes the moving block, and then the fixed one.
enum Tasks : int {
  begin,
  clear_covariance,
  multiply_gram,
  pack_covariance,
  mirror_covariance,
  step,
  multiply_data,
  fill_pool,
  take_from_pool,
  multiply_covariance,
  weigh,
  accept,
  multiply_scores,
  pack_tiles,
  screen,
  share_scores,
  pair_up,
  sweep_tile,
  recheck_tile,
};

Vocabulary vocabulary();

/// The loops of the plan. Each algorithm has only some.
enum class Routine {
  start,
  form_covariance,
  obs_attempt,
  cov_attempt,
  settle,
  obs_gradient,
  cov_gradient,
  sweep,
  recheck
};
inline constexpr std::size_t routines = 9;

inline constexpr Index sum_words = 10;
inline constexpr Index extreme_words = 4;
/// Blocked forms the gradient in squares of this side, which stay in a core's cache.
inline constexpr Index square_side = 384;

class Layout {
 public:
  /// The problem must outlive it.
  Layout(const Problem& problem, Index ranks, const Settings& config);

  const Problem& problem() const { return problem_; }
  Algorithm algorithm() const { return algorithm_; }
  const Ring& ring() const { return ring_; }
  bool overlaps() const { return overlaps_; }
  bool uses_scores() const { return algorithm_ != Algorithm::cov; }
  bool uses_covariance() const { return algorithm_ == Algorithm::cov || algorithm_ == Algorithm::hybrid; }

  Range fixed_band(Index block) const { return even_part(problem_.features, block, ring_.fixed_blocks()); }
  Range moving_band(Index block) const { return even_part(problem_.features, block, ring_.moving_blocks()); }
  /// The features that a rank is responsible for. They lie in its fixed band, and in the moving one that it
  /// holds.
  Range share(Index rank) const { return even_part(problem_.features, rank, ring_.ranks()); }
  /// The fewest adjacent ranks whose fixed bands make up their moving bands.
  Team group(Index rank) const { return {rank - rank % group_size_, 1, group_size_, rank % group_size_}; }
  /// Whether blocked needs rows of Y from other teams.
  bool shares_scores() const { return group_size_ > ring_.fixed_team(0).size; }

  /// The size of a block, for both the model and the ranks; but not of `estimate` and `pool`, whose sizes
  /// change. It also takes the stand-ins of a summary.
  double words(Buffer buffer, Index block) const;
  std::array<Index, routines> calls(const IterationStats& stats) const;
  Plan plan(Index rank, const Team& transposers, const IterationStats& stats) const;

 private:
  const Problem& problem_;
  Algorithm algorithm_;
  Ring ring_;
  Index group_size_;
  bool overlaps_;
};

}  // namespace catune::model::concord
