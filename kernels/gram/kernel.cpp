// One rank's data and local work in gram.
#include <algorithm>

#include <catune/kernels/engine/check.hpp>
#include <catune/kernels/engine/dense_writer.hpp>
#include <catune/kernels/engine/finite.hpp>
#include <catune/kernels/engine/modelled.hpp>
#include <catune/kernels/local/matrix/dense_product.hpp>
#include <catune/model/algorithms/gram/layout.hpp>

namespace catune::kernels::gram {
namespace {

using namespace model::gram;

class Gram final : public ScheduledKernel {
 public:
  explicit Gram(const Context& context)
      : ScheduledKernel(context),
        layout_(shape_of(context.request.problem, context.inputs), context.comm.size(),
                context.request.config),
        samples_{0, layout_.shape().samples},
        x_{context.file("data")} {
    if (x_.file.empty()) x_.key = context.request.problem.integer("seed");
  }

  void load(Store& store) override {
    const Range own = layout_.block(store.held_blocks(data).front());
    if (!layout_.shape().is_single)
      return x_.read(samples_, own, as_matrix(store.holding(data), samples_, own));
    std::ranges::fill(store.holding(data).span(), 0.0);
    const MatrixView<float> x = entries<float>(store.holding(data), own);
    std::vector<double> some(std::min(samples_.size(), rows_at_once) * own.size());
    for (Index first = 0; first < samples_.size(); first += rows_at_once) {
      const Range rows{first, std::min(first + rows_at_once, samples_.size())};
      x_.read(rows, own, {some.data(), rows.size(), own.size(), own.size()});
      std::transform(some.begin(), some.begin() + rows.size() * own.size(), x.row(first),
                     [](double value) { return static_cast<float>(value); });
    }
  }

  double work(int task, std::span<const Index> blocks, Store& store) override {
    layout_.shape().is_single ? form_tile<float>(task, blocks, store)
                              : form_tile<double>(task, blocks, store);
    return schedule().load(task, blocks).flops;
  }

  model::Result finish(const Store& store) override {
    const model::TrialRequest& request = context().request;
    const bool leads = layout_.ring().fixed_team(context().comm.rank()).position == 0;
    Check check;
    for (const Index block : leads ? store.held_blocks(product) : std::vector<Index>{}) {
      require_finite(store.block(product, block).span(), values_too_large);
      const Tile tile = layout_.tile(block);
      const MatrixView<double> s = as_matrix(store.block(product, block), tile.rows, tile.cols);
      const bool mirrored = layout_.symmetric() && tile.rows != tile.cols;
      if (request.verify) compare(check, tile, s, mirrored ? 2 : 1);
      if (request.output.empty()) continue;
      for (const bool transposed : {false, true}) {
        DenseWriter output(request.output, context().comm.rank(), transposed);
        if (mirrored || !transposed) output.write(tile.rows, tile.cols, s);
        output.close();
      }
    }
    if (!request.verify) return {};
    return {
        {"error", check.error(context().comm, std::pow(static_cast<double>(layout_.shape().features), 2))}};
  }

 private:
  static constexpr Index rows_at_once = 64;

  template <class Real>
  MatrixView<Real> entries(WordSpan block, Range features) const {
    return {reinterpret_cast<Real*>(block.data), samples_.size(), features.size(), features.size()};
  }

  /// S(i, j) = X(i)' X(j)
  template <class Real>
  void form_tile(int task, std::span<const Index> blocks, const Store& store) const {
    const auto columns = [&](Index block, Range wanted) {
      const Range all = layout_.block(block);
      return entries<const Real>(store.block(data, block), all)
          .col_range(wanted.begin - all.begin, wanted.size());
    };
    const Tile tile = layout_.tile(blocks[0]);
    const MatrixView<double> s = as_matrix(store.block(product, blocks[0]), tile.rows, tile.cols);
    if (task == square) {
      symmetric_product(columns(blocks[2], tile.cols), s);
    } else {
      multiply_transposed(columns(blocks[1], tile.rows), columns(blocks[2], tile.cols), s);
    }
  }

  void compare(Check& check, const Tile& tile, MatrixView<const double> s, Index copies) const {
    std::vector<double> left(samples_.size() * s.rows);
    std::vector<double> right(samples_.size() * s.cols);
    x_.read(samples_, tile.rows, as_matrix({left}, samples_, tile.rows));
    x_.read(samples_, tile.cols, as_matrix({right}, samples_, tile.cols));
    for (Index i = 0; i < s.rows; ++i) {
      std::vector<Reference> row(s.cols);
      for (Index k = 0; k < samples_.size(); ++k) {
        for (Index j = 0; j < s.cols; ++j) row[j].add(left[k * s.rows + i] * right[k * s.cols + j]);
      }
      for (Index j = 0; j < s.cols; ++j) check.compare(s(i, j), row[j], copies);
    }
  }

  Layout layout_;
  Range samples_;
  DenseMatrix x_;
};

TimedCall single_call(Index rows, Index inner, Index cols) {
  struct Operands {
    std::vector<float> a, b;
    std::vector<double> c;
  };
  const auto all = std::make_shared<Operands>(Operands{
      std::vector(inner * rows, 0.5F), std::vector(inner * cols, 0.5F), std::vector<double>(rows * cols)});
  return {"", static_cast<double>(2 * rows * inner * cols), [=] {
            multiply_transposed(MatrixView<const float>{all->a.data(), inner, rows, rows},
                                {all->b.data(), inner, cols, cols}, {all->c.data(), rows, cols, cols});
          }};
}

}  // namespace

Implementation implementation() { return {construct<Gram>, {timer(single_product, single_call)}}; }

}  // namespace catune::kernels::gram
