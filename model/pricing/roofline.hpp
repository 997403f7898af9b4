// Places the local work of a plan on the roofline of a machine (Williams, Waterman and Patterson 2009).
#pragma once

#include <catune/model/machine/machine.hpp>
#include <catune/model/plan/schedule.hpp>

namespace catune::model {

/// The two roofs of one rank.
struct Roofs {
  double flops_per_second =
      0;  ///< the best that calibration has timed, of the dense product and these kernels
  double cache_bytes_per_second = 0;
  double memory_bytes_per_second = 0;
};

/// All of a rank's calls of one local kernel.
struct RooflinePoint {
  std::string kernel;
  double flops = 0;
  double bytes = 0;          ///< of the blocks of each call, once
  double seconds = 0;        ///< as predicted
  double least_seconds = 0;  ///< under the roofs
  bool is_bound_by_bytes = false;

  double intensity() const { return flops / bytes; }
  double rate() const { return flops / seconds; }
};

struct Roofline {
  Roofs roofs;
  std::vector<RooflinePoint> points;  ///< of the kernels that have flops and bytes, the longest first
};

/// `plan` is of a schedule of that detail.
Roofline roofline(const Schedule& schedule, const Plan& plan, Detail detail, const Machine& machine);

}  // namespace catune::model
