// One rank of all-pairs N-body.
#pragma once

#include <catune/kernels/rank_kernel.hpp>

namespace catune::kernels::nbody {

std::unique_ptr<RankKernel> make(const Context& context);
std::vector<TimedCall> pair_field_calls(std::span<const double> point);

}  // namespace catune::kernels::nbody
