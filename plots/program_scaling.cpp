#include <catune/plots/program_scaling.hpp>

#include <cmath>
#include <functional>

#include <catune/plots/drawing/panel.hpp>
#include <catune/results/tables/labels.hpp>

namespace catune::plots {
namespace {

using results::ProgramScaling;
using results::ScaledCase;
using CaseValue = std::function<double(const ScaledCase&)>;

bool is_predicted(const ScaledCase& each) { return each.source == model::Source::predicted; }

/// The predicted line starts at the run before it.
std::vector<PanelLine> runs_and_predictions(const ProgramScaling& study, const CaseValue& value) {
  PanelLine ran{"", {ink, 7}};
  PanelLine predicted{"predicted", {ink, 6, true, 1.4}};
  for (std::size_t i = 0; i < study.cases.size(); ++i) {
    const ScaledCase& each = study.cases[i];
    const Point point{static_cast<double>(each.where.ranks), value(each)};
    if (!is_predicted(each)) ran.name = name_of(each.source);
    if (!is_predicted(each)) ran.points.push_back(point);
    if (is_predicted(each) || (i + 1 < study.cases.size() && is_predicted(study.cases[i + 1])))
      predicted.points.push_back(point);
  }
  std::vector<PanelLine> lines{predicted, ran};
  std::erase_if(lines, [](const PanelLine& line) { return line.points.empty(); });
  return lines;
}

Panel time_panel(const ProgramScaling& study, const TimeUnit& unit) {
  Panel panel{
      fmt::format("time ({})", unit.name), Panel::Scale::decades,
      runs_and_predictions(study, [&](const ScaledCase& each) { return each.seconds * unit.per_second; })};
  for (const ScaledCase& each : study.cases) {
    const auto ranks = static_cast<double>(each.where.ranks);
    if (!is_predicted(each)) continue;
    panel.lines.insert(panel.lines.begin(), {"90% interval",
                                             {blend(faint_ink, white, 0.55), 0, false, 4},
                                             {{ranks, each.interval.low * unit.per_second},
                                              {ranks, each.interval.high * unit.per_second}}});
  }
  return panel;
}

/// The parts that ever take a twentieth of the time, as far as there are colours.
Panel parts_panel(const ProgramScaling& study) {
  constexpr double least_share = 0.05;
  std::vector<std::pair<double, PanelLine>> lines;
  for (std::size_t i = 0; i < study.parts.size(); ++i) {
    auto& [most, line] = lines.emplace_back(0, PanelLine{study.parts[i]});
    for (const ScaledCase& each : study.cases) {
      line.points.push_back({static_cast<double>(each.where.ranks), each.parts[i] / each.seconds});
      most = std::max(most, line.points.back().y);
    }
  }
  std::ranges::stable_sort(lines, std::greater{}, [](const auto& each) { return each.first; });
  Panel panel{"share of the time", Panel::Scale::from_zero};
  for (auto& [most, line] : lines) {
    const std::size_t place = panel.lines.size();
    if (most < least_share || place + 1 == distinct_colours.size()) break;
    line.style = {distinct_colours.at(place), distinct_markers.at(place + 1)};
    panel.lines.push_back(std::move(line));
  }
  return panel;
}

std::string scaling_csv(const ProgramScaling& study) {
  std::string csv = "ranks,source,config,seconds,low_seconds,high_seconds,efficiency,node_hours";
  for (const std::string& part : study.parts) csv += ',' + results::csv_field(part);
  for (const ScaledCase& each : study.cases) {
    csv += fmt::format("\n{},{},{},{},{},{},{},{}", each.where.ranks, name_of(each.source),
                       results::csv_field(to_string(each.config)), each.seconds, each.interval.low,
                       each.interval.high, each.efficiency, each.node_hours());
    for (const double seconds : each.parts) csv += fmt::format(",{}", seconds);
  }
  return csv + '\n';
}

}  // namespace

Figure scaling_figure(const ProgramScaling& study) {
  const TimeUnit unit = time_unit(std::ranges::max(study.cases, {}, &ScaledCase::seconds).seconds);
  std::vector<Panel> panels{
      time_panel(study, unit),
      {study.is_weak ? "weak efficiency" : "efficiency", Panel::Scale::from_zero,
       runs_and_predictions(study, &ScaledCase::efficiency)},
      {"node-hours", Panel::Scale::decades, runs_and_predictions(study, &ScaledCase::node_hours)}};
  std::vector<PanelLine> legend = panels[1].lines;
  if (panels[0].lines.size() > legend.size()) legend.push_back(panels[0].lines.front());
  if (const Panel parts = parts_panel(study); !parts.lines.empty()) {
    panels.push_back(parts);
    legend.insert(legend.end(), parts.lines.begin(), parts.lines.end());
  }
  const auto marked = static_cast<double>(study.cases[study.last_efficient].where.ranks);
  legend.push_back({fmt::format("last with efficiency {:g}: {:.0f} ranks", study.wanted_efficiency, marked),
                    {.colour = faint_ink, .thickness = 1.2}});

  const results::Case& first = study.cases.front().where;
  Figure figure(panels_width(panels.size()), results::problem_label(first),
                fmt::format("predicted by {}{}", study.basis,
                            study.laws.empty() ? "" : ": total = " + study.laws[0].text));
  const double top = draw_line_legend(figure, legend, {12, figure.heading_end() + 16});
  constexpr double margin = 1.25;
  const LogAxis ranks{static_cast<double>(first.ranks) / margin,
                      static_cast<double>(study.cases.back().where.ranks) * margin, true};
  draw_panels(figure, panels, top + 4, ranks, marked, faint_ink);
  figure.csv = scaling_csv(study);
  return figure;
}

}  // namespace catune::plots
