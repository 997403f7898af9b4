// Counts or estimates the nonzeros in each tile of the sparse operand.
#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include <catune/model/algorithms/spmm/marginal.hpp>
#include <catune/model/algorithms/spmm/problem.hpp>

namespace catune::model::spmm {

enum class Ordering { none, random, rcm, amd };
inline const std::vector<std::string> ordering_names{"none", "random", "rcm", "amd"};
Ordering ordering_named(const std::string& name);

/// How a skewed or scattered matrix is load-balanced and reordered.
struct Balance {
  bool by_nonzeros = false;  ///< partition=nonzeros
  Ordering order = Ordering::none;

  bool shuffled() const { return order == Ordering::random; }
  /// Whether the order is made from the whole pattern.
  bool follows_pattern() const { return order >= Ordering::rcm; }
};

Balance balance_of(const Settings& config);

/// One side of a grid of tiles.
struct Bands {
  std::vector<Index> cuts;
  std::vector<double> shares;  ///< of the nonzeros, by band
};

struct TileCounts {
  Bands rows;
  Bands inner;
  std::vector<std::uint32_t> counts;  ///< by tile, row after row; empty if only expected values are known
  double total = 0;
  std::optional<Stencil> stencil;  ///< set if it is not reordered, and then needs no counting

  double nonzeros(Index row_band, Index inner_band) const;
};

/// An estimate of the largest tile, without counting.
struct Extremes {
  double rows = 0;
  double inner = 0;
  double nonzeros = 0;
};

/// A row of the second operand counts as recently read within this many rows of the first.
inline constexpr Index nearby_rows = 256;

/// What decides the rate of a sparse product, beside its shape.
struct PatternFeatures {
  double locality = 0;  ///< see Sparsity::locality
  double diagonal =
      0;  ///< the share of the nonzeros in runs of eight rows that continue each other's diagonals
};

class Sparsity {
 public:
  Sparsity(const Problem& problem, const Inputs& inputs) : problem_(problem), inputs_(inputs) {}

  /// Whether the nonzeros are counted. A large generated matrix is not built just for that.
  bool countable() const;
  TileCounts tile_counts(Index row_parts, Index inner_parts, Balance balance) const;
  /// The nonzeros of a countable matrix, permuted by the order.
  const std::vector<Position>& nonzeros(Ordering order) const { return counted(order).positions; }
  std::vector<Index> row_cuts(Index parts, Balance balance) const;
  Extremes extremes(Index row_parts, Index inner_parts, Balance balance) const;
  /// The fraction of repeated reads of the second operand's rows that are recent (see nearby_rows). It is
  /// near 1 for a banded matrix, and taken to be 0 for one that is random or shuffled.
  double locality(Balance balance) const;
  PatternFeatures features(Balance balance) const;
  /// Whether order=rcm is worth searching by default.
  bool gains_from_rcm() const;
  /// The tables of an order that follows the pattern, for order_of().
  Cuts tables(Balance balance) const {
    return balance.follows_pattern() ? counted(balance.order).tables : Cuts{};
  }

 private:
  struct Statistics {
    Marginal rows;
    Marginal inner;
    std::vector<Position> positions;
    double locality = 0;
    Cuts tables;
    double diagonal = 0;
  };

  Statistics expected(bool shuffled) const;
  bool has_locality(Balance balance) const;
  Cuts tables_of(Ordering order) const;
  std::vector<Position> positions(Ordering order, const Cuts& tables) const;
  const Statistics& counted(Ordering order) const;

  const Problem& problem_;
  const Inputs& inputs_;
  mutable std::array<std::once_flag, 4> once_;
  mutable std::array<std::unique_ptr<Statistics>, 4> counted_;  ///< by Ordering
};

}  // namespace catune::model::spmm
