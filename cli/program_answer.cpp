#include <catune/cli/program_answer.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <catune/results/labels.hpp>

namespace catune::cli {
namespace {

using model::format_seconds;
using results::Candidate;
using tuner::program::Coefficient;
using tuner::program::Findings;

struct DefaultGain {
  double default_seconds = 0;
  double best_seconds = 0;
  bool is_fresh = false;  ///< both are of runs that came after the search

  double factor() const { return default_seconds / best_seconds; }
};

std::optional<DefaultGain> default_gain(const Answer& answer, const Findings& findings) {
  const std::vector<Candidate>& all = answer.forecast.candidates;
  const Candidate& best = all.front();
  const auto standard = std::ranges::find_if(
      all, [&](const Candidate& each) { return each.config == findings.default_config; });
  if (all.size() < 2 || standard == all.end()) return std::nullopt;
  const Candidate& usual = *standard;
  if (!usual.measured || !usual.failure.empty() || !best.measured) return std::nullopt;
  if (usual.confirmation && best.confirmation)
    return DefaultGain{usual.confirmation->fresh_seconds, best.confirmation->fresh_seconds, true};
  return DefaultGain{usual.measured->seconds.total, best.measured->seconds.total};
}

}  // namespace

std::string basis_label(const Findings& findings) {
  const tuner::program::FittedFormulas& formulas = findings.formulas;
  const std::string runs = fmt::format("{} run{}", formulas.runs, formulas.runs == 1 ? "" : "s");
  std::string label = formulas.runs == 0              ? "its formulas at the rates of a profile"
                      : formulas.coefficients.empty() ? "interpolating between " + runs
                                                      : "its formulas, fitted to " + runs;
  if (findings.shared_cores) label += " on shared cores";
  if (findings.outdated > 0)
    label += fmt::format(" (leaving out {} of another definition or build)", findings.outdated);
  return label;
}

std::vector<Row> without_blank_columns(std::vector<Row> rows) {
  for (std::size_t column = rows.front().size(); column-- > 1;) {
    const auto is_blank = [&](const Row& row) {
      return row[column] == "-" || row[column] == "0" || row[column] == "0 B";
    };
    if (!std::all_of(rows.begin() + 1, rows.end(), is_blank)) continue;
    for (Row& row : rows) row.erase(row.begin() + static_cast<std::ptrdiff_t>(column));
  }
  return rows;
}

std::string formulas_text(const tuner::program::FittedFormulas& formulas) {
  if (formulas.coefficients.empty()) return "";
  constexpr double widest_known = 30;
  std::vector<Row> rows{{"term", "seconds each", "90% interval"}};
  for (const Coefficient& each : formulas.coefficients) {
    const auto [low, high] = each.interval;
    rows.push_back(
        {each.term, fmt::format("{:.2e}", each.seconds),
         high > widest_known * low ? "not determined" : fmt::format("{:.1e} to {:.1e}", low, high)});
  }
  return fmt::format("\nFitted to {} run{}, from which the formulas alone are typically {:.0f}% off:\n{}",
                     formulas.runs, formulas.runs == 1 ? "" : "s", 100 * std::expm1(formulas.error),
                     columns(rows, 1));
}

std::string default_gain_text(const Answer& answer, const Findings& findings) {
  const std::optional<DefaultGain> gain = default_gain(answer, findings);
  if (!gain) return "";
  if (answer.forecast.candidates.front().config == findings.default_config)
    return "\nNothing that ran beats the default.";
  return fmt::format("\ngain over the default: {} ({} against {}, {})", results::factor_label(gain->factor()),
                     format_seconds(gain->best_seconds), format_seconds(gain->default_seconds),
                     gain->is_fresh ? "in fresh runs of both" : "in the runs that chose the winner");
}

model::Json program_json(const Answer& answer, const Findings& findings) {
  model::Json json = model::Json::object();
  if (findings.default_config) json["default"] = *findings.default_config;
  if (const std::optional<DefaultGain> gain = default_gain(answer, findings))
    json["gain_over_default"] = {{"factor", gain->factor()}, {"fresh", gain->is_fresh}};
  const tuner::program::FittedFormulas& formulas = findings.formulas;
  if (formulas.runs > 0) json["fit"] = {{"runs", formulas.runs}};
  for (const Coefficient& each : formulas.coefficients) {
    json["fit"]["coefficients"][each.term] = {{"seconds", each.seconds},
                                              {"interval", {each.interval.low, each.interval.high}}};
    json["fit"]["error"] = formulas.error;
  }
  return json;
}

}  // namespace catune::cli
