// One rank's tiles of a replicated or grid product, and the local work on them.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include <catune/kernels/local/matrix/sparse_product.hpp>
#include <catune/kernels/spmm/local_product.hpp>
#include <catune/kernels/spmm/transposer.hpp>
#include <catune/model/algorithms/spmm/grid/grid.hpp>
#include <catune/model/algorithms/spmm/replicated/layout.hpp>

namespace catune::kernels::spmm {

/// A subclass loads the first operand.
class Tiles : public LocalProduct {
 public:
  using Visit = std::function<void(Index block, const Nonzero&)>;
  /// Visits every entry of the tiles of the first operand that the rank holds.
  using Entries = std::function<void(const Visit&)>;

  /// The cuts, "rows" and "inner", must outlive it.
  Tiles(const model::spmm::Problem& problem, const model::spmm::Layout& layout, const model::Cuts& cuts,
        const model::Machine& machine, Index rank);

  model::Plan plan() const override { return plan_; }
  Index words(Buffer buffer, Index block) const override;
  Index scratch_words() const override { return std::ssize(scratch_); }
  bool holds_floats(Buffer /*buffer*/) const override { return problem_.is_single; }
  std::vector<Index> parts(const model::Collective& /*step*/) const override { return transposer_->parts(); }

  double work(int task, std::span<const Index> blocks, Store& store) override;
  Undo prepare_undo(const model::Work& step, std::span<const Index> blocks, const Store& store) override;

  const model::spmm::Problem& problem() const { return problem_; }
  const model::spmm::Layout& layout() const { return layout_; }
  const model::Holding& first_tiles() const { return first_; }

  Extent extent(Buffer buffer, Index block) const override;
  bool holds_result() const override { return holds_result_; }
  /// The bands in which a row and a column of the first operand lie.
  Index row_band(Index row) const { return model::spmm::band_of(row_cuts_, row); }
  Index inner_band(Index col) const { return model::spmm::band_of(inner_cuts_, col); }

  /// Sizes the sparse tiles. If they shift, the caller must max-reduce the returned counts over all ranks.
  std::span<double> count_nonzeros(const Entries& entries);
  /// `entries` must be those that were counted.
  void load_sparse(Store& store, const Entries& entries) const;

 private:
  void choose_tuning(const model::Machine& machine);
  double multiply_tiles(std::span<const Index> blocks, Update update, const Store& store);

  model::spmm::Problem problem_;
  model::spmm::Layout layout_;
  const std::vector<Index>& row_cuts_;
  const std::vector<Index>& inner_cuts_;
  bool holds_result_;
  std::unique_ptr<Transposer> transposer_;
  model::Plan plan_;
  model::Holding first_{.count = 0};
  std::vector<double> nonzeros_;  ///< by tile of the first operand, from first_counted_ on
  Index first_counted_ = 0;
  ProductTuning tuning_{};
  AlignedBuffer<double> scratch_;
};

/// RankKernel::work for algorithm=grid.
double do_grid_task(const model::spmm::ProcessGrid& grid, int task, std::span<const Index> blocks,
                    const Store& store);

}  // namespace catune::kernels::spmm
