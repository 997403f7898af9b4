// How fast this core is just now.
//
// On a shared or virtual machine another hardware thread may work on the same core, and slow ours by up to
// half for seconds at a time. No clock shows that, but a short loop that fills the core's pipelines does.
#pragma once

namespace catune::kernels {

/// What the loop takes now.
double loop_seconds();

/// The yardstick: what the loop takes at the core's best, in a watch of this long.
double find_yardstick(double watch_seconds);

/// About how much longer the local kernels take while the loop takes this long, than at the yardstick. It is
/// 1 for a yardstick of 0.
double slowdown(double loop_seconds, double yardstick_seconds);

}  // namespace catune::kernels
