// Autotuning of the local products: the calls that calibration times, and the look-up of the best tuning.
#pragma once

#include <catune/kernels/engine/rank_kernel.hpp>
#include <catune/kernels/local/matrix/sparse_product.hpp>

namespace catune::kernels::spmm {

std::vector<TimedCall> sparse_calls(Index side, double nonzeros_per_row, Index cols);
TimedCall sliced_call(Index side, double nonzeros_per_row, Index cols);
TimedCall banded_call(Index side, double nonzeros_per_row, Index cols);
TimedCall diagonal_call(Index side, double nonzeros_per_row, Index cols);
TimedCall dense_calls(Index rows, Index inner, Index cols);

/// The fastest tuning at the nearest calibrated shape, or else the default one, within the scratch that the
/// model allows for. The arguments are as for model::spmm::packing_words.
ProductTuning tuning_for(const model::Machine& machine, double uses, Index inner, Index cols);

}  // namespace catune::kernels::spmm
