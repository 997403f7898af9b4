#include <catune/cli/output/findings.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include <catune/results/tables/labels.hpp>

namespace catune::cli {
namespace {

using model::format_seconds;
using results::Candidate;
using tuner::CaseFindings;
using tuner::Coefficient;

struct DefaultGain {
  double default_seconds = 0;
  double best_seconds = 0;
  bool is_fresh = false;  ///< both are of runs that came after the search

  double factor() const { return default_seconds / best_seconds; }
};

std::optional<DefaultGain> default_gain(const Answer& answer) {
  const std::vector<Candidate>& all = answer.forecast.candidates;
  const Candidate& best = all.front();
  const auto standard = std::ranges::find_if(
      all, [&](const Candidate& each) { return each.config == answer.findings.default_config; });
  if (all.size() < 2 || standard == all.end()) return std::nullopt;
  const Candidate& usual = *standard;
  if (!usual.measured || !usual.failure.empty() || !best.measured) return std::nullopt;
  if (usual.confirmation && best.confirmation)
    return DefaultGain{usual.confirmation->fresh_seconds, best.confirmation->fresh_seconds, true};
  return DefaultGain{usual.measured->seconds.total, best.measured->seconds.total};
}

/// "c=2; c=4; c=8; and 3 more"
std::string rivals_label(const std::vector<model::Settings>& rivals) {
  constexpr std::size_t most_named = 3;
  std::string text;
  for (const model::Settings& config : std::span(rivals).first(std::min(rivals.size(), most_named)))
    text += (text.empty() ? "" : "; ") + results::config_label(config);
  return rivals.size() > most_named ? fmt::format("{}; and {} more", text, rivals.size() - most_named) : text;
}

std::string undecided_text(const Candidate& best, const std::vector<model::Settings>& rivals,
                           const CaseFindings& findings) {
  constexpr Index least_advised = 5;
  const Index repetitions = best.measured ? best.measured->repetitions : 1;
  return fmt::format(
      "\ntoo noisy to decide: runs of one configuration differ by up to {}, so it cannot be told from {}"
      "\nTune again with --repetitions {}, or on a quieter machine.",
      results::factor_label(findings.noise.spread), rivals_label(rivals),
      std::max(least_advised, 3 * repetitions));
}

/// Without the mark of a pooled split's keys.
std::string shown_key(const std::string& key) { return key.substr(key.starts_with('=') ? 1 : 0); }

std::string shell_quoted(const std::string& word) {
  constexpr std::string_view special = " \t\n\r'\"\\$`*?[]{}()<>|&;#~!";
  if (!word.empty() && word.find_first_of(special) == std::string::npos) return word;
  std::string text = "'";
  for (const char letter : word) text += letter == '\'' ? "'\\''" : std::string(1, letter);
  return text + '\'';
}

std::string command_text(const tuner::Invocation& invocation) {
  if (invocation.command.words.empty()) return "";
  std::vector<std::string> words;
  for (const auto& [name, value] : invocation.command.environment)
    words.push_back(name + '=' + shell_quoted(value));
  for (const std::string& word : invocation.command.words) words.push_back(shell_quoted(word));
  return fmt::format("Its command, {}:\n  {}\n",
                     invocation.starts_ranks ? "which starts its own ranks" : "on each rank",
                     fmt::join(words, " "));
}

std::string terms_text(const tuner::Invocation& invocation, const tuner::FittedFormulas& formulas) {
  if (!invocation.plan.empty())
    return fmt::format("\nThe plan of rank 0, in outline:\n{}{}", shortened(invocation.plan, 12),
                       formulas_text(formulas));
  if (invocation.terms.empty()) return "";
  std::vector<Row> rows{{"term", "formula", "amount", "time"}};
  for (const auto& [name, formula, amount] : invocation.terms) {
    const std::vector<Coefficient>& fitted = formulas.coefficients;
    rows.push_back({name, results::one_line(formula), model::format_count(amount),
                    fitted.empty() ? "-" : format_seconds(amount * fitted[rows.size() - 1].seconds)});
  }
  return fmt::format("\nIts costs:\n{}{}", columns(without_blank_columns(rows), 2), formulas_text(formulas));
}

/// The first few, and the default.
std::string rivals_text(const Answer& answer, const results::Ranking& runs) {
  constexpr std::ptrdiff_t most_rivals = 5;
  const std::vector<Candidate>& all = answer.forecast.candidates;
  std::vector<Row> rows{
      {"configuration", "predicted", "behind", "90% interval",
       std::string(runs.where.source == model::Source::predicted ? "replayed" : name_of(runs.where.source))}};
  for (const Candidate& each : all) {
    const bool is_default = each.config == answer.findings.default_config;
    if (&each - all.data() >= most_rivals && !is_default) continue;
    const auto run = std::ranges::find(runs.candidates, each.config, &Candidate::config);
    const Candidate outcome = run == runs.candidates.end() ? Candidate{} : *run;
    const model::Prediction& predicted = each.predicted;
    rows.push_back({results::config_label(each.config) + (is_default ? " (default)" : ""),
                    format_seconds(predicted.seconds.total),
                    &each == all.data() ? "-"
                                        : results::slowdown_label(predicted.seconds.total,
                                                                  all.front().predicted.seconds.total),
                    fmt::format("{} to {}", format_seconds(predicted.interval.low),
                                format_seconds(predicted.interval.high)),
                    !outcome.failure.empty() ? "failed"
                    : outcome.measured       ? format_seconds(outcome.measured->seconds.total)
                                             : "-"});
  }
  return fmt::format("\nAmong {}:\n{}", counted(std::ssize(all), "configuration"),
                     columns(without_blank_columns(rows), 1));
}

}  // namespace

std::string shortened(const std::string& plan, int lines_each) {
  const auto lines = std::count(plan.begin(), plan.end(), '\n');
  if (lines <= 3 * lines_each) return plan;
  std::size_t head = 0;
  std::size_t tail = plan.size() - 1;
  for (int line = 0; line < lines_each; ++line) {
    head = plan.find('\n', head) + 1;
    tail = plan.rfind('\n', tail - 1);
  }
  return fmt::format("{}-- {} more lines --{}", plan.substr(0, head), lines - 2 * lines_each,
                     plan.substr(tail));
}

std::string noise_text(const CaseFindings& findings) {
  constexpr double slight_spread = 1.2;
  if (findings.formulas.runs == 0) return "";
  if (findings.noise.repeated == 0)
    return "No configuration has run twice, so the noise is unknown, and intervals take it to be 2%.\n";
  if (findings.noise.spread < slight_spread) return "";
  return fmt::format("Runs of one configuration differ by up to {}, and intervals allow for that.\n",
                     results::factor_label(findings.noise.spread));
}

std::string formulas_text(const tuner::FittedFormulas& formulas) {
  if (formulas.coefficients.empty()) return "";
  constexpr double widest_known = 30;
  std::vector<Row> rows{{"term", "seconds each", "90% interval"}};
  for (const Coefficient& each : formulas.coefficients) {
    const auto [low, high] = each.interval;
    rows.push_back(
        {each.term, fmt::format("{:.2e}", each.seconds),
         high > widest_known * low ? "not determined" : fmt::format("{:.1e} to {:.1e}", low, high)});
  }
  return fmt::format("\nFitted to {}, from which the formulas alone are typically {:.0f}% off:\n{}",
                     counted(formulas.runs, "run"), 100 * std::expm1(formulas.error), columns(rows, 1));
}

std::string search_text(const CaseFindings& findings) {
  std::vector<std::string> shares;
  shares.reserve(findings.importances.size());
  for (const tuner::Importance& each : findings.importances)
    shares.push_back(fmt::format("{} {:.0f}%", shown_key(each.key), 100 * each.share));
  std::string text;
  if (!shares.empty())
    text = fmt::format("what matters, as predicted shares of the variance: {}\n", fmt::join(shares, ", "));
  const auto [gain, converged] = findings.end;
  if (!gain) return text;
  return text + fmt::format("{}: another trial is expected to save {:.1f}%\n",
                            converged ? "stopped early" : "out of trials or time", 100 * *gain);
}

std::string default_gain_text(const Answer& answer) {
  const CaseFindings& findings = answer.findings;
  const Candidate& best = answer.forecast.candidates.front();
  const std::vector<model::Settings> rivals = undecided_rivals(answer.forecast.candidates, findings.noise);
  std::string doubt = rivals.empty() ? "" : undecided_text(best, rivals, findings);
  const std::optional<DefaultGain> gain = default_gain(answer);
  const auto is_default = [&](const model::Settings& config) { return config == findings.default_config; };
  if (!gain || std::ranges::any_of(rivals, is_default)) return doubt;
  if (is_default(best.config)) return rivals.empty() ? "\nNothing that ran beats the default." : doubt;
  return fmt::format("\ngain over the default: {} ({} against {}, {}){}",
                     results::factor_label(gain->factor()), format_seconds(gain->best_seconds),
                     format_seconds(gain->default_seconds),
                     gain->is_fresh ? "in fresh runs of both" : "in the runs that chose the winner", doubt);
}

std::string losers_text(const Answer& answer, const std::vector<Candidate>& ran) {
  std::string text;
  if (ran.empty() || !ran[0].measured) return text;
  const model::Measurement best = ran[0].measured.value_or(model::Measurement{});
  const auto tied = static_cast<std::size_t>(results::tied(ran));
  for (std::size_t i = tied; i < ran.size() && !answer.tunable->has_plans(); ++i) {
    const Candidate& each = ran[i];
    if (!each.measured || (i > tied && each.config != answer.findings.default_config)) continue;
    if (const std::string why = results::why_slower(*each.measured, best); !why.empty())
      text += fmt::format("\n{} loses: {}", results::config_label(each.config), why);
  }
  return text;
}

void add_findings(model::Json& json, const Answer& answer) {
  const CaseFindings& findings = answer.findings;
  if (findings.noise.repeated > 0)
    json["run_noise"] = {{"deviation", findings.noise.deviation}, {"spread", findings.noise.spread}};
  for (const model::Settings& rival : undecided_rivals(answer.forecast.candidates, findings.noise))
    json["too_noisy_to_decide"].push_back(rival);
  if (findings.end.next_gain)
    json["search"] = {{"stopped_early", findings.end.converged}, {"next_gain", *findings.end.next_gain}};
  for (const tuner::Importance& each : findings.importances)
    json["importance"][shown_key(each.key)] = each.share;
  if (findings.default_config) json["default"] = *findings.default_config;
  if (const std::optional<DefaultGain> gain = default_gain(answer))
    json["gain_over_default"] = {{"factor", gain->factor()}, {"fresh", gain->is_fresh}};
  const tuner::FittedFormulas& formulas = findings.formulas;
  if (formulas.runs > 0) json["fit"] = {{"runs", formulas.runs}};
  for (const Coefficient& each : formulas.coefficients) {
    json["fit"]["coefficients"][each.term] = {{"seconds", each.seconds},
                                              {"interval", {each.interval.low, each.interval.high}}};
    json["fit"]["error"] = formulas.error;
  }
}

std::string learned_model_text(const Answer& answer, const results::Ranking& runs) {
  const model::Settings& best = answer.forecast.candidates.front().config;
  const tuner::Invocation invocation = answer.tunable->invocation(runs.where, best);
  std::vector<Candidate> ran = runs.candidates;
  results::sort_candidates(ran);
  std::string why = losers_text(answer, ran);
  if (!why.empty())
    why = fmt::format("\nAgainst {}, the fastest that ran:{}\n", results::config_label(ran[0].config), why);
  return fmt::format("{}\nbest: {}, predicted by {}\n\n{}{}{}{}{}", heading(answer.where),
                     label(answer.tunable->kernel, best), results::one_line(answer.findings.basis),
                     command_text(invocation), terms_text(invocation, answer.findings.formulas),
                     rivals_text(answer, runs), why, noise_text(answer.findings));
}

}  // namespace catune::cli
