#include <catune/results/distribution.hpp>

#include <algorithm>

namespace catune::results {
namespace {

/// Shares and ratios that differ by less are equal but for rounding.
constexpr double rounding = 1e-9;

}  // namespace

void Distribution::add_case(const std::vector<double>& values) {
  if (!values.empty()) ++cases_;
  for (const double value : values) samples_.push_back({value, 1 / static_cast<double>(values.size())});
}

std::vector<Distribution::Step> Distribution::steps() const {
  std::vector<Sample> sorted = samples_;
  std::sort(sorted.begin(), sorted.end(), [](const Sample& a, const Sample& b) { return a.value < b.value; });
  std::vector<Step> all;
  double below = 0;
  for (const auto& [value, weight] : sorted) {
    if (all.empty() || all.back().value != value) all.push_back({value});
    below += weight;
    all.back().share = below / cases_;
  }
  if (!all.empty()) all.back().share = 1;
  return all;
}

std::optional<double> Distribution::quantile(double share) const {
  const std::vector<Step> all = steps();
  const auto found =
      std::find_if(all.begin(), all.end(), [&](const Step& step) { return step.share > share - rounding; });
  if (found == all.end()) return std::nullopt;
  const bool between = found->share < share + rounding && found + 1 != all.end();
  return between ? (found[0].value + found[1].value) / 2 : found->value;
}

std::optional<double> Distribution::share_at_most(double limit) const {
  if (samples_.empty()) return std::nullopt;
  double share = 0;
  for (const Step& step : steps()) {
    if (step.value < limit + rounding) share = step.share;
  }
  return share;
}

}  // namespace catune::results
