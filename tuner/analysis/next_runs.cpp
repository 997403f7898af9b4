#include <catune/tuner/analysis/next_runs.hpp>

#include <algorithm>
#include <cmath>
#include <set>

#include <catune/results/tables/ranking.hpp>

namespace catune::tuner {

std::vector<results::AdvisedRun> next_runs(const program::CaseLaws& laws,
                                           std::span<const results::Case> asked) {
  constexpr std::size_t most_advised = 3;
  constexpr double run_variance = 0.03 * 0.03;
  // A run that removes less than this share is not worth the trouble, however cheap.
  constexpr double least_narrowing = 0.15;
  const laws::Ensemble* ensemble = laws.of({}, asked.front());
  if (ensemble == nullptr) return {};
  std::vector<laws::Point> targets;
  std::set<laws::Point> candidates;
  double variance = 0;
  for (const results::Case& where : asked) {
    const laws::Point point = laws.point_of(where);
    if (laws.has_run(where) || !ensemble->reaches(point)) continue;
    targets.push_back(point);
    variance += ensemble->covariance(point, point);
    candidates.insert(point);
    for (const results::Trial& run : laws.runs()) {
      laws::Point other = laws.point_of(run.where);
      other[0] = point[0];
      if (ensemble->reaches(other) && !laws.has_run(laws.case_at(other))) candidates.insert(other);
    }
  }

  std::vector<results::AdvisedRun> all;
  for (const laws::Point& point : candidates) {
    double removed = 0;
    for (const laws::Point& target : targets) removed += std::pow(ensemble->covariance(point, target), 2);
    removed /= ensemble->covariance(point, point) + run_variance;
    const results::Case where = laws.case_at(point);
    const double hours = ensemble->at(point).value * static_cast<double>(results::nodes_of(where)) / 3600;
    if (removed > least_narrowing * variance) all.push_back({where, hours, removed / variance});
  }
  std::ranges::stable_sort(all, std::greater{},
                           [](const results::AdvisedRun& each) { return each.narrowing / each.node_hours; });
  all.resize(std::min(all.size(), most_advised));
  return all;
}

}  // namespace catune::tuner
