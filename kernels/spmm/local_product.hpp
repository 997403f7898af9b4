// The interface of one rank's part of a matrix product, and the distribution of the sparse operand.
#pragma once

#include <memory>
#include <vector>

#include <catune/kernels/engine/dense_io.hpp>
#include <catune/kernels/engine/rank_kernel.hpp>
#include <catune/kernels/spmm/peers.hpp>
#include <catune/model/algorithms/spmm/replicated/layout.hpp>

namespace catune::kernels::spmm {

using model::spmm::Extent;

/// Its `load` fills in the first operand, if it has that. Its owner loads the second and reads the product.
class LocalProduct : public RankKernel {
 public:
  virtual Extent extent(Buffer buffer, Index block) const = 0;
  /// Whether the rank ends with a finished part of the product.
  virtual bool holds_result() const = 0;

  MatrixView<double> matrix(const Store& store, Buffer buffer, Index block) const {
    const Extent tile = extent(buffer, block);
    return as_matrix(store.block(buffer, block), tile.rows, tile.cols);
  }
  model::Result finish(const Store& /*store*/) final { return {}; }
};

/// C = AB or C += AB, for a dense A with these many columns. Returns the flops.
double multiply_dense(double* a, Index inner, MatrixView<double> b, MatrixView<double> c, Update update,
                      bool is_single);

/// Loads a dense first operand. `fill` writes doubles into an array that is laid out as the holding is in
/// double precision.
void load_dense_first(const LocalProduct& local, Buffer first, bool is_single, Store& store,
                      const std::function<void(WordSpan)>& fill);

/// Brings sorted entries into the form in which they are multiplied by so many words a row.
void prepare_entries(std::span<Nonzero> entries, Index width, ProductTuning tuning, bool is_single);

/// All of these must outlive a LocalProduct.
struct ProductSetting {
  const model::spmm::Problem& problem;
  const model::Settings& config;
  const model::Cuts& cuts;
  const model::Machine& machine;
};

/// Collective. Each rank passes any share of the nonzeros, numbered in the configuration's order, and each
/// nonzero is sent to all ranks that need a copy. The caller loads a dense first operand itself.
std::unique_ptr<LocalProduct> distribute_product(const ProductSetting& setting, Peers& peers,
                                                 std::vector<Nonzero> nonzeros);

/// Its case for algorithm=needed. No rank sees more than a share of the pattern.
std::unique_ptr<LocalProduct> distribute_needed_rows(const ProductSetting& setting, Peers& peers,
                                                     std::vector<Nonzero> nonzeros);

}  // namespace catune::kernels::spmm
