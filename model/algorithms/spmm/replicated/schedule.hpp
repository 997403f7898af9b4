// The schedule of a replicated product: the sizes of its tiles, and the cost of multiplying them.
#pragma once

#include <memory>

#include <catune/model/algorithms/spmm/replicated/layout.hpp>

namespace catune::model::spmm {

/// A sparse tile is a list of (row, column, value), with both indices in one word.
inline constexpr Index words_per_nonzero = 2;

/// The sides of a tile product, and the nonzeros of its first operand.
struct Sides {
  double rows = 0;
  double inner = 0;
  double cols = 0;
  double nonzeros = 0;
};

/// The sides of a block of an operand or of the product, without its nonzeros.
Sides tile_sides(const Problem& problem, const Layout& layout, Buffer buffer, Index block,
                 const std::vector<Index>& row_cuts, const std::vector<Index>& inner_cuts);
/// The size of such a block, for the model and for the ranks.
double tile_words(const Problem& problem, Buffer buffer, const Sides& tile);

/// `is_prepared` says that a narrow product has its matrix in sliced form.
Load sparse_load(const Sides& sides, PatternFeatures features, bool overwrites, bool is_prepared = true);

/// The scratch that a sparse product may use to pack panels of an inner x cols tile. `uses` is the nonzeros
/// of the sparse tile over its longer side.
Index packing_words(double uses, Index inner, Index cols);
/// `uses` for the mean tile.
double uses_of(const Problem& problem, const Layout& layout);

/// A rank starts with its whole holding of an operand, or with a share if a collective replicates it.
class ProductSchedule : public Schedule {
 public:
  /// The extent of a row-major block of a dense operand or of the product. It needs Detail::blocks.
  virtual Extent extent(Buffer buffer, Index block) const = 0;
  /// Whether the rank ends with a finished part of the product.
  virtual bool holds_result(Index rank) const = 0;
};

/// Its Cuts are "rows", "inner" and the tables of an order. Columns are always cut evenly.
std::unique_ptr<ProductSchedule> make_schedule(const Problem& problem, const Sparsity& sparsity,
                                               const Layout& layout, Detail detail);

}  // namespace catune::model::spmm
