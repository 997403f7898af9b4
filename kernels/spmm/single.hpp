// The floats of precision=single in the words of a plan. Each row of a dense tile is whole words, so one of
// odd length ends in a zero.
#pragma once

#include <algorithm>

#include <catune/kernels/engine/dense_io.hpp>

namespace catune::kernels::spmm {

/// The first `cols` floats of each row of words.
inline MatrixView<float> as_floats(MatrixView<double> words, Index cols) {
  return {reinterpret_cast<float*>(words.data), words.rows, cols, 2 * words.stride};
}

inline MatrixView<double> words_for_floats(double* words, Index rows, Index cols) {
  return {words, rows, model::ceil_div(cols, 2), model::ceil_div(cols, 2)};
}

/// Rounds `values` into rows of words.
inline void store_floats(MatrixView<const double> values, MatrixView<double> words) {
  const MatrixView<float> floats = as_floats(words, 2 * words.cols);
  for (Index i = 0; i < values.rows && !floats.empty(); ++i) {
    floats(i, floats.cols - 1) = 0;
    std::copy_n(values.row(i), values.cols, floats.row(i));
  }
}

inline void load_floats(MatrixView<double> words, MatrixView<double> values) {
  const MatrixView<float> floats = as_floats(words, values.cols);
  for (Index i = 0; i < values.rows; ++i) std::copy_n(floats.row(i), values.cols, values.row(i));
}

}  // namespace catune::kernels::spmm
