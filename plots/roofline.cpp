#include <catune/plots/roofline.hpp>

#include <algorithm>

#include <catune/plots/drawing/chart.hpp>

namespace catune::plots {

Figure roofline_figure(const Roofline& roofline) {
  constexpr double giga = 1e9;
  const auto& [peak, cache, memory] = roofline.roofs;
  double least = peak / std::max(cache, memory);
  double most = peak / std::min(cache, memory);
  for (const model::RooflinePoint& point : roofline.points) {
    least = std::min(least, point.intensity());
    most = std::max(most, point.intensity());
  }
  // In SVG, gnuplot gives successive lines of one colour the dashes of the first.
  const auto roof = [&, top = peak](std::string name, double bandwidth, bool dashed) {
    return Trace{
        std::move(name),
        {.colour = dashed ? faint_ink : ink, .dashed = dashed},
        {},
        {{least / 4, least / 4 * bandwidth / giga}, {top / bandwidth, top / giga}, {4 * most, top / giga}}};
  };
  Chart chart{roofline.title,
              "predicted from the calibrated rates, for one rank",
              "flops a byte",
              "GFlop/s",
              "",
              {roof("roof from cache", cache, true), roof("roof from memory", memory, false)}};
  for (std::size_t i = 0; i < roofline.points.size(); ++i) {
    const model::RooflinePoint& point = roofline.points[i];
    chart.traces.push_back({point.kernel,
                            {.colour = distinct_colours[i % distinct_colours.size()],
                             .marker = distinct_markers[i % distinct_markers.size()],
                             .marker_size = 1},
                            {{point.intensity(), point.rate() / giga}}});
  }
  return chart_figure(chart);
}

}  // namespace catune::plots
