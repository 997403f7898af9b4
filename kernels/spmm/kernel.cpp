#include <catune/kernels/spmm/kernel.hpp>

#include <algorithm>

#include <catune/kernels/finite.hpp>
#include <catune/kernels/spmm/operands.hpp>
#include <catune/kernels/spmm/tiles.hpp>
#include <catune/model/spmm/schedule.hpp>

namespace catune::kernels::spmm {
namespace {

using namespace model::spmm;

/// Its operands come from files or from the generators.
class Product final : public Tiles {
 public:
  Product(const Context& context, const model::spmm::Problem& given)
      : Tiles(given, Layout(given, context.comm.size(), context.order.config), context.order.cuts,
              context.machine, context.comm.rank()),
        context_(context),
        operands_(problem(), layout().balance().shuffled(), context) {
    if (!given.sparse) return;
    const std::span<double> counts = count_nonzeros(held_entries());
    if (!counts.empty()) context.comm.combine(counts, Combine::max);
  }

  void load(Store& store) override {
    for (const Index block : store.held_blocks(layout().second())) {
      const Extent tile = extent(layout().second(), block);
      operands_.second().read(tile.rows, tile.cols, matrix(store, layout().second(), block));
    }
    if (problem().sparse) return load_sparse(store, held_entries());
    for_each_held_entry([&](Index block, const Nonzero& entry) {
      const Extent tile = extent(layout().first(), block);
      store.block(layout().first(), block)
          .data[(entry.row - tile.rows.begin) * tile.cols.size() + entry.col - tile.cols.begin] = entry.value;
    });
  }

  model::Result finish(const Store& store) override {
    model::Result result;
    if (problem().sparse) {
      double held = static_cast<double>(store.holding(layout().first()).size) / words_per_nonzero;
      context_.comm.combine({&held, 1}, Combine::sum);
      result["nonzeros"] = held / static_cast<double>(layout().first_copies());
    }
    const std::vector<Index> tiles =
        layout().holds_result(context_.comm.rank()) ? store.held_blocks(product) : std::vector<Index>{};
    for (const Index block : tiles) require_finite(store.block(product, block).span(), values_too_large);
    if (context_.order.verify) result["error"] = error(store, tiles);
    if (context_.order.output.empty()) return result;
    DenseWriter output = operands_.output(context_);
    for (const Index block : tiles) {
      const Extent tile = extent(product, block);
      output.write(tile.rows, tile.cols, matrix(store, product, block));
    }
    output.close();
    return result;
  }

 private:
  /// The held tiles of the first operand lie in one band of rows. Adjacent ones are fetched together.
  void for_each_held_entry(const Visit& visit) const {
    const Index together = first_tiles().blocks.stride == 1 ? first_tiles().count : 1;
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
          problem().transpose ? operands_.reference(cols, rows) : std::vector<Reference>{};
      for (const Index block : tiles) {
        const Extent tile = extent(product, block);
        const MatrixView<double> c = matrix(store, product, block);
        for (Index i = 0; i < c.rows; ++i) {
          for (Index j = 0; j < c.cols; ++j) {
            const Index row = tile.rows.begin + i - rows.begin;
            const Index col = tile.cols.begin + j - cols.begin;
            const Reference& sum = plain[row * cols.size() + col];
            const Reference image = problem().transpose ? mirror[col * rows.size() + row] : Reference{};
            check.compare(c(i, j), {sum.value + image.value, sum.magnitude + image.magnitude});
          }
        }
      }
    }
    return check.error(context_.comm, problem().product_words());
  }

  Entries held_entries() const {
    return [this](const Visit& visit) { for_each_held_entry(visit); };
  }

  const Context& context_;
  Operands operands_;
};

}  // namespace

std::unique_ptr<RankKernel> make(const Context& context) {
  return std::make_unique<Product>(context, read_problem(context.order.problem, context.inputs));
}

}  // namespace catune::kernels::spmm
