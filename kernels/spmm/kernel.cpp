#include <catune/kernels/spmm/kernel.hpp>

#include <algorithm>
#include <tuple>

#include <catune/kernels/local/dense_product.hpp>
#include <catune/kernels/spmm/operands.hpp>
#include <catune/kernels/spmm/transposer.hpp>
#include <catune/kernels/spmm/tuning.hpp>
#include <catune/model/spmm/schedule.hpp>

namespace catune::kernels::spmm {
namespace {

using namespace model::spmm;

/// The rows and columns of a tile.
struct Extent {
  Range rows;
  Range cols;
};

Range band(const std::vector<Index>& cuts, Index number) { return {cuts[number], cuts[number + 1]}; }

Index band_of(const std::vector<Index>& cuts, Index line) {
  return std::upper_bound(cuts.begin(), cuts.end(), line) - cuts.begin() - 1;
}

std::span<Nonzero> as_nonzeros(Words words) {
  return {reinterpret_cast<Nonzero*>(words.data), static_cast<std::size_t>(words.size / words_per_nonzero)};
}

class Product final : public RankKernel {
 public:
  explicit Product(const Context& context)
      : context_(context),
        problem_(read_problem(context.order.problem, context.inputs)),
        layout_(problem_, context.comm.size(), context.order.config),
        operands_(problem_, layout_.balance().shuffled, context),
        row_cuts_(context.order.cuts.at("rows")),
        inner_cuts_(context.order.cuts.at("inner")) {
    const Index rank = context.comm.rank();
    if (problem_.transpose) transposer_ = std::make_unique<Transposer>(layout_, problem_.rows, rank);
    plan_ = layout_.plan(rank, transposer_ ? transposer_->group().team(rank) : model::Team{});
    first_ = *std::find_if(plan_.holdings.begin(), plan_.holdings.end(),
                           [&](const model::Holding& holding) { return holding.buffer == layout_.first(); });
    if (!problem_.sparse) return;
    count_nonzeros();
    choose_tuning();
  }

  model::Plan plan() const override { return plan_; }
  Index scratch_words() const override { return std::ssize(scratch_); }
  std::vector<Index> parts(const model::Collective& /*step*/) const override { return transposer_->parts(); }

  Index words(Buffer buffer, Index block) const override {
    if (buffer >= outbox) return transposer_->group().most_words;
    if (buffer == layout_.first() && problem_.sparse) {
      return words_per_nonzero * static_cast<Index>(nonzeros_[block - first_counted_]);
    }
    const Extent tile = extent(buffer, block);
    return tile.rows.size() * tile.cols.size();
  }

  void load(Store& store) override {
    for (const Index block : store.held_blocks(layout_.second())) {
      const Extent tile = extent(layout_.second(), block);
      operands_.second().read(tile.rows, tile.cols, matrix(store, layout_.second(), block));
    }
    if (problem_.sparse) return load_sparse(store);
    for_each_held_entry([&](Index block, const Nonzero& entry) {
      const Extent tile = extent(first_.buffer, block);
      store.block(first_.buffer, block)
          .data[(entry.row - tile.rows.begin) * tile.cols.size() + entry.col - tile.cols.begin] = entry.value;
    });
  }

  double work(int task, std::span<const Index> blocks, Store& store) override {
    const auto piece = [&](const Mirror& mirror) {
      const Extent tile = extent(product, mirror.tile);
      return matrix(store, product, mirror.tile)
          .row_range(mirror.rows.begin - tile.rows.begin, mirror.rows.size())
          .col_range(mirror.cols.begin - tile.cols.begin, mirror.cols.size());
    };
    switch (task) {
      case clear: std::fill_n(store.holding(product).data, store.holding(product).size, 0.0); return 0;
      case pack_transpose: transposer_->pack(piece, store.holding(outbox)); return 0;
      case add_transpose: transposer_->add(piece, store.holding(inbox)); return 0;
      default:
        return multiply_tiles(blocks, task == Tasks::multiply ? Update::overwrite : Update::accumulate,
                              store);
    }
  }

  Undo prepare_undo(const model::Work& step, std::span<const Index> blocks, const Store& store) override {
    if (step.task == add_transpose) return {};
    return step.task == multiply_add ? restorer(store.block(product, blocks[2])) : [] {};
  }

  model::Result finish(const Store& store) override {
    model::Result result;
    if (problem_.sparse) {
      double held = static_cast<double>(store.holding(first_.buffer).size) / words_per_nonzero;
      context_.comm.combine({&held, 1}, Combine::sum);
      result["nonzeros"] = held / static_cast<double>(layout_.first_copies());
    }
    const std::vector<Index> tiles =
        layout_.holds_result(context_.comm.rank()) ? store.held_blocks(product) : std::vector<Index>{};
    if (context_.order.verify) result["error"] = error(store, tiles);
    if (context_.order.output.empty()) return result;
    for (const Index block : tiles) {
      const Extent tile = extent(product, block);
      operands_.output().write(tile.rows, tile.cols, matrix(store, product, block));
    }
    return result;
  }

 private:
  Extent extent(Buffer buffer, Index block) const {
    const Tile tile = layout_.tile(buffer, block);
    if (buffer == layout_.first()) return {band(row_cuts_, tile.row), band(inner_cuts_, tile.inner)};
    const Range cols = model::even_part(problem_.cols, tile.col, layout_.bands().col);
    return {buffer == product ? band(row_cuts_, tile.row) : band(inner_cuts_, tile.inner), cols};
  }

  MatrixView<double> matrix(const Store& store, Buffer buffer, Index block) const {
    const Extent tile = extent(buffer, block);
    return as_matrix(store.block(buffer, block), tile.rows, tile.cols);
  }

  /// The held tiles of the first operand lie in one band of rows. Adjacent ones are fetched together.
  void for_each_held_entry(const std::function<void(Index block, const Nonzero&)>& visit) const {
    const Index together = first_.blocks.stride == 1 ? first_.count : 1;
    for (Index i = 0; i < first_.count; i += together) {
      const Index block = first_.blocks.at(i);
      const Extent left = extent(first_.buffer, block);
      const Extent right = extent(first_.buffer, first_.blocks.at(i + together - 1));
      const Index row_start = block - layout_.tile(first_.buffer, block).inner;
      operands_.for_each_entry(left.rows, {left.cols.begin, right.cols.end}, [&](const Nonzero& entry) {
        visit(together == 1 ? block : row_start + band_of(inner_cuts_, entry.col), entry);
      });
    }
  }

  /// Ranks count their own tiles, and tell the others if tiles travel.
  void count_nonzeros() {
    const bool travels = layout_.first_travels();
    first_counted_ = travels ? 0 : first_.blocks.base;
    nonzeros_.resize(travels ? layout_.bands().row * layout_.bands().inner : first_.blocks.period);
    for_each_held_entry([&](Index block, const Nonzero& /*entry*/) { ++nonzeros_[block - first_counted_]; });
    if (travels) context_.comm.combine(nonzeros_, Combine::max);
  }

  void load_sparse(Store& store) const {
    std::vector<Nonzero*> next(nonzeros_.size());
    const std::vector<Index> held = store.held_blocks(first_.buffer);
    for (const Index block : held)
      next[block - first_counted_] = as_nonzeros(store.block(first_.buffer, block)).data();
    for_each_held_entry([&](Index block, const Nonzero& entry) { *next[block - first_counted_]++ = entry; });
    for (const Index block : held) {
      const std::span<Nonzero> entries = as_nonzeros(store.block(first_.buffer, block));
      std::sort(entries.begin(), entries.end(), [](const Nonzero& a, const Nonzero& b) {
        return std::tie(a.row, a.col) < std::tie(b.row, b.col);
      });
    }
  }

  /// One tuning for all tiles.
  void choose_tuning() {
    const Tile& bands = layout_.bands();
    const Index cols = model::ceil_div(problem_.cols, bands.col);
    Index widest = 0;
    for (Index k = 0; k < bands.inner; ++k) widest = std::max(widest, band(inner_cuts_, k).size());
    tuning_ = tuning_for(context_.machine, uses_of(problem_, layout_), widest, cols);
    scratch_.resize(kernels::scratch_words(widest, cols, tuning_));
  }

  /// C(i, j) = or += A(i, k) B(k, j)
  double multiply_tiles(std::span<const Index> blocks, Update update, const Store& store) {
    const MatrixView<double> b = matrix(store, layout_.second(), blocks[1]);
    const MatrixView<double> c = matrix(store, product, blocks[2]);
    const Extent tile = extent(first_.buffer, blocks[0]);
    const Words a = store.block(first_.buffer, blocks[0]);
    if (!problem_.sparse) {
      kernels::multiply(as_matrix(a, tile.rows, tile.cols), b, c, update);
      return 2 * static_cast<double>(a.size) * static_cast<double>(c.cols);
    }
    const SparseView sparse{as_nonzeros(a), tile.rows.begin, tile.cols.begin};
    kernels::multiply(sparse, b, c, update, tuning_, scratch_);
    return 2 * static_cast<double>(sparse.entries.size()) * static_cast<double>(c.cols);
  }

  /// A rank's tiles of the result make up a rectangle.
  double error(const Store& store, const std::vector<Index>& tiles) const {
    Check check;
    if (!tiles.empty()) {
      const Extent low = extent(product, *std::min_element(tiles.begin(), tiles.end()));
      const Extent high = extent(product, *std::max_element(tiles.begin(), tiles.end()));
      const Range rows{low.rows.begin, high.rows.end};
      const Range cols{low.cols.begin, high.cols.end};
      const std::vector<Reference> plain = operands_.reference(rows, cols);
      const std::vector<Reference> mirror =
          problem_.transpose ? operands_.reference(cols, rows) : std::vector<Reference>{};
      for (const Index block : tiles) {
        const Extent tile = extent(product, block);
        const MatrixView<double> c = matrix(store, product, block);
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
    return check.error(context_.comm, problem_.product_words());
  }

  const Context& context_;
  Problem problem_;
  Layout layout_;
  Operands operands_;
  const std::vector<Index>& row_cuts_;
  const std::vector<Index>& inner_cuts_;
  std::unique_ptr<Transposer> transposer_;
  model::Plan plan_;
  model::Holding first_;
  std::vector<double> nonzeros_;  ///< by tile of the first operand, from first_counted_ on
  Index first_counted_ = 0;
  ProductTuning tuning_{};
  AlignedBuffer<double> scratch_;
};

}  // namespace

std::unique_ptr<RankKernel> make(const Context& context) { return std::make_unique<Product>(context); }

}  // namespace catune::kernels::spmm
