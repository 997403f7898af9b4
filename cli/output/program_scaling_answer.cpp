#include <catune/cli/output/program_scaling_answer.hpp>

#include <fmt/format.h>

#include <catune/cli/output/answer.hpp>
#include <catune/results/distribution.hpp>

namespace catune::cli {
namespace {

using model::format_seconds;
using model::Json;
using results::ProgramScaling;
using results::ScaledCase;

std::string whole_percent(double share) { return fmt::format("{:.0f}%", 100 * share); }
std::string range_text(const model::Interval& interval) {
  return fmt::format("{} to {}", format_seconds(interval.low), format_seconds(interval.high));
}
Json json_or_null(std::optional<double> value) { return value ? Json(*value) : Json(); }

std::string laws_text(const ProgramScaling& study) {
  if (study.laws.empty()) return "";
  std::vector<Row> rows{{"law of", "in seconds, or as a count; p is the ranks", "held-out error"}};
  for (const results::FoundLaw& law : study.laws) {
    rows.push_back({results::one_line(law.kind == "region" ? "region " + law.name : law.name), law.text,
                    law.held_out_error ? whole_percent(*law.held_out_error) : "-"});
  }
  return columns(rows, 2) + '\n';
}

std::string cases_text(const ProgramScaling& study) {
  std::vector<Row> rows{
      {"ranks", "source", "configuration", "time", "90% interval", "efficiency", "node-hours"}};
  for (const std::string& part : study.parts) rows[0].push_back(results::one_line(part));
  rows[0].insert(rows[0].end(), {"messages", "words", "priced"});
  for (const ScaledCase& each : study.cases) {
    const bool is_predicted = each.source == model::Source::predicted;
    Row& row = rows.emplace_back(
        Row{fmt::to_string(each.where.ranks), std::string(name_of(each.source)),
            each.config.empty() ? "-" : results::config_label(each.config), format_seconds(each.seconds),
            is_predicted ? range_text(each.interval) : "-", fmt::format("{:.2f}", each.efficiency),
            fmt::format("{:.3g}", each.node_hours())});
    for (const double seconds : each.parts) row.push_back(whole_percent(seconds / each.seconds));
    for (const double count : {each.counts.messages, each.counts.words})
      row.push_back(count > 0 ? model::format_count(count) : "-");
    row.push_back(each.priced_seconds > 0 ? format_seconds(each.priced_seconds) : "-");
  }
  const bool has_configs = !study.cases.front().config.empty();
  std::string text = columns(without_blank_columns(rows), has_configs ? 3 : 2);
  if (!study.profile.empty())
    text += fmt::format("priced: the messages and words on {}\n", results::one_line(study.profile));
  return text;
}

std::string limit_text(const ProgramScaling& study) {
  const ScaledCase& last = study.cases[study.last_efficient];
  const bool stops = study.last_efficient + 1 < study.cases.size();
  const ScaledCase& beyond = study.cases[study.last_efficient + (stops ? 1 : 0)];
  std::string text =
      stops ? fmt::format("scaling stops after {}: on {} the efficiency is below {:g} ({})\n",
                          counted(last.where.ranks, "rank"), beyond.where.ranks, study.wanted_efficiency,
                          name_of(beyond.source))
            : fmt::format("the efficiency stays above {:g} up to {} ({})\n", study.wanted_efficiency,
                          counted(last.where.ranks, "rank"), name_of(last.source));
  if (study.limiting_part) {
    text += fmt::format("{} by {}: it takes {} of the time lost on {}\n", stops ? "stopped" : "slowed most",
                        results::one_line(study.parts[*study.limiting_part]),
                        whole_percent(study.limiting_share), counted(beyond.where.ranks, "rank"));
  }
  if (study.is_weak) return text;
  const ScaledCase& fastest = study.cases[study.fastest];
  return text + fmt::format("best rank count of these: {}, with {} {}\n", fastest.where.ranks,
                            format_seconds(fastest.seconds), name_of(fastest.source));
}

std::string advice_text(const ProgramScaling& study) {
  std::string text;
  for (const results::AdvisedRun& run : study.next_runs) {
    text += fmt::format(
        "{} {} on {}: {:.3g} node-hours remove {} of the predictions' variance\n",
        text.empty() ? "run next:" : "      or:", results::one_line(results::problem_label(run.where)),
        counted(run.where.ranks, "rank"), run.node_hours, whole_percent(run.narrowing));
  }
  return text;
}

Json scaled_json(const ProgramScaling& study, const ScaledCase& each) {
  const ScaledCase& base = study.cases.front();
  Json json{{"ranks", each.where.ranks},
            {"source", name_of(each.source)},
            {"config", each.config},
            {"seconds", each.seconds},
            {"interval", {each.interval.low, each.interval.high}},
            {"speedup",
             each.efficiency * static_cast<double>(each.where.ranks) / static_cast<double>(base.where.ranks)},
            {"efficiency", each.efficiency},
            {"node_hours", each.node_hours()},
            {"parts", Json::object()},
            {"counts", each.counts}};
  for (std::size_t i = 0; i < study.parts.size(); ++i) json["parts"][study.parts[i]] = each.parts[i];
  if (!study.profile.empty()) json["priced_seconds"] = each.priced_seconds;
  return json;
}

struct HeldOutSummary {
  double median_error = 0;
  double coverage = 0;
};

HeldOutSummary summary_of(std::span<const tuner::HeldOut> all) {
  std::vector<double> errors;
  double held = 0;
  for (const tuner::HeldOut& each : all) {
    errors.push_back(std::abs(each.error()));
    held += each.holds() ? 1 : 0;
  }
  results::Distribution distribution;
  distribution.add_case(errors);
  return {distribution.median().value_or(0), held / static_cast<double>(all.size())};
}

Json held_out_list(std::span<const tuner::HeldOut> all) {
  Json list = Json::array();
  for (const tuner::HeldOut& each : all) {
    list.push_back({{"ranks", each.ranks},
                    {"fitted_up_to", each.fitted_up_to},
                    {"config", each.config},
                    {"seconds", each.seconds},
                    {"predicted", each.predicted},
                    {"error", each.error()},
                    {"amdahl_seconds", json_or_null(each.amdahl_seconds)},
                    {"regret", json_or_null(each.regret)}});
  }
  return list;
}

}  // namespace

std::string scaling_text(const ProgramScaling& study) {
  const results::Case& where = study.cases.front().where;
  return fmt::format("{}: {} scaling, against {}\npredicted by {}\n\n{}{}\n{}{}",
                     results::one_line(results::problem_label(where)), study.is_weak ? "weak" : "strong",
                     results::layout_label(where), results::one_line(study.basis), laws_text(study),
                     cases_text(study), limit_text(study), advice_text(study));
}

std::string scaling_json(const ProgramScaling& study) {
  const results::Case& where = study.cases.front().where;
  Json json{{"format", 1},
            {"kernel", where.kernel},
            {"problem", where.problem},
            {"machine", where.machine},
            {"model", "learned"},
            {"weak", study.is_weak},
            {"wanted_efficiency", study.wanted_efficiency},
            {"base", scaled_json(study, study.cases.front())},
            {"best", scaled_json(study, study.cases[study.fastest])},
            {"stops_after", study.last_efficient + 1 < study.cases.size()
                                ? Json(study.cases[study.last_efficient].where.ranks)
                                : Json()},
            {"limited_by", study.limiting_part ? Json(study.parts[*study.limiting_part]) : Json()},
            {"laws", Json::array()},
            {"cases", Json::array()},
            {"next_runs", Json::array()}};
  for (const results::FoundLaw& law : study.laws) {
    json["laws"].push_back({{"name", law.name},
                            {"kind", law.kind},
                            {"law", law.text},
                            {"held_out_error", json_or_null(law.held_out_error)}});
  }
  for (const ScaledCase& each : study.cases) json["cases"].push_back(scaled_json(study, each));
  for (const results::AdvisedRun& run : study.next_runs) {
    json["next_runs"].push_back({{"problem", run.where.problem},
                                 {"ranks", run.where.ranks},
                                 {"node_hours", run.node_hours},
                                 {"variance_removed", run.narrowing}});
  }
  return model::dump(json, 2) + '\n';
}

std::string held_out_text(const tuner::HeldOutScores& scores) {
  std::string text =
      results::one_line(fmt::format("{} on {}: predictions of runs that were left out of the fit",
                                    results::problem_label(scores.where), scores.where.machine)) +
      '\n';
  const auto signed_percent = [](double share) { return fmt::format("{:+.1f}%", 100 * share); };
  std::vector<Row> rows{{"ranks", "fitted up to", std::string(name_of(scores.where.source)), "predicted",
                         "90% interval", "holds", "error", "a/p + b", "regret"}};
  for (const tuner::HeldOut& each : scores.counts) {
    rows.push_back({fmt::to_string(each.ranks), fmt::to_string(each.fitted_up_to),
                    format_seconds(each.seconds), format_seconds(each.predicted.seconds.total),
                    range_text(each.predicted.interval), each.holds() ? "yes" : "no",
                    signed_percent(each.error()),
                    each.amdahl_seconds ? signed_percent(*each.amdahl_seconds / each.seconds - 1) : "-",
                    each.regret ? whole_percent(*each.regret) : "-"});
  }
  if (!scores.counts.empty()) text += '\n' + columns(without_blank_columns(rows), 0);
  for (const auto& [name, all] :
       {std::pair("rank counts", &scores.counts), {"configurations", &scores.configs}}) {
    if (all->empty()) continue;
    const auto [error, coverage] = summary_of(*all);
    text += fmt::format("\n{}: {} with a median error of {:.1f}%; {} of the intervals hold\n", name,
                        counted(all->size(), "prediction"), 100 * error, whole_percent(coverage));
  }
  return text;
}

std::string held_out_json(const tuner::HeldOutScores& scores) {
  Json json{{"format", 1},
            {"kernel", scores.where.kernel},
            {"problem", scores.where.problem},
            {"machine", scores.where.machine},
            {"source", name_of(scores.where.source)}};
  for (const auto& [name, all] :
       {std::pair("rank_counts", &scores.counts), {"configurations", &scores.configs}}) {
    json[name] = {{"held_out", held_out_list(*all)}};
    if (all->empty()) continue;
    const auto [error, coverage] = summary_of(*all);
    json[name].update({{"error_median", error}, {"coverage", coverage}});
  }
  return model::dump(json, 2) + '\n';
}

}  // namespace catune::cli
