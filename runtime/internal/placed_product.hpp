// A program's product under one configuration: A in the algorithm's tiles, and the routes of B and C.
#pragma once

#include <memory>
#include <vector>

#include <catune/kernels/spmm/tiles.hpp>
#include <catune/runtime/internal/engine.hpp>
#include <catune/runtime/internal/route.hpp>

namespace catune::runtime::detail {

/// A copy of a rank's rows of A. It has one or the other.
struct OwnRows {
  std::vector<kernels::Nonzero> entries;  ///< numbered as in the whole matrix
  std::vector<double> dense;              ///< row after row
};

/// The whole problem, and where each rank's rows begin.
struct ProductShape {
  model::spmm::Problem problem;
  std::vector<Index> a_starts;
  std::vector<Index> b_starts;
};

/// Every rank calls each of its functions.
class PlacedProduct {
 public:
  /// The shape must outlive it.
  PlacedProduct(Group& group, const ProductShape& shape, const OwnRows& a, const model::Settings& config,
                const model::Machine& machine);

  Engine& engine() { return engine_; }

  /// Puts A on every rank that the plan has a copy on, so that only B is replicated in each call.
  void load(const OwnRows& a);
  void scatter(const DenseRows<const double>& b);
  void gather(const DenseRows<double>& c);

 private:
  model::Cuts cut(const OwnRows& a);
  kernels::Nonzero permuted(const kernels::Nonzero& entry) const;
  void load_sparse(const OwnRows& a);
  std::unique_ptr<Route> route(model::Buffer buffer, bool wanted, const std::vector<Index>& starts,
                               const model::Shuffle& order);

  Group& group_;
  const ProductShape& shape_;
  model::spmm::Layout layout_;
  model::spmm::Order order_;
  model::Cuts cuts_;
  std::unique_ptr<kernels::spmm::Tiles> tiles_;
  Engine engine_;
  std::unique_ptr<Route> b_;
  std::unique_ptr<Route> c_;
};

}  // namespace catune::runtime::detail
