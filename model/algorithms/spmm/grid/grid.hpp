// The data layout and the plan of a dense product on a p1 x p2 x p3 process grid.
//
// The grid cuts the rows, the inner side and the columns into bands. Rank (i p2 + l) p3 + j multiplies the
// blocks A(i, l) and B(l, j), and ranks beyond the grid do nothing. A block's team is the ranks that need it:
//
//     block      team        the team
//     A(i, l)    p3 ranks    gathers it from its members' shares
//     B(l, j)    p1 ranks    likewise
//     C(i, j)    p2 ranks    sums it, and each member keeps a share
//
// With several panels, the block that causes least traffic is stationary: it is gathered or summed whole. The
// other two are cut along the side that they have in common, and pass through a panel at a time.
//
// With overlap the plan is a pipeline. While a panel is multiplied, each step of the allgathers works on a
// later panel, and each step of the reduce-scatter on an earlier one. On a 1 x 12 x 1 grid, whose sums take
// two steps, a rank multiplies panel 5 while it exchanges quarters of panel 4 within its group of four, and
// twelfths of panel 3 with the two other groups.
#pragma once

#include <array>
#include <vector>

#include <catune/model/algorithms/spmm/replicated/layout.hpp>

namespace catune::model::spmm {

/// A value each for the rows, the inner dimension and the columns.
using PerSide = std::array<Index, 3>;

inline constexpr std::array<const char*, 3> grid_keys{"grid_rows", "grid_inner", "grid_cols"};
inline constexpr std::array<Buffer, 3> matrices{matrix_a, matrix_b, product};

/// The sides along which a matrix has its rows and its columns, and the one along which its teams lie.
constexpr int row_side(Buffer matrix) { return matrix == matrix_b ? 1 : 0; }
constexpr int col_side(Buffer matrix) { return matrix == matrix_a ? 1 : 2; }
constexpr int team_side(Buffer matrix) { return 3 - row_side(matrix) - col_side(matrix); }

/// The buffer in which a team of several assembles a matrix's panels.
constexpr Buffer panel_buffer(Buffer matrix) {
  return matrix == matrix_a ? panel_a : matrix == matrix_b ? panel_b : panel_c;
}

/// In values, and not in words.
inline PerSide lengths_of(const Problem& problem) {
  return {problem.rows, problem.inner, problem.value_cols()};
}

/// A grid may leave out 3 ranks or a sixteenth of them, but no more than about a quarter.
constexpr Index fewest_grid_ranks(Index ranks) {
  return ranks - std::min((ranks + 1) / 4, std::max<Index>(3, ranks / 16));
}

/// The values that a rank sends to gather or to sum the largest block of a matrix, if its shares are even.
double team_words(const PerSide& lengths, const PerSide& grid, Buffer matrix);
Buffer stationary_matrix(const PerSide& lengths, const PerSide& grid);

/// One step of a mixed-radix allgather. Groups of `radix` members, `stride` positions apart, exchange runs of
/// `span` shares. A reduce-scatter takes the same steps backwards.
struct RadixStep {
  Index radix = 1;
  Index stride = 1;
  Index span = 1;
};

/// The first step has the farthest partners and the shortest runs. 12 members trade one share with those 4
/// and 8 positions on, and then three shares within their group of four.
std::vector<RadixStep> radix_steps(Index team_size);
/// The messages that a member sends in those steps.
Index team_messages(Index team_size);

/// Identifies one rank's share of one panel.
struct PanelShare {
  Index rank = 0;
  Index panel = 0;
};

/// A rank's blocks in each buffer are numbered from rank * count(buffer).
class ProcessGrid {
 public:
  ProcessGrid(const Problem& problem, const Settings& config);

  /// The columns are words, as in Problem.
  const PerSide& lengths() const { return lengths_; }
  Index per_word() const { return per_word_; }
  const PerSide& sides() const { return sides_; }
  /// The number of ranks that are not idle.
  Index size() const { return sides_[0] * sides_[1] * sides_[2]; }
  Index iterations() const { return iterations_; }
  bool overlaps() const { return overlaps_; }
  Index panels() const { return panels_; }
  int cut_side() const { return team_side(stationary_); }
  bool streams(Buffer matrix) const { return panels_ > 1 && matrix != stationary_; }

  Index team_size(Buffer matrix) const { return sides_[team_side(matrix)]; }
  const std::vector<RadixStep>& steps(Buffer matrix) const { return steps_[matrix]; }
  /// The member of a rank's group that is so many places after it, cyclically.
  Index partner(Buffer matrix, Index rank, const RadixStep& step, Index places) const;

  /// A rank's blocks in a buffer: one per panel, per panel in flight, or (`summands`) per step.
  Index count(Buffer buffer) const;
  /// The block of a matrix or of a panel buffer that a rank uses for a panel.
  Index block(Buffer buffer, PanelShare at) const;
  PanelShare owner(Buffer matrix, Index block) const {
    return {block / count(matrix), block % count(matrix)};
  }
  /// The rank and the panel of a multiplication, from the blocks of its Work.
  PanelShare multiplied(std::span<const Index> blocks) const;
  /// The step whose messages a block of `summands` receives.
  const RadixStep& step_of(Index block) const { return steps(product)[block % count(summands)]; }
  Index words(Buffer buffer, Index block) const;

  Extent panel(Buffer matrix, PanelShare at) const;
  /// A share is whole rows of the panel, or a part of one row if there are fewer rows than members.
  Extent share(Buffer matrix, PanelShare at) const;
  /// The word range, in the row-major panel, of the run of `span` shares that contains the rank's own.
  Range run(Buffer matrix, PanelShare at, Index span) const;

  /// Whether all working ranks have blocks and messages of the same sizes.
  bool is_uniform() const;

 private:
  Index stride(int side) const { return side == 0 ? sides_[1] * sides_[2] : side == 1 ? sides_[2] : 1; }
  Index coordinate(Index rank, int side) const { return rank / stride(side) % sides_[side]; }
  Index share_number(Buffer matrix, Index rank) const;
  /// The columns of a matrix that each word holds. Those of B and C count words already.
  Index cols_per_word(Buffer matrix) const { return matrix == matrix_a ? per_word_ : 1; }
  /// The rows of a panel, and the words of each.
  std::pair<Index, Index> stored_size(Buffer matrix, PanelShare at) const;

  PerSide lengths_;
  Index per_word_;
  PerSide sides_;
  Index iterations_;
  Index panels_;
  bool overlaps_;
  Buffer stationary_;
  std::array<std::vector<RadixStep>, 3> steps_;  ///< by matrix
};

/// A summary has one message for all partners of a step, and gives like stages as the rounds of one.
Plan grid_plan(const ProcessGrid& grid, Index rank, Detail detail);

}  // namespace catune::model::spmm
