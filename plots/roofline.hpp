// A winner's local kernels under the roofs of its machine.
#pragma once

#include <catune/model/pricing/roofline.hpp>
#include <catune/plots/drawing/figure.hpp>

namespace catune::plots {

struct Roofline {
  std::string title;
  model::Roofs roofs;
  std::vector<model::RooflinePoint> points;  ///< at least one
};

Figure roofline_figure(const Roofline& roofline);

}  // namespace catune::plots
