// Dense products on one rank, by OpenBLAS.
//
// Any size may be zero, and C must not overlap A or B. Shapes that do not fit together throw
// std::invalid_argument, and sizes beyond the integers of the BLAS throw std::overflow_error.
#pragma once

#include <catune/kernels/local/matrix/matrix_view.hpp>

namespace catune::kernels {

/// C = AB or C += AB.
void multiply(MatrixView<const double> a, MatrixView<const double> b, MatrixView<double> c, Update update);
void multiply(MatrixView<const float> a, MatrixView<const float> b, MatrixView<float> c, Update update);

/// C = A'B.
void multiply_transposed(MatrixView<const double> a, MatrixView<const double> b, MatrixView<double> c);

/// C = A'A, in half the flops of a general product. Both triangles are filled.
void symmetric_product(MatrixView<const double> a, MatrixView<double> c);

/// Both for floats. Runs of 1,024 terms are summed as floats, and those sums as doubles.
void multiply_transposed(MatrixView<const float> a, MatrixView<const float> b, MatrixView<double> c);
void symmetric_product(MatrixView<const float> a, MatrixView<double> c);

/// C = AB' and C = AA', likewise.
void multiply_by_transposed(MatrixView<const double> a, MatrixView<const double> b, MatrixView<double> c);
void multiply_by_transposed(MatrixView<const float> a, MatrixView<const float> b, MatrixView<float> c);
void symmetric_product_of_rows(MatrixView<const double> a, MatrixView<double> c);

/// Serial reference versions of the general products.
void multiply_reference(MatrixView<const double> a, MatrixView<const double> b, MatrixView<double> c,
                        Update update);
void multiply_transposed_reference(MatrixView<const double> a, MatrixView<const double> b,
                                   MatrixView<double> c);
void multiply_by_transposed_reference(MatrixView<const double> a, MatrixView<const double> b,
                                      MatrixView<double> c);

}  // namespace catune::kernels
