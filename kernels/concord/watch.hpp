// The gradient of blocked, which holds no dense features x features matrix.
//
// With rows y_i of Y = W X' and x_i of X', the gradient of entry (i, j) is (y_i . x_j + x_i . y_j) / 2. A
// sweep forms it square by square, and lists the entries that come within a margin of their penalty. Later it
// differs by at most max |y_i - y_i at the sweep| max |x_j|. While that is less than the margin, no entry
// outside the list can become nonzero, and only the list is rechecked. The iterates are those of
// Algorithm 16.
#pragma once

#include <catune/kernels/concord/transposition.hpp>
#include <catune/kernels/local/aligned_buffer.hpp>

namespace catune::kernels::concord {

class Watch {
 public:
  explicit Watch(Estimate& estimate) : estimate_(estimate) {}

  /// Sets the rows of two blocks side by side.
  static void pair_up(MatrixView<const double> left, MatrixView<const double> right, double* pairs);
  /// The fixed band's.
  void take_scores(MatrixView<const double> scores, MatrixView<const double> data);

  /// `moving` has x_j and then y_j in each row. Both return their flops.
  double sweep(Estimate::Tile& tile, const Block& moving, Weights& weights, double lambda1, double margin);
  double recheck(Estimate::Tile& tile, const Block& moving);

  Index words() const { return std::ssize(fixed_) + std::ssize(square_); }

 private:
  Estimate& estimate_;
  AlignedBuffer<double> fixed_;  ///< y_i and then x_i in each row
  AlignedBuffer<double> square_;
  std::vector<Cell> cells_;
};

}  // namespace catune::kernels::concord
