// The latencies and bandwidths of a rank's device.
#pragma once

#include <catune/kernels/engine/rank_kernel.hpp>

namespace catune::kernels {

/// `seconds` times a call on all ranks at once. The flop rates are left at their defaults.
model::Device probe_device(const std::function<double(const TimedCall&)>& seconds);

}  // namespace catune::kernels
