// What Slurm can be asked, and a template could not say.
#pragma once

#include <catune/tuner/batch/scheduler.hpp>

namespace catune::tuner {

/// Those of the allocation, or else those that a job with these options could get. Of nodes that differ, the
/// least counts. Throws UsageError if there are none.
Nodes slurm_nodes(const BatchOptions& options, bool allocated);

/// By variables, so that options and what the user has set come first.
void suit_srun(Command& command);

}  // namespace catune::tuner
