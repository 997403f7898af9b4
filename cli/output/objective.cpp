#include <catune/cli/output/objective.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace catune::cli {
namespace {

const Answer& winner_of(const SplitAnswers& splits) { return splits.answers[splits.best]; }
bool has_failed(const Answer& answer) { return !answer.forecast.candidates.front().failure.empty(); }

}  // namespace

std::string objective_of(const ProblemOptions& given, std::size_t counts) {
  return given.objective.empty() && !given.nodes.empty() && counts > 1 ? "time" : given.objective;
}

double node_hours(const Answer& answer) {
  return leading_time(answer).first * static_cast<double>(results::nodes_of(answer.where)) / 3600;
}

std::size_t best_count(const std::vector<SplitAnswers>& counts, const std::string& objective) {
  constexpr double tie = 1.02;
  const auto cost = [&](const SplitAnswers& each) {
    const Answer& best = winner_of(each);
    return has_failed(best) ? HUGE_VAL : objective == "time" ? leading_time(best).first : node_hours(best);
  };
  const double least = cost(*std::ranges::min_element(counts, {}, cost));
  const auto standing = [&](const SplitAnswers& each) {
    return std::tuple(cost(each) > tie * least, results::nodes_of(winner_of(each).where), cost(each));
  };
  return std::ranges::min_element(counts, {}, standing) - counts.begin();
}

std::string objective_text(const std::vector<SplitAnswers>& counts, const std::string& objective) {
  if (objective.empty()) return "";
  std::vector<Row> rows{{"layout", "configuration", "source", "nodes", "time", "node-hours"}};
  for (const SplitAnswers& each : counts) {
    const Answer& best = winner_of(each);
    const auto [seconds, source] = leading_time(best);
    if (has_failed(best)) continue;
    rows.push_back({results::layout_label(best.where),
                    best.tunable->label(best.forecast.candidates.front().config),
                    std::string(name_of(source)), fmt::to_string(results::nodes_of(best.where)),
                    model::format_seconds(seconds), fmt::format("{:.3g}", node_hours(best))});
  }
  if (rows.size() == 1) return "";
  const Answer& best = winner_of(counts[best_count(counts, objective)]);
  return fmt::format("\n{}\nleast {}: {} ({}), with {}\n", columns(rows, 3), objective,
                     counted(results::nodes_of(best.where), "node"), results::layout_label(best.where),
                     best.tunable->label(best.forecast.candidates.front().config));
}

}  // namespace catune::cli
