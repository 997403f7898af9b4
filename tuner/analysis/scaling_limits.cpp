#include <catune/tuner/analysis/scaling_limits.hpp>

#include <algorithm>
#include <numeric>

#include <catune/results/tables/labels.hpp>

namespace catune::tuner {

using program::Figure;

bool has_sizes_per_rank(const model::Settings& problem) {
  return std::ranges::any_of(problem, [](const model::Settings::Entry& entry) {
    return std::ranges::any_of(
        std::array{"per_rank", "per_process", "per_core", "per_node", "per_task"},
        [&](const char* end) { return results::lower_case(entry.first).ends_with(end); });
  });
}

std::vector<Figure> time_parts(const program::LearnedModel& learned) {
  std::vector<Figure> parts = learned.laws().figures();
  std::erase_if(parts, [&](const Figure& each) {
    return each.kind != Figure::Kind::region || learned.laws().of(each, learned.here()) == nullptr;
  });
  if (!parts.empty()) return parts;
  for (const model::program::Phase& phase : std::span(model::program::phases).subspan(1))
    parts.push_back({Figure::Kind::phase, std::string(phase.name)});
  return parts;
}

std::vector<double> predicted_parts(const program::LearnedModel& learned, std::span<const Figure> parts,
                                    const results::Case& where, const model::Prediction& predicted) {
  const results::Candidate as_run{.measured = model::Measurement{predicted.seconds}};
  std::vector<double> all;
  for (const Figure& part : parts) {
    const laws::Ensemble* law = part.kind == Figure::Kind::region ? learned.laws().of(part, where) : nullptr;
    all.push_back(law != nullptr
                      ? std::min(law->at(learned.laws().point_of(where)).value, predicted.seconds.total)
                      : part.of(as_run));
  }
  const std::vector<Figure>& summands = learned.laws().summands();
  const double sum = std::accumulate(all.begin(), all.end(), 0.0);
  if (summands.empty() || summands.front().kind != Figure::Kind::region || sum <= 0) return all;
  for (double& seconds : all) seconds *= predicted.seconds.total / sum;
  return all;
}

std::optional<std::pair<std::size_t, double>> limiting_part(std::span<const double> base,
                                                            std::span<const double> beyond,
                                                            double perfect_share) {
  std::pair<std::size_t, double> worst{0, 0};
  for (std::size_t i = 0; i < base.size(); ++i) {
    if (const double behind = beyond[i] - perfect_share * base[i]; behind > worst.second) worst = {i, behind};
  }
  return worst.second > 0 ? std::optional(worst) : std::nullopt;
}

std::string limit_label(const program::LearnedModel& learned, const ConfiguredCase& base,
                        const ConfiguredCase& beyond) {
  constexpr double wanted_efficiency = 0.5;
  const model::Prediction first = learned.predict(base.first, base.second, true);
  const model::Prediction second = learned.predict(beyond.first, beyond.second, true);
  const double perfect_share =
      has_sizes_per_rank(base.first.problem)
          ? 1
          : static_cast<double>(base.first.ranks) / static_cast<double>(beyond.first.ranks);
  if (perfect_share * first.seconds.total >= wanted_efficiency * second.seconds.total) return "scales";
  const std::vector<Figure> parts = time_parts(learned);
  const auto worst = limiting_part(predicted_parts(learned, parts, base.first, first),
                                   predicted_parts(learned, parts, beyond.first, second), perfect_share);
  return worst ? "stopped by " + parts[worst->first].name : "stopped";
}

}  // namespace catune::tuner
