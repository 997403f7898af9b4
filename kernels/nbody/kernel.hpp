// One rank of nbody or of kbody.
#pragma once

#include <catune/kernels/rank_kernel.hpp>

namespace catune::kernels::nbody {

std::unique_ptr<RankKernel> make(const Context& context);

std::vector<TimedCall> pair_field_calls(std::span<const double> point);
std::vector<TimedCall> mutual_pair_calls(std::span<const double> point);
std::vector<TimedCall> near_pair_calls(std::span<const double> point);
std::vector<TimedCall> triplet_calls(std::span<const double> point);
std::vector<TimedCall> folded_triplet_calls(std::span<const double> point);
std::vector<TimedCall> near_tuple_calls(std::span<const double> point);

}  // namespace catune::kernels::nbody
