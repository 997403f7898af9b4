// Making a machine profile, from nothing but what probes and local kernels take.
#pragma once

#include <catune/tuner/launcher.hpp>
#include <catune/tuner/progress.hpp>

namespace catune::tuner {

/// A quick calibration has fewer sizes, teams and repetitions.
enum class Pace { quick, thorough };

/// With `ranks` 0 it probes every core of this computer or allocation, two nodes of a cluster that it has
/// none of yet, and up to 256 cores of a simulated one.
model::Machine calibrate(Launcher& launcher, Index ranks, Progress& progress, Pace pace = Pace::thorough);

}  // namespace catune::tuner
