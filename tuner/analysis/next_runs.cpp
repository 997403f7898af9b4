#include <catune/tuner/analysis/next_runs.hpp>

#include <algorithm>
#include <cmath>
#include <map>

namespace catune::tuner {

std::vector<results::AdvisedRun> next_runs(const program::CaseLaws& laws,
                                           std::span<const results::ScaledCase> asked) {
  constexpr std::size_t most_advised = 3;
  constexpr double run_variance = 0.03 * 0.03;
  // A run that removes less than this share is not worth the trouble, however cheap.
  constexpr double least_narrowing = 0.15;
  const laws::Ensemble* ensemble = laws.of({}, asked.front().where);
  if (ensemble == nullptr) return {};
  std::vector<laws::Point> targets;
  std::map<laws::Point, double> candidates;  // with their node-hours
  double variance = 0;
  for (const results::ScaledCase& each : asked) {
    results::Case where = each.where;
    where.ranks_per_node = laws.ranks_per_node(where.ranks);
    const laws::Point point = laws.point_of(where);
    if (laws.has_run(where) || !ensemble->reaches(point)) continue;
    targets.push_back(point);
    variance += ensemble->covariance(point, point);
    candidates[point] = each.node_hours();
    for (const results::Trial& run : laws.runs()) {
      laws::Point other = laws.point_of(run.where);
      other[0] = point[0];
      if (ensemble->reaches(other) && !laws.has_run(laws.case_at(other)))
        candidates[other] = each.node_hours() * ensemble->at(other).value / ensemble->at(point).value;
    }
  }

  std::vector<results::AdvisedRun> all;
  for (const auto& [point, hours] : candidates) {
    double removed = 0;
    for (const laws::Point& target : targets) removed += std::pow(ensemble->covariance(point, target), 2);
    removed /= ensemble->covariance(point, point) + run_variance;

    if (removed > least_narrowing * variance) all.push_back({laws.case_at(point), hours, removed / variance});
  }
  std::ranges::stable_sort(all, std::greater{},
                           [](const results::AdvisedRun& each) { return each.narrowing / each.node_hours; });
  all.resize(std::min(all.size(), most_advised));
  return all;
}

}  // namespace catune::tuner
