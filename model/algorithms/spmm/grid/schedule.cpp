#include <catune/model/algorithms/spmm/grid/schedule.hpp>

#include <cmath>

#include <catune/model/algorithms/spmm/local_kernels.hpp>

namespace catune::model::spmm {
namespace {

double panel_messages(const ProcessGrid& grid, Buffer matrix) {
  return static_cast<double>(team_messages(grid.team_size(matrix)));
}

/// `stand_in` is mean_block or largest_block, here and below.
double panel_side(const ProcessGrid& grid, int side, Index stand_in) {
  return even_size(grid.lengths()[side], stand_in,
                   grid.sides()[side] * (side == grid.cut_side() ? grid.panels() : 1));
}

double typical_words(const ProcessGrid& grid, Buffer buffer, Index stand_in) {
  const Buffer matrix = buffer <= product    ? buffer
                        : buffer == summands ? product
                                             : matrices[buffer - panel_a];
  const double cols = panel_side(grid, col_side(matrix), stand_in);
  const double panel = panel_side(grid, row_side(matrix), stand_in) *
                       (matrix == matrix_a && grid.per_word() > 1 ? std::ceil(cols / 2) : cols);
  const double share = panel / static_cast<double>(grid.team_size(matrix));
  if (buffer == summands) return (panel - share) / static_cast<double>(grid.count(summands));
  return buffer == matrix ? share : panel;
}

class GridSchedule final : public ProductSchedule {
 public:
  GridSchedule(ProcessGrid grid, Index ranks, Detail detail)
      : grid_(std::move(grid)), ranks_(ranks), detail_(detail) {}

  Index ranks() const override { return ranks_; }
  Plan plan(Index rank) const override { return grid_plan(grid_, rank, detail_); }
  Index lane(Index rank) const override { return rank < grid_.size() ? 0 : 1; }
  bool holds_result(Index rank) const override { return rank < grid_.size(); }
  bool exact() const override { return detail_ == Detail::blocks || grid_.is_uniform(); }

  std::vector<RankClass> classes() const override {
    std::vector<RankClass> all{{0, grid_.size()}};
    if (grid_.size() < ranks_) all.push_back({grid_.size(), ranks_ - grid_.size()});
    return all;
  }

  Extent extent(Buffer buffer, Index block) const override {
    return grid_.share(buffer, grid_.owner(buffer, block));
  }

  Cuts cuts() const override {
    return {{"rows", even_cuts(grid_.lengths()[0], grid_.sides()[0])},
            {"inner", even_cuts(grid_.lengths()[1], grid_.sides()[1])}};
  }

  double words(Buffer buffer, Index block) const override {
    return block < 0 ? typical_words(grid_, buffer, block) : static_cast<double>(grid_.words(buffer, block));
  }

  Load load(int task, std::span<const Index> blocks) const override {
    if (task == place_a || task == place_b)
      return {.streamed_bytes = 2 * bytes_per_word * words(task == place_a ? matrix_a : matrix_b, blocks[0])};
    if (task == add_summands) return {.streamed_bytes = 2 * bytes_per_word * words(summands, blocks[1])};
    const auto [rows, inner, cols] = product_shape(blocks);
    return in_values(rates::dense_product.at(rows, inner, cols, {2 * rows * inner * cols}), grid_.per_word());
  }

 private:
  std::array<double, 3> product_shape(std::span<const Index> blocks) const {
    if (const Index stand_in = blocks[0]; stand_in < 0)
      return {panel_side(grid_, 0, stand_in), panel_side(grid_, 1, stand_in), panel_side(grid_, 2, stand_in)};
    const PanelShare at = grid_.multiplied(blocks);
    const Extent a = grid_.panel(matrix_a, at);
    return {static_cast<double>(a.rows.size()), static_cast<double>(a.cols.size()),
            static_cast<double>(grid_.panel(product, at).cols.size())};
  }

  ProcessGrid grid_;
  Index ranks_;
  Detail detail_;
};

}  // namespace

std::unique_ptr<ProductSchedule> make_grid_schedule(const ProcessGrid& grid, Index ranks, Detail detail) {
  return std::make_unique<GridSchedule>(grid, ranks, detail);
}

double grid_detail_effort(const ProcessGrid& grid) {
  constexpr double per_message = 50;
  double messages = 0;
  for (const Buffer matrix : matrices)
    messages += static_cast<double>(grid.count(matrix)) * panel_messages(grid, matrix);
  return per_message * messages * static_cast<double>(grid.size());
}

Textbook grid_textbook(const ProcessGrid& grid) {
  const auto iterations = static_cast<double>(grid.iterations());
  Textbook cost{.flops = 2 * iterations * static_cast<double>(grid.panels())};
  for (int side = 0; side < 3; ++side) cost.flops *= panel_side(grid, side, mean_block);
  for (const Buffer matrix : matrices) {
    const double sent =
        static_cast<double>(grid.team_size(matrix) - 1) * typical_words(grid, matrix, mean_block);
    const Traffic once =
        static_cast<double>(grid.count(matrix)) * Traffic{panel_messages(grid, matrix), sent};
    if (matrix == product) {
      cost.collect = iterations * once;
    } else if (grid.streams(matrix)) {
      cost.propagate = cost.propagate + iterations * once;
    } else {
      cost.replicate = cost.replicate + once;
    }
  }
  for (const Buffer buffer : {matrix_a, matrix_b, product, panel_a, panel_b, panel_c, summands}) {
    if (const Index count = grid.count(buffer); count > 0)
      cost.memory_words += static_cast<double>(count) * typical_words(grid, buffer, mean_block);
  }
  return cost;
}

}  // namespace catune::model::spmm
