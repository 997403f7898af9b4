// What any algorithm must send to multiply a sparse matrix by a dense one.
#pragma once

#include <catune/model/spmm/sparsity.hpp>

namespace catune::model::spmm {

LowerBound sparse_bound(const Problem& problem, const Sparsity& sparsity, Index ranks, double memory_words);

}  // namespace catune::model::spmm
