// The problem of spmm: the shapes and the sparsity of a matrix product.
//
// Inside catune the sparse operand always comes first. Dense times sparse, C = AB, is worked as C' = B'A':
// `first` is then B' and `second` is A'.
//
// With precision=single a word is two floats, so a column of `second` or of the product stands for two. Plans
// then differ only in their flops, and in the size of a dense `first`.
#pragma once

#include <cstdint>

#include <catune/model/algorithms/spmm/stencil.hpp>
#include <catune/model/random.hpp>
#include <catune/model/workload.hpp>

namespace catune::model::spmm {

/// The sparsity pattern of the first operand.
enum class Pattern { er, rmat, stencil2d, stencil3d, file };

/// first (rows x inner) times second (inner x cols).
struct Problem {
  Index rows = 0;
  Index inner = 0;
  Index cols = 0;       ///< the words of a row
  double nonzeros = 0;  ///< of the first operand; all its entries if it is dense
  bool sparse = true;
  bool flipped = false;
  Pattern pattern = Pattern::er;
  Index iterations = 1;
  bool transpose = false;  ///< the result is C + C'
  std::uint64_t seed = 1;
  bool in_callers_rows = false;  ///< layout=rows
  /// The problem is a running program's, which holds its own rows and cannot reorder by the whole pattern.
  bool in_program = false;
  bool is_spread_evenly = false;  ///< known for a file's nonzeros
  bool is_single = false;
  bool ends_in_half_word = false;  ///< a row has an odd number of floats

  /// After `is_single`.
  void set_value_cols(Index values) {
    cols = ceil_div(values, per_word());
    ends_in_half_word = values % per_word() != 0;
  }
  Index value_cols() const { return per_word() * cols - (ends_in_half_word ? 1 : 0); }
  /// The columns that these words of a row hold.
  Range value_cols(Range words) const {
    return {std::min(per_word() * words.begin, value_cols()), std::min(per_word() * words.end, value_cols())};
  }
  Index per_word() const { return is_single ? 2 : 1; }
  /// The words that the closed forms give the first operand: one for each nonzero, unless it is dense floats.
  double first_words() const { return nonzeros / static_cast<double>(sparse ? 1 : per_word()); }

  /// The buffer of each operand: 0 is the user's A, and 1 is B.
  Buffer first() const { return flipped ? 1 : 0; }
  Buffer second() const { return flipped ? 0 : 1; }
  bool is_stencil() const { return pattern == Pattern::stencil2d || pattern == Pattern::stencil3d; }
  Stencil stencil() const { return {rows, pattern == Pattern::stencil2d ? 2 : 3}; }
  /// Whether some rows or columns may hold far more nonzeros than others.
  bool skewed() const { return sparse && pattern != Pattern::er && !is_stencil() && !is_spread_evenly; }
  double second_words() const { return static_cast<double>(inner) * static_cast<double>(cols); }
  double product_words() const { return static_cast<double>(rows) * static_cast<double>(cols); }
};

/// A load that was worked out for columns of words. Floats run the same instructions, for twice the flops.
inline Load in_values(Load load, Index per_word) {
  load.flops_at_once = static_cast<double>(per_word);
  load.flops *= load.flops_at_once;
  load.operations *= load.flops_at_once;
  return load;
}

/// Throws UsageError if a size is missing, or at odds with a file.
Problem read_problem(const Settings& settings, const Inputs& inputs);

/// The permutations of the rows and of the columns of the first operand.
struct Order {
  Shuffle rows;
  Shuffle inner;

  Position operator()(Position at) const {
    return {static_cast<std::uint32_t>(rows(at.row)), static_cast<std::uint32_t>(inner(at.col))};
  }
};
Order order_of(const Problem& problem, bool random);
/// Uses the permutation tables in a schedule's cuts, if there are any. The cuts must outlive the result.
Order order_of(const Problem& problem, bool random, const Cuts& cuts);

}  // namespace catune::model::spmm
