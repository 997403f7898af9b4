// The local kernels of matrix products, and the shapes at which calibration times them.
#pragma once

#include <catune/model/machine/local_kernel.hpp>

namespace catune::model::rates {

using SparseKernel = TypedLocalKernel<double, double, double>;

/// Up to so many columns, spmm prepares its sparse operand in sliced form.
inline constexpr double widest_sliced = 32;

/// Random columns, as a list of entries.
inline const SparseKernel sparse_product{{"sparse_product",
                                          {{"side", {8, 64, 256, 1024, 4096, 16384}},
                                           {"nonzeros_per_row", {1, 2, 6, 16, 64}},
                                           {"cols", {1, 2, 3, 4, 5, 8, 14, 32, 33, 48, 100, 400}}}}};

/// The same in sliced form.
inline const SparseKernel sliced_product{{"sliced_product",
                                          {{"side", {8, 64, 512, 4096, 16384, 65536}},
                                           {"nonzeros_per_row", {1, 2, 6, 16, 64}},
                                           {"cols", {1, 2, 3, 4, 8, 12, 16, 32}}},
                                          &sparse_product}};
/// Random columns near the diagonal, and whole diagonals; each in the form that its width gets.
inline const SparseKernel banded_product{{"banded_product",
                                          {{"side", {64, 2048, 16384, 65536}},
                                           {"nonzeros_per_row", {2, 6, 40}},
                                           {"cols", {1, 4, 8, 16, 32, 33, 128}}}}};
inline const SparseKernel diagonal_product{
    {"diagonal_product",
     {{"side", {512, 8192, 65536}}, {"nonzeros_per_row", {3, 9}}, banded_product.axes[2]}}};

inline const TypedLocalKernel<double, double, double> dense_product{
    {"dense_product", {{"rows", {8, 64, 512}}, {"inner", {8, 64, 512}}, {"cols", {8, 64, 512}}}}};

}  // namespace catune::model::rates
