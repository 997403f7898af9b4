#include <catune/kernels/concord/watch.hpp>

#include <cmath>

#include <catune/kernels/local/dense_product.hpp>

namespace catune::kernels::concord {

using model::concord::square_side;

void Watch::pair_up(MatrixView<const double> left, MatrixView<const double> right, double* pairs) {
  for (Index i = 0; i < left.rows; ++i)
    pairs = std::copy_n(right.row(i), right.cols, std::copy_n(left.row(i), left.cols, pairs));
}

void Watch::take_scores(MatrixView<const double> scores, MatrixView<const double> data) {
  fixed_.resize(2 * scores.rows * scores.cols);
  pair_up(scores, data, fixed_.data());
}

double Watch::sweep(Estimate::Tile& tile, const Block& moving, Weights& weights, double lambda1,
                    double margin) {
  const Block fixed({fixed_}, estimate_.rows(), {0, moving.view.cols});
  Index formed = 0;
  for (const Mirror& mirror : tile.mirrors) {
    const bool on_diagonal = mirror.rows == mirror.cols;
    for_each_block(mirror, square_side, square_side, [&](Range cols, Range rows) {
      if (on_diagonal && rows.begin < cols.begin) return;
      square_.resize(std::max(std::ssize(square_), rows.size() * cols.size()));
      const MatrixView<double> twice = as_matrix({square_}, rows, cols);
      multiply_by_transposed(fixed.rows(rows), moving.rows(cols), twice);
      formed += rows.size() * cols.size();

      find_above(twice, 2 * (lambda1 * weights.read(rows, cols) - margin), cells_);
      for (const auto [i, j] : cells_) {
        const double weight = weights.at(i, j);
        if (std::abs(twice(i, j)) <= 2 * (lambda1 * weight - margin)) continue;
        const auto row = static_cast<std::uint32_t>(rows.begin + i),
                   col = static_cast<std::uint32_t>(cols.begin + j);
        tile.found.push_back({row, col, weight});
        if (on_diagonal && rows != cols) tile.found.push_back({col, row, weight});
      }
    });
  }
  estimate_.relist(tile);
  return 2 * static_cast<double>(formed) * static_cast<double>(moving.view.cols) + recheck(tile, moving);
}

double Watch::recheck(Estimate::Tile& tile, const Block& moving) {
  const Block fixed({fixed_}, estimate_.rows(), {0, moving.view.cols});
  const auto samples = static_cast<std::size_t>(moving.view.cols / 2);
  for (Entry& entry : tile.entries) {
    // In two halves, so that an entry and its mirror image agree to the last bit.
    const double *own = &fixed(entry.row, 0), *other = &moving(entry.col, 0);
    entry.gradient = (inner_product({own, samples}, {other, samples}) +
                      inner_product({own + samples, samples}, {other + samples, samples})) /
                     2;
  }
  return 4 * static_cast<double>(tile.entries.size() * samples);
}

}  // namespace catune::kernels::concord
