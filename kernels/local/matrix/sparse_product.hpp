// The sparse-dense matrix product (SpMM) on one rank.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include <catune/kernels/local/matrix/matrix_view.hpp>

namespace catune::kernels {

/// Two words, in memory as on the wire. There are no row pointers: the blocks of a distributed matrix often
/// have far more rows than nonzeros.
struct Nonzero {
  std::uint32_t row, col;
  double value;
};
static_assert(sizeof(Nonzero) == 2 * sizeof(double));

/// A value of A in single precision: the float twice, so that it multiplies a word of two as it is loaded.
inline double float_pair(double value) {
  return std::bit_cast<double>(std::array{static_cast<float>(value), static_cast<float>(value)});
}

/// A block of a sparse matrix A. Entries keep their global indices and are sorted by row, then by column.
/// In C = AB, an entry touches row (row - first_row) of C and row (col - first_col) of B.
struct SparseView {
  std::span<const Nonzero> entries;
  std::int64_t first_row, first_col;
  /// Each value is a float_pair(), and each word of B and C is two floats. Widths still count words.
  bool is_single = false;
};

/// Beyond so many columns, reading A is too little of a product to be worth preparing.
inline constexpr std::int64_t widest_sliced = 32;

/// Rewrites sorted entries, in place, for repeated products with so many columns; see sliced_matrix.hpp. Only
/// multiply() can read them afterwards, at any width. Returns false and changes nothing if the product is too
/// wide, or if the form would not fit, as with one nonzero a row.
///
/// The results stay the same, except that an infinite entry of C may become NaN, and -0 may become 0.
bool prepare(std::span<Nonzero> entries, std::int64_t cols);

/// The same on every processor, since blocks of A travel in that order.
inline constexpr std::int64_t strip_rows = 1024;

/// How a product uses the caches. Any tuning is valid for any shape.
struct ProductTuning {
  /// The columns of B and C that one pass over A covers. A narrow panel of B stays in cache, and a wide one
  /// needs fewer passes.
  int panel_width;
  /// Whether each panel of B is first copied to contiguous scratch, where its rows do not compete for a few
  /// cache sets. A packed panel is at most 64 columns wide, whatever `panel_width` says.
  bool pack;
  /// Whether a panel of B is taken `strip_rows` rows at a time, so that even a wide one stays in L2. It pays
  /// only where a row of A has many entries in each strip. A must have been prepared for this tuning.
  bool in_strips = false;

  bool operator==(const ProductTuning&) const = default;
};

/// As the other prepare(), unless the tuning is in strips. Then it orders the entries strip by strip of the
/// global columns, and only such a tuning can multiply them.
void prepare(std::span<Nonzero> entries, std::int64_t cols, ProductTuning tuning);

/// One of tuning_choices(), or one in strips. It is chosen from the shape alone: A is rows x inner and B is
/// inner x cols.
ProductTuning default_tuning(std::int64_t nonzeros, std::int64_t rows, std::int64_t inner, std::int64_t cols);

/// The tunings that are worth timing.
std::vector<ProductTuning> tuning_choices();

/// The scratch that multiply() needs on any number of threads: none without packing, and never more than
/// inner x min(cols rounded up to 8, 64) + 7 words.
std::int64_t scratch_words(std::int64_t inner, std::int64_t cols, ProductTuning tuning);

/// C = AB or C += AB. Overwriting also zeroes the rows of C that A has no entry in; accumulating never
/// visits them. C must not overlap B. Neither the tuning nor the number of threads changes a bit of C.
///
/// Throws std::invalid_argument if B and C differ in width, A's rows lie outside C, or scratch is too small.
/// That A is sorted and its columns lie inside B is taken on trust.
void multiply(SparseView a, MatrixView<const double> b, MatrixView<double> c, Update update,
              ProductTuning tuning, std::span<double> scratch);

/// The serial reference version of multiply(). It checks every index.
void multiply_reference(SparseView a, MatrixView<const double> b, MatrixView<double> c, Update update);

}  // namespace catune::kernels
