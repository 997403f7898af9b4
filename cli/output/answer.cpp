#include <catune/cli/output/answer.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include <catune/cli/output/findings.hpp>
#include <catune/results/tables/labels.hpp>

namespace catune::cli {
namespace {

using model::format_count;
using model::format_seconds;
using results::Candidate;

const Row cost_names{"total", "compute", "shift", "collective", "idle", "messages", "words", "memory"};

Row joined(Row row, const Row& more) {
  row.insert(row.end(), more.begin(), more.end());
  return row;
}

Row cost_cells(const model::Seconds& seconds, const model::Counts& counts) {
  return joined(phase_cells({}, seconds), {format_count(counts.messages), format_count(counts.words),
                                           model::format_bytes(counts.memory_bytes)});
}

/// Marks the counts in a table of runs that come from formulas, and drops the columns that have no figure.
std::vector<Row> with_formula_counts(std::vector<Row> rows, const Candidate& first) {
  const bool are_measured = first.measured && results::was_recorded(*first.measured);
  for (std::string& name : rows.front()) {
    const bool is_formula = are_measured ? name == "memory" && first.measured->counts.memory_bytes !=
                                                                   first.measured->peak_resident_bytes
                                         : name == "messages" || name == "words" || name == "memory";
    if (is_formula) name += " (formula)";
  }
  return rows.size() > 1 ? without_blank_columns(rows) : std::vector<Row>{};
}

std::string ruled_out_text(const tuner::Tunable& tunable, const std::vector<Candidate>& ruled_out) {
  if (ruled_out.empty()) return "";
  const Candidate& first = ruled_out.front();
  const std::string others =
      ruled_out.size() > 1 ? fmt::format("; {} more do not fit", ruled_out.size() - 1) : "";
  return fmt::format("ruled out: {} {}{}\n", tunable.label(first.config), first.failure, others);
}

/// Empty unless communication has several purposes.
std::string sub_phases_text(const model::Seconds& seconds) {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < model::purpose_names.size(); ++i) {
    if (seconds.by_purpose[i] > 0)
      parts.push_back(fmt::format("{} {}", model::purpose_names[i], format_seconds(seconds.by_purpose[i])));
  }
  return parts.size() > 1 ? fmt::format("\ncommunication: {}", fmt::join(parts, ", ")) : "";
}

std::string setup_text(const model::Seconds& seconds) {
  return seconds.setup > 0
             ? fmt::format("\nsetup, once and not in the total: {}", format_seconds(seconds.setup))
             : "";
}

std::string tie_text(const tuner::Tunable& tunable, const std::vector<Candidate>& all) {
  constexpr Index most_named = 4;
  const std::span<const Candidate> tie = std::span(all).first(results::tied(all));
  if (tie.size() < 2) return "";
  std::vector<std::string> names;
  for (const Candidate& each : tie.subspan(1)) names.push_back(tunable.label(each.config));
  if (std::ssize(names) > most_named) {
    names[most_named - 1] = fmt::format("and {} more", std::ssize(names) - most_named + 1);
    names.resize(most_named);
  }
  const auto memory = [](const Candidate& each) {
    return each.measured ? each.measured->counts.memory_bytes : 0;
  };
  const bool leaner = memory(tie.front()) < memory(*std::ranges::max_element(tie, {}, memory));
  return fmt::format("\ntie: it cannot be told from {}{}", fmt::join(names, "; "),
                     leaner ? "; less memory wins" : "");
}

std::string confirmations_text(const tuner::Tunable& tunable, const std::vector<Candidate>& all) {
  std::string text;
  for (const Candidate& each : all) {
    if (!each.confirmation) continue;
    const auto [first, fresh, agrees] = *each.confirmation;
    if (!agrees) {
      text += fmt::format("\na fresh run of {} disagreed: {} after {}, and the fresh one counts",
                          tunable.label(each.config), format_seconds(fresh), format_seconds(first));
    } else if (&each == &all.front()) {
      text += fmt::format("\nconfirmed by a fresh run: {}", format_seconds(fresh));
    }
  }
  return text;
}

std::string verdict(const Answer& answer) {
  const tuner::Tunable& tunable = *answer.tunable;
  const results::Ranking ranking{answer.where, answer.forecast.candidates};
  const Candidate* won = winner(ranking);
  if (won == nullptr || !won->measured) return "";
  const model::Measurement& measured = *won->measured;
  const bool contested = ranking.candidates.size() > 1;
  std::string text = fmt::format("{}{}, {} {}", contested ? "best: " : "", tunable.label(won->config),
                                 format_seconds(measured.seconds.total), name_of(measured.source));
  if (measured.repetitions > 1) {
    text += fmt::format(" (median of {}, {} to {})", measured.repetitions,
                        format_seconds(measured.interval.low), format_seconds(measured.interval.high));
  }
  text += tie_text(tunable, ranking.candidates) + confirmations_text(tunable, ranking.candidates);
  text += default_gain_text(answer) + losers_text(answer, ranking.candidates);
  if (const std::optional<results::Gain> gain = replication_gain(answer); gain && won->replication > 1) {
    text += fmt::format("\ngain over c = 1: {}{}", results::gain_label(gain),
                        gain->source == model::Source::predicted ? " (c = 1 was not run)" : "");
  }
  text += sub_phases_text(measured.seconds) + setup_text(measured.seconds);
  text += result_text(won->result) + details_text(won->predicted.details);
  if (measured.timed_share > 0 && measured.source != model::Source::skeleton)
    text += "\nA few iterations were timed, and scaled to those that are expected; --whole times them all.";
  if (measured.source == model::Source::oversubscribed)
    text += "\nThe ranks shared cores, so these times go into no table.";
  if (measured.source == model::Source::predicted)
    text += "\nEach was recorded on this computer, and replayed on that machine's profile.";
  if (measured.source == model::Source::skeleton || tunable.kernel.is_written())
    text += "\nA skeleton's compute time is modelled.";
  return text + '\n';
}

std::string split_label(const results::Case& where) {
  return counted(where.ranks, "rank") + " x " + counted(where.threads, "thread");
}

}  // namespace

const char* inexact_counts_label(const model::Kernel& kernel) {
  return kernel.is_written() ? ", from a sample of ranks and rounds" : ", from expected block sizes";
}

std::optional<results::Gain> replication_gain(const Answer& answer) {
  const std::vector<Candidate>& all = answer.forecast.candidates;
  const std::optional<results::Gain> gain = results::gain_over_c1({answer.where, all});
  const bool is_measured = gain && gain->source != model::Source::predicted && all.front().replication > 1;
  return is_measured || answer.tunable->has_plans() ? gain : std::nullopt;
}

std::pair<double, model::Source> leading_time(const Answer& answer) {
  const Candidate& first = answer.forecast.candidates.front();
  if (first.measured && first.failure.empty()) return {first.measured->seconds.total, first.measured->source};
  return {first.predicted.seconds.total, model::Source::predicted};
}

bool is_assumed(const SplitAnswers& splits, const Answer& answer) {
  return splits.profile_threads > 0 && splits.profile_threads != answer.where.threads;
}

results::Case tersely(results::Case where) {
  for (const model::Kernel& kernel : model::kernels()) {
    if (kernel.name == where.kernel) where.problem = without_defaults(kernel.keys, where.problem);
  }
  return where;
}

results::Ranking tersely(results::Ranking ranking) {
  ranking.where = tersely(ranking.where);
  for (const model::Kernel& kernel : model::kernels()) {
    if (kernel.name != ranking.where.kernel) continue;
    if (ranking.candidates.empty()) break;
    // A key that the winner changes stays in all, so that they can be told from it.
    const model::Settings changed = without_defaults(kernel.keys, ranking.candidates.front().config);
    std::vector<model::Key> keys = kernel.keys;
    std::erase_if(keys, [&](const model::Key& key) { return changed.has(key.name); });
    for (Candidate& each : ranking.candidates) each.config = without_defaults(keys, each.config);
  }
  return ranking;
}

std::vector<results::Ranking> tersely(std::vector<results::Ranking> rankings) {
  for (results::Ranking& ranking : rankings) ranking = tersely(std::move(ranking));
  return rankings;
}

Row phase_cells(Row row, const model::Seconds& seconds) {
  for (const double phase : {seconds.total, seconds.compute, seconds.shift, seconds.collective, seconds.idle})
    row.push_back(phase > 1e-9 * seconds.total ? format_seconds(phase) : "-");
  return row;
}

std::string heading(const results::Case& where) {
  return results::one_line(fmt::format("{} on {}, {}", results::problem_label(tersely(where)), where.machine,
                                       results::layout_label(where)));
}

std::string bound_text(const model::LowerBound& bound) {
  if (bound.caveat.empty()) return "";
  return fmt::format("lower bound: messages {}, words {} ({})\n",
                     format_count(std::ceil(bound.traffic.messages * (1 - 1e-12))),
                     format_count(bound.traffic.words), bound.caveat);
}

std::string prediction_text(const Answer& answer, const tuner::Predictor& predictor, Index top) {
  const tuner::Tunable& tunable = *answer.tunable;
  const std::vector<Candidate>& all = answer.forecast.candidates;
  const Index shown = top == 0 ? std::ssize(all) : std::min(top, std::ssize(all));
  std::vector<Row> rows{joined({"configuration"}, cost_names)};
  for (const Candidate& each : std::span(all).first(shown)) {
    rows.push_back(
        joined({tunable.label(each.config)}, cost_cells(each.predicted.seconds, each.predicted.counts)));
  }
  if (!tunable.has_plans()) rows = without_blank_columns(rows);
  std::string text = fmt::format("{}\npredicted by {}, {} first\n\n{}", heading(answer.where),
                                 results::one_line(answer.findings.basis), predictor.aim(), columns(rows, 1));
  if (shown < std::ssize(all))
    text += fmt::format("  and {} more; --top 0 shows all\n", std::ssize(all) - shown);

  const model::Prediction& best = all.front().predicted;
  text += fmt::format("\nbest: {}", tunable.label(all.front().config));
  if (!predictor.textbook) {
    text +=
        fmt::format(", {} to {}{}{}", format_seconds(best.interval.low), format_seconds(best.interval.high),
                    best.extrapolated ? ", beyond what was probed" : "",
                    best.exact_counts || !tunable.has_plans() ? "" : inexact_counts_label(tunable.kernel));
  }
  if (answer.allocations) {
    text += fmt::format("\non other hosts that a job may get: {} to {}",
                        format_seconds(answer.allocations->low), format_seconds(answer.allocations->high));
  }
  return text + setup_text(best.seconds) + details_text(best.details) + '\n' +
         bound_text(answer.forecast.bound) + ruled_out_text(tunable, answer.forecast.ruled_out) +
         noise_text(answer.findings) + formulas_text(answer.findings.formulas);
}

std::string trials_text(const Answer& answer) {
  const tuner::Tunable& tunable = *answer.tunable;
  const std::vector<Candidate>& all = answer.forecast.candidates;
  std::vector<Row> rows{joined({"configuration", "source"}, cost_names)};
  std::string failures;
  bool has_baseline = false;
  for (const Candidate& each : all) {
    const bool baseline = each.replication == 1 && !std::exchange(has_baseline, true);
    std::string name = tunable.label(each.config);
    if (each.config == answer.findings.default_config) name += " (default)";
    if (each.measured && each.measured->cut_off) {
      failures += fmt::format("cut off: {}: too slow to win, after {}\n", name,
                              counted(each.measured->repetitions, "repetition"));
    }
    if (!each.failure.empty())
      failures += fmt::format("failed: {}: {}\n", name, results::one_line(each.failure));
    if (each.measured) {
      rows.push_back(joined({std::exchange(name, ""), std::string(name_of(each.measured->source))},
                            cost_cells(each.measured->seconds, each.measured->counts)));
    }
    if (tunable.has_plans() && (baseline || results::was_run(each)))
      rows.push_back(joined({name, "predicted"}, cost_cells(each.predicted.seconds, each.predicted.counts)));
  }
  const Index ran = std::count_if(all.begin(), all.end(), results::was_run);
  if (!tunable.has_plans()) rows = with_formula_counts(rows, all.front());
  return fmt::format("{}{}\n\n{}\n{}{}{}{}", heading(answer.where),
                     all.size() > 1 ? fmt::format(": ran {} of {} configurations", ran, all.size()) : "",
                     columns(rows, 2), verdict(answer), failures,
                     ruled_out_text(tunable, answer.forecast.ruled_out),
                     search_text(answer.findings) + formulas_text(answer.findings.formulas));
}

std::string splits_text(const SplitAnswers& splits) {
  const Answer& best = splits.answers[splits.best];
  const tuner::Tunable& tunable = *best.tunable;
  std::vector<Row> rows{{"split", "configuration", "source", "total"}};
  for (const Answer& answer : splits.answers) {
    const auto [seconds, source] = leading_time(answer);
    if (!answer.forecast.candidates.front().failure.empty() || (seconds == 0 && !tunable.has_plans())) {
      rows.push_back({split_label(answer.where), "-",
                      results::was_run(answer.forecast.candidates.back()) ? "failed" : "not run"});
      continue;
    }
    rows.push_back(
        {split_label(answer.where), tunable.label(answer.forecast.candidates.front().config),
         fmt::format(
             "{}{}", name_of(source),
             is_assumed(splits, answer) && source == model::Source::predicted ? ", rates assumed" : ""),
         format_seconds(seconds)});
  }
  if (!best.forecast.candidates.front().failure.empty() || leading_time(best).first == 0)
    return columns(rows, 3);
  const Index cores = best.where.ranks * best.where.threads;
  std::string text =
      fmt::format("{}\nbest split of {}: {}, with {}\n", columns(rows, 3),
                  splits.of_nodes ? counted(results::nodes_of(best.where), "node") : counted(cores, "core"),
                  split_label(best.where), tunable.label(best.forecast.candidates.front().config));
  for (const std::size_t other : splits.tied) {
    text += fmt::format("tie: it cannot be told from {}; less memory over all ranks wins\n",
                        split_label(splits.answers[other].where));
  }
  return text;
}

}  // namespace catune::cli
