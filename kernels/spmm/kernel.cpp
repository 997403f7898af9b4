// One rank's data and local work in spmm.
#include <algorithm>
#include <cmath>
#include <utility>

#include <catune/kernels/engine/finite.hpp>
#include <catune/kernels/engine/rank_kernel.hpp>
#include <catune/kernels/spmm/operands.hpp>
#include <catune/kernels/spmm/redistributed.hpp>
#include <catune/kernels/spmm/single.hpp>
#include <catune/kernels/spmm/tiles.hpp>
#include <catune/kernels/spmm/tuning.hpp>
#include <catune/model/algorithms/spmm/caller_rows.hpp>
#include <catune/model/algorithms/spmm/local_kernels.hpp>
#include <catune/model/algorithms/spmm/needed/needed.hpp>
#include <catune/model/algorithms/spmm/needed/partitions.hpp>

namespace catune::kernels::spmm {
namespace {

using namespace model::spmm;

/// Each rank reads or generates its own tiles of the first operand.
class FetchedTiles final : public Tiles {
 public:
  FetchedTiles(const Context& context, const Problem& given, const Operands& operands)
      : Tiles(given, Layout(given, context.comm.size(), context.request.config), context.request.cuts,
              context.machine, context.comm.rank()),
        operands_(operands) {
    if (!given.sparse) return;
    const std::span<double> counts = count_nonzeros(held_entries());
    if (!counts.empty()) context.comm.combine(counts, Combine::max);
  }

  void load(Store& store) override {
    if (problem().sparse) return load_sparse(store, held_entries());
    Index current = model::nobody;
    Extent tile;
    double* values = nullptr;
    for_each_held_entry([&](Index block, const Nonzero& entry) {
      if (std::exchange(current, block) != block) {
        tile = extent(layout().first(), block);
        values = store.block(layout().first(), block).data;
      }
      const Index row = entry.row - tile.rows.begin, col = entry.col - tile.cols.begin,
                  cols = tile.cols.size();
      if (problem().is_single) {
        as_floats(words_for_floats(values, tile.rows.size(), cols), cols)(row, col) =
            static_cast<float>(entry.value);
      } else {
        values[row * cols + col] = entry.value;
      }
    });
  }

  /// This rank's contribution to the total count of nonzeros.
  double share_of_nonzeros() const {
    Index held = 0;
    for (Index i = 0; i < first_tiles().count; ++i)
      held += words(layout().first(), first_tiles().blocks.at(i));
    return static_cast<double>(held) / static_cast<double>(words_per_nonzero * layout().first_copies());
  }

 private:
  /// Adjacent tiles of the first operand share their rows and are fetched together; a grid's shares are not.
  void for_each_held_entry(const Visit& visit) const {
    const Index together =
        first_tiles().blocks.stride == 1 && layout().grid() == nullptr ? first_tiles().count : 1;
    for (Index i = 0; i < first_tiles().count; i += together) {
      const Index block = first_tiles().blocks.at(i);
      const Extent left = extent(layout().first(), block);
      const Extent right = extent(layout().first(), first_tiles().blocks.at(i + together - 1));
      const Index row_start = block - layout().tile(layout().first(), block).inner;
      operands_.for_each_entry(left.rows, {left.cols.begin, right.cols.end}, [&](const Nonzero& entry) {
        visit(together == 1 ? block : row_start + inner_band(entry.col), entry);
      });
    }
  }

  Entries held_entries() const {
    return [this](const Visit& visit) { for_each_held_entry(visit); };
  }

  const Operands& operands_;
};

/// A product whose operands come from files or from the generators, and whose result is checked and written.
class Product final : public RankKernel {
 public:
  explicit Product(const Context& context)
      : context_(context),
        problem_(read_problem(context.request.problem, context.inputs)),
        order_(order_of(problem_, problem_.sparse && context.request.config.is("order", "random"),
                        context.request.cuts)),
        redistributes_(problem_.in_callers_rows &&
                       !is_in_callers_rows(problem_, context.comm.size(), context.request.config)),
        second_(redistributes_ ? callers_second : problem_.second()),
        product_(redistributes_ ? callers_product : product),
        operands_(problem_, redistributes_ ? order_of(problem_, false) : order_, context),
        peers_(context.comm, {model::find_kernel(context.request.kernel), context.request.config,
                              context.comm.size(), cores_by_switch(context.machine, context.comm.size())}) {
    if (is_set_up_apart()) {
      distribute();
    } else {
      auto tiles = std::make_unique<FetchedTiles>(context, problem_, operands_);
      nonzeros_ = tiles->share_of_nonzeros();
      local_ = std::move(tiles);
    }
  }

  model::Plan plan() const override { return local_->plan(); }
  Index words(Buffer buffer, Index block) const override { return local_->words(buffer, block); }
  Index scratch_words() const override { return local_->scratch_words(); }
  bool holds_floats(Buffer /*buffer*/) const override { return problem_.is_single; }
  std::vector<Index> parts(const model::Collective& step) const override { return local_->parts(step); }
  void address(const model::Exchange& step, Index stage, Store& store, Payloads& payloads) override {
    local_->address(step, stage, store, payloads);
  }
  double work(int task, std::span<const Index> blocks, Store& store) override {
    return local_->work(task, blocks, store);
  }
  double perform(const model::Work& step, std::span<const Index> blocks, Store& store) override {
    return local_->perform(step, blocks, store);
  }
  Undo prepare_undo(const model::Work& step, std::span<const Index> blocks, const Store& store) override {
    return local_->prepare_undo(step, blocks, store);
  }

  double setup_seconds() const override {
    const auto partitioned = context_.request.cuts.find(partition_time_cut);
    return peers_.seconds() + (partitioned == context_.request.cuts.end()
                                   ? 0
                                   : 1e-9 * static_cast<double>(partitioned->second.at(0)));
  }

  void load(Store& store) override {
    local_->load(store);
    for (const Index block : store.held_blocks(second_)) {
      const auto [rows, cols] = value_extent(second_, block);
      const MatrixView<double> words = local_->matrix(store, second_, block);
      const MatrixView<double> values = problem_.is_single ? widened(rows, cols) : words;
      operands_.second().read(rows, cols, values);
      if (problem_.is_single) store_floats(values, words);
    }
  }

  model::Result finish(const Store& store) override {
    model::Result result;
    if (problem_.sparse) {
      context_.comm.combine({&nonzeros_, 1}, Combine::sum);
      result["nonzeros"] = std::round(nonzeros_);
    }
    const std::vector<Index> tiles =
        local_->holds_result() ? store.held_blocks(product_) : std::vector<Index>{};
    for (const Index block : tiles) {
      const MatrixView<double> c = result_tile(store, block);
      require_finite(WordSpan(c.data, c.rows * c.cols).span(),
                     problem_.is_single ? too_large_for_floats : values_too_large);
    }
    if (context_.request.verify) result["error"] = error(store, tiles);
    if (context_.request.output.empty()) return result;
    DenseWriter output = operands_.output(context_);
    for (const Index block : tiles) {
      const Extent tile = value_extent(product_, block);
      output.write(tile.rows, tile.cols, result_tile(store, block));
    }
    output.close();
    return result;
  }

 private:
  Extent value_extent(Buffer buffer, Index block) const {
    const Extent words = local_->extent(buffer, block);
    return {words.rows, problem_.value_cols(words.cols)};
  }

  /// Room for the doubles of a tile of floats, until the next call.
  MatrixView<double> widened(Range rows, Range cols) {
    widened_.resize(rows.size() * cols.size());
    return as_matrix({widened_}, rows, cols);
  }

  MatrixView<double> result_tile(const Store& store, Index block) {
    const MatrixView<double> words = local_->matrix(store, product_, block);
    if (!problem_.is_single) return words;
    const auto [rows, cols] = value_extent(product_, block);
    const MatrixView<double> values = widened(rows, cols);
    load_floats(words, values);
    return values;
  }

  bool is_set_up_apart() const {
    return problem_.in_callers_rows || sends_needed_rows(context_.request.config);
  }

  /// The first operand starts in even row blocks, as a caller has it.
  void distribute() {
    const Range rows = model::even_part(problem_.rows, peers_.caller_rank(peers_.plan_rank()), peers_.size());
    std::vector<Nonzero> nonzeros;
    std::vector<double> dense(problem_.sparse ? 0 : rows.size() * problem_.inner);
    operands_.for_each_given_entry(rows, {0, problem_.inner}, [&](const Nonzero& entry) {
      const model::Position at = order_({entry.row, entry.col});
      if (problem_.sparse) return nonzeros.push_back({at.row, at.col, entry.value});
      dense[(entry.row - rows.begin) * problem_.inner + entry.col] = entry.value;
    });
    nonzeros_ = static_cast<double>(nonzeros.size());
    peers_.barrier();
    local_ = distribute_product({problem_, context_.request.config, context_.request.cuts, context_.machine},
                                peers_, std::move(nonzeros));
    if (redistributes_) local_ = redistributed(std::move(local_), problem_, order_, peers_, std::move(dense));
  }

  /// A rank's tiles of the result make up a rectangle, but a grid's shares lie apart.
  double error(const Store& store, const std::vector<Index>& tiles) {
    Check check;
    const std::size_t together = context_.request.config.is("algorithm", "grid") ? 1 : tiles.size();
    for (std::size_t first = 0; first < tiles.size(); first += together) {
      const std::span<const Index> adjacent = std::span(tiles).subspan(first, together);
      const Extent low = value_extent(product_, std::ranges::min(adjacent));
      const Extent high = value_extent(product_, std::ranges::max(adjacent));
      const Range rows{low.rows.begin, high.rows.end};
      const Range cols{low.cols.begin, high.cols.end};
      const std::vector<Reference> plain = operands_.reference(rows, cols);
      const std::vector<Reference> mirror =
          problem_.transpose ? operands_.reference(cols, rows) : std::vector<Reference>{};
      for (const Index block : adjacent) {
        const Extent tile = value_extent(product_, block);
        const MatrixView<double> c = result_tile(store, block);
        for (Index i = 0; i < c.rows; ++i) {
          for (Index j = 0; j < c.cols; ++j) {
            const Index row = tile.rows.begin + i - rows.begin;
            const Index col = tile.cols.begin + j - cols.begin;
            const Reference& sum = plain[row * cols.size() + col];
            const Reference image = problem_.transpose ? mirror[col * rows.size() + row] : Reference{};
            check.compare(c(i, j), {sum.value + image.value, sum.magnitude + image.magnitude});
          }
        }
      }
    }
    return check.error(context_.comm,
                       static_cast<double>(problem_.rows) * static_cast<double>(problem_.value_cols()));
  }

  const Context& context_;
  Problem problem_;
  Order order_;
  bool redistributes_;
  /// The buffers in which B begins and C ends. `operands_` numbers its rows to match them.
  Buffer second_;
  Buffer product_;
  Operands operands_;
  WorkerPeers peers_;
  std::unique_ptr<LocalProduct> local_;
  double nonzeros_ = 0;
  std::vector<double> widened_;
};

}  // namespace

Implementation implementation() {
  return {
      construct<Product>,
      {timer(model::rates::sparse_product, sparse_calls), timer(model::rates::sliced_product, sliced_call),
       timer(model::rates::banded_product, banded_call), timer(model::rates::diagonal_product, diagonal_call),
       timer(model::rates::dense_product, dense_calls)}};
}

}  // namespace catune::kernels::spmm
