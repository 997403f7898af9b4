// Carries a dense matrix between a program's runs of rows and the tiles of an algorithm.
//
// Each rank tells the owners once which of their rows and columns it needs, so none has to work out another's
// plan.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include <catune/runtime/internal/group.hpp>
#include <catune/runtime/product.hpp>

namespace catune::runtime::detail {

/// A rectangle of the program's matrix, and where it lies in the holding of a store.
struct Patch {
  Range rows;
  Range cols;
  Index offset = 0;
  Index stride = 0;
};

class Route {
 public:
  /// Every rank calls it, with its own patches. `starts` says where each rank's rows begin.
  Route(Group& group, const std::vector<Index>& starts, const std::vector<Patch>& patches);

  /// Every rank calls these.
  void scatter(const DenseRows<const double>& own, Words holding);
  void gather(Words holding, const DenseRows<double>& own);

 private:
  /// Where a patch is in memory.
  struct Place {
    double* data;
    Index rows, cols;
    Index row_step, col_step;

    bool contiguous() const { return (cols == 1 || col_step == 1) && (rows == 1 || row_step == cols); }
  };
  using Locate = std::function<Place(const Patch&)>;

  /// The program's end or the store's.
  struct End {
    std::vector<std::vector<Patch>> patches;  ///< by the rank at the other end
    std::unique_ptr<double[]> room;           ///< for packing; its pages cost nothing until they are used
  };

  static void copy(const Place& from, const Place& to);
  static Locate in_holding(Words holding);
  Locate in_rows(const DenseRows<const double>& own) const;
  std::vector<Words> parcels(const End& end, const Locate& locate) const;
  void carry(const End& from, const Locate& source, const End& to, const Locate& target);

  Group& group_;
  Index first_row_;
  End program_;
  End store_;
};

}  // namespace catune::runtime::detail
