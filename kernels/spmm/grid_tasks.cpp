// The local work of a dense product on a grid of ranks.
#include <catune/kernels/spmm/tiles.hpp>

#include <algorithm>

namespace catune::kernels::spmm {
namespace {

using namespace model::spmm;

/// Copies the rank's share of an operand to where it lies in the panel.
void place_share(const ProcessGrid& grid, Buffer operand, std::span<const Index> blocks, const Store& store) {
  const WordSpan share = store.block(operand, blocks[0]);
  const WordSpan panel = store.block(panel_buffer(operand), blocks[1]);
  std::copy_n(share.data, share.size, panel.part(grid.run(operand, grid.owner(operand, blocks[0]), 1)).data);
}

/// Adds the partners' summands to the run that the rank keeps, which ends as its share of the product.
template <class Real>
void add_received(const ProcessGrid& grid, std::span<const Index> blocks, const Store& store) {
  using model::spmm::product;
  const RadixStep& step = grid.step_of(blocks[1]);
  const WordSpan kept =
      store.block(panel_c, blocks[0]).part(grid.run(product, grid.owner(product, blocks[2]), step.span));
  const Index count = grid.per_word() * kept.size;
  const auto* received = reinterpret_cast<const Real*>(store.block(summands, blocks[1]).data);
  auto* sum = reinterpret_cast<Real*>(step.span == 1 ? store.block(product, blocks[2]).data : kept.data);
  for (Index partner = 0; partner < step.radix - 1; ++partner) {
    const Real* so_far = partner == 0 ? reinterpret_cast<const Real*>(kept.data) : sum;
    for (Index i = 0; i < count; ++i) sum[i] = so_far[i] + received[partner * count + i];
  }
}

double multiply_panels(const ProcessGrid& grid, std::span<const Index> blocks, Update update,
                       const Store& store) {
  const PanelShare at = grid.multiplied(blocks);
  const auto view = [&](Buffer matrix) {
    const auto [rows, cols] = grid.panel(matrix, at);
    const Buffer buffer = grid.team_size(matrix) > 1 ? panel_buffer(matrix) : matrix;
    return MatrixView<double>{store.block(buffer, blocks[matrix]).data, rows.size(), cols.size(),
                              cols.size()};
  };
  const MatrixView<double> a = view(matrix_a);
  return multiply_dense(a.data, a.cols, view(matrix_b), view(model::spmm::product), update,
                        grid.per_word() > 1);
}

}  // namespace

double do_grid_task(const ProcessGrid& grid, int task, std::span<const Index> blocks, const Store& store) {
  switch (task) {
    case place_a: place_share(grid, matrix_a, blocks, store); return 0;
    case place_b: place_share(grid, matrix_b, blocks, store); return 0;
    case add_summands:
      grid.per_word() > 1 ? add_received<float>(grid, blocks, store)
                          : add_received<double>(grid, blocks, store);
      return 0;
    case model::spmm::multiply: return multiply_panels(grid, blocks, Update::overwrite, store);
    default: return multiply_panels(grid, blocks, Update::accumulate, store);
  }
}

}  // namespace catune::kernels::spmm
