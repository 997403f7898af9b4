#include <catune/kernels/local/matrix/dense_product.hpp>

#include <cblas.h>

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <catune/kernels/local/require.hpp>

namespace catune::kernels {
namespace {

using detail::require;

blasint narrow(std::int64_t size) {
  if (!std::in_range<blasint>(size)) {
    throw std::overflow_error("dense product: a size of " + std::to_string(size) +
                              " is too large for the integers of this BLAS");
  }
  return static_cast<blasint>(size);
}

/// The BLAS answers a bad stride by printing a line and leaving C as it was, so check first.
template <class T>
blasint leading_dimension(MatrixView<T> m) {
  require(m.stride >= m.cols, "dense product: a stride is shorter than its row");
  return narrow(m.stride);
}

template <class T>
void zero_product(MatrixView<T> c) {
  for (std::int64_t i = 0; i < c.rows; ++i) std::fill_n(c.row(i), c.cols, T{0});
}

constexpr auto gemm_of(double /*type*/) { return cblas_dgemm; }
constexpr auto gemm_of(float /*type*/) { return cblas_sgemm; }

template <class Real>
void general_product(CBLAS_TRANSPOSE a_form, CBLAS_TRANSPOSE b_form, MatrixView<const Real> a,
                     MatrixView<const Real> b, MatrixView<Real> c, Update update) {
  if (c.empty()) return;
  if (b.empty()) {
    if (update == Update::overwrite) zero_product(c);
    return;
  }
  gemm_of(Real{})(CblasRowMajor, a_form, b_form, narrow(c.rows), narrow(c.cols),
                  narrow(b_form == CblasTrans ? b.cols : b.rows), 1.0, a.data, leading_dimension(a), b.data,
                  leading_dimension(b), update == Update::overwrite ? 0.0 : 1.0, c.data,
                  leading_dimension(c));
}

/// Copies the upper triangle to the lower, in tiles so that reading down a column stays in cache.
void mirror_upper(MatrixView<double> c) {
  constexpr std::int64_t tile = 16;
  for (std::int64_t top = 0; top < c.rows; top += tile) {
    for (std::int64_t left = 0; left <= top; left += tile) {
      for (std::int64_t i = top; i < std::min(top + tile, c.rows); ++i) {
        for (std::int64_t j = left; j < std::min(left + tile, i); ++j) c(i, j) = c(j, i);
      }
    }
  }
}

void gram_product(CBLAS_TRANSPOSE first_form, MatrixView<const double> a, MatrixView<double> c) {
  if (a.empty()) return zero_product(c);
  cblas_dsyrk(CblasRowMajor, CblasUpper, first_form, narrow(c.rows),
              narrow(first_form == CblasTrans ? a.rows : a.cols), 1.0, a.data, leading_dimension(a), 0.0,
              c.data, leading_dimension(c));
  mirror_upper(c);
}

/// C = A'B, square by square through a scratch of floats. With `is_symmetric`, B is A, and only the upper
/// triangle is formed.
void product_in_runs(MatrixView<const float> a, MatrixView<const float> b, MatrixView<double> c,
                     bool is_symmetric) {
  constexpr std::int64_t side = 512, run = 1024;
  if (a.empty() || b.empty()) return zero_product(c);
  static thread_local std::vector<float> scratch(side * side);
  for (std::int64_t top = 0; top < c.rows; top += side) {
    for (std::int64_t left = is_symmetric ? top : 0; left < c.cols; left += side) {
      const blasint rows = narrow(std::min(side, c.rows - top)), cols = narrow(std::min(side, c.cols - left));
      const MatrixView<float> part{scratch.data(), rows, cols, cols};
      const bool is_diagonal = is_symmetric && left == top;
      for (std::int64_t first = 0; first < a.rows; first += run) {
        const blasint terms = narrow(std::min(run, a.rows - first));
        if (is_diagonal) {
          cblas_ssyrk(CblasRowMajor, CblasUpper, CblasTrans, rows, terms, 1, &a(first, top),
                      leading_dimension(a), 0, part.data, cols);
        } else {
          cblas_sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, rows, cols, terms, 1, &a(first, top),
                      leading_dimension(a), &b(first, left), leading_dimension(b), 0, part.data, cols);
        }
        for (std::int64_t i = 0; i < rows; ++i) {
          double* const sums = &c(top + i, left);
          const float* const terms_of_run = part.row(i);
          const std::int64_t begin = is_diagonal ? i : 0;
          if (first == 0) std::fill(sums + begin, sums + cols, 0.0);
#pragma omp simd
          for (std::int64_t j = begin; j < cols; ++j) sums[j] += terms_of_run[j];
        }
      }
    }
  }
}

}  // namespace

void multiply(MatrixView<const double> a, MatrixView<const double> b, MatrixView<double> c, Update update) {
  require(a.rows == c.rows && a.cols == b.rows && b.cols == c.cols,
          "dense product: shapes do not fit C = AB");
  general_product(CblasNoTrans, CblasNoTrans, a, b, c, update);
}

void multiply(MatrixView<const float> a, MatrixView<const float> b, MatrixView<float> c, Update update) {
  require(a.rows == c.rows && a.cols == b.rows && b.cols == c.cols,
          "dense product: shapes do not fit C = AB");
  general_product(CblasNoTrans, CblasNoTrans, a, b, c, update);
}

void multiply_transposed(MatrixView<const double> a, MatrixView<const double> b, MatrixView<double> c) {
  require(a.cols == c.rows && a.rows == b.rows && b.cols == c.cols,
          "dense product: shapes do not fit C = A'B");
  general_product(CblasTrans, CblasNoTrans, a, b, c, Update::overwrite);
}

void symmetric_product(MatrixView<const double> a, MatrixView<double> c) {
  require(a.cols == c.rows && a.cols == c.cols, "dense product: shapes do not fit C = A'A");
  gram_product(CblasTrans, a, c);
}

void multiply_transposed(MatrixView<const float> a, MatrixView<const float> b, MatrixView<double> c) {
  require(a.cols == c.rows && a.rows == b.rows && b.cols == c.cols,
          "dense product: shapes do not fit C = A'B");
  product_in_runs(a, b, c, false);
}

void symmetric_product(MatrixView<const float> a, MatrixView<double> c) {
  require(a.cols == c.rows && a.cols == c.cols, "dense product: shapes do not fit C = A'A");
  product_in_runs(a, a, c, true);
  mirror_upper(c);
}

void multiply_by_transposed(MatrixView<const double> a, MatrixView<const double> b, MatrixView<double> c) {
  require(a.rows == c.rows && a.cols == b.cols && b.rows == c.cols,
          "dense product: shapes do not fit C = AB'");
  general_product(CblasNoTrans, CblasTrans, a, b, c, Update::overwrite);
}

void multiply_by_transposed(MatrixView<const float> a, MatrixView<const float> b, MatrixView<float> c) {
  require(a.rows == c.rows && a.cols == b.cols && b.rows == c.cols,
          "dense product: shapes do not fit C = AB'");
  general_product(CblasNoTrans, CblasTrans, a, b, c, Update::overwrite);
}

void symmetric_product_of_rows(MatrixView<const double> a, MatrixView<double> c) {
  require(a.rows == c.rows && a.rows == c.cols, "dense product: shapes do not fit C = AA'");
  gram_product(CblasNoTrans, a, c);
}

}  // namespace catune::kernels
