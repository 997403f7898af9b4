// The answer of validate, as text and as JSON.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include <catune/cli/output/answer.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/results/tables/ranking.hpp>

namespace catune::cli {
namespace {

using model::Json;
using results::Cases;
using results::Chooser;
using results::Figures;
using results::Part;
using results::Scores;
using results::ValidatedCase;
using Figure = Figures::Figure;

constexpr std::size_t most_listed = 5;

std::string percent(Figure figure) {
  if (!figure) return "-";
  return std::isinf(*figure) ? "failed" : fmt::format("{:.{}f}%", 100 * *figure, *figure < 1 ? 1 : 0);
}
std::string signed_percent(Figure figure) { return (figure > 0 ? "+" : "") + percent(figure); }
std::string factor(Figure figure) { return figure ? results::factor_label(*figure) : "-"; }

/// A line of the table of figures. In `label`, {0} stands for what is judged and {1} for the trials.
struct ScoreRow {
  const char* key;
  const char* label;
  Figure Figures::*figure;
  std::string (*text)(Figure) = percent;
};

const std::array<ScoreRow, 20> lines{{
    {"error_median", "error in {0} time: median", &Figures::error_median},
    {"error_90", "  90th percentile", &Figures::error_90},
    {"bias", "  median with its sign", &Figures::bias, signed_percent},
    {"far_error_median", "  median on 4x the calibrated ranks or more", &Figures::far_error_median},
    {"chosen_error_median", "error of the chosen alone: median", &Figures::chosen_error_median},
    {"chosen_error_90", "  90th percentile", &Figures::chosen_error_90},
    {"phase_error_median", "error in phases over a tenth: median", &Figures::phase_error_median},
    {"compute_error_median", "  compute", &Figures::compute_error_median},
    {"shift_error_median", "  shift", &Figures::shift_error_median},
    {"collective_error_median", "  collective", &Figures::collective_error_median},
    {"idle_error_median", "  idle", &Figures::idle_error_median},
    {"coverage", "90% intervals that hold the time", &Figures::coverage},
    {"good_without_trials", "regret with no trials: cases within 5%", &Figures::good_without_trials},
    {"regret_median", "  median", &Figures::regret_median},
    {"regret_90", "  90th percentile", &Figures::regret_90},
    {"good_with_trials", "regret with at most {1}: cases within 2%", &Figures::good_with_trials},
    {"tried_regret_median", "  median", &Figures::tried_regret_median},
    {"tried_regret_95", "  95th percentile", &Figures::tried_regret_95},
    {"saving", "less machine time than exhaustive: in sum", &Figures::saving, factor},
    {"saving_median", "  median", &Figures::saving_median, factor},
}};

std::string group_of(const ValidatedCase& each) { return each.group; }
std::string place_of(const ValidatedCase& each) { return each.where.machine; }
std::string kernel_of(const ValidatedCase& each) { return each.where.kernel; }

std::string label_of(const ValidatedCase& each, std::size_t place) {
  const model::Kernel* kernel = results::built_in_kernel(each.where.kernel);
  return label(kernel != nullptr ? *kernel : model::Kernel{each.where.kernel},
               each.contenders[place].first.config);
}

std::string counts_text(const Scores& scores) {
  std::string text =
      fmt::format("{}; c = 1 is not best in {}", counted(scores.cases, "case"), scores.replication_wins);
  if (scores.unopposed > 0) text += fmt::format(", in {} of which it has no run", scores.unopposed);
  text += fmt::format("\n{} ran", counted(scores.succeeded, "configuration"));
  for (const auto& [count, what] : {std::pair{scores.failed, "failed"},
                                    {scores.too_slow, "would outlast --timeout"},
                                    {scores.ruled_out, "would not fit in memory"},
                                    {scores.pending, "still to run"}}) {
    if (count > 0) text += fmt::format("; {} {}", count, what);
  }
  return text + '\n';
}

/// Lines and columns that would be empty are left out.
std::string figures_text(const Scores& scores, model::Source source, Index trials) {
  std::vector<Chooser> shown(results::choosers.begin(), results::choosers.end());
  std::erase_if(shown, [&](Chooser chooser) {
    return source == model::Source::skeleton && chooser > Chooser::textbook;
  });
  std::vector<Row> rows{{""}};
  for (const Chooser chooser : shown) rows[0].emplace_back(name_of(chooser));
  for (const ScoreRow& line : lines) {
    Row row{fmt::format(fmt::runtime(line.label),
                        source == model::Source::skeleton ? "communication" : "total",
                        counted(trials, "trial"))};
    for (const Chooser chooser : shown) row.push_back(line.text(scores.of(chooser).*line.figure));
    if (std::count(row.begin(), row.end(), "-") < std::ssize(shown)) rows.push_back(row);
  }
  return columns(rows, 1);
}

std::string caveats_text(const Scores& scores) {
  std::string text;
  if (scores.noise_median) {
    text += fmt::format("  Run-to-run noise: median {}, 90th percentile {}.\n", percent(scores.noise_median),
                        percent(scores.noise_90));
  }
  for (const Chooser chooser : results::choosers) {
    if (const Index cases = scores.of(chooser).unjudged; cases > 0) {
      text += fmt::format("  The regret of \"{}\" leaves out {} in which its pick has no run.\n",
                          name_of(chooser), counted(cases, "case"));
    }
  }
  if (scores.crowded > 0) {
    text += fmt::format("  In {} of the first pass, ranks shared a core or lost theirs to another program.\n",
                        counted(scores.crowded, "run"));
  }
  if (scores.stand_ins > 0) {
    text += fmt::format("  First runs stand in for {} not made yet, so these regrets are provisional.\n",
                        counted(scores.stand_ins, "fresh run"));
  }
  return text;
}

/// The calibrated model's main figures, by place and by kernel.
std::string breakdown_text(const Cases& cases) {
  std::vector<Row> rows{
      {"", "cases", "c > 1", "error", "90th", "phases", "held", "within 5%", "tried, 2%", "saving", "noise"}};
  for (const auto name : {place_of, kernel_of}) {
    const std::vector<Part> parts = split(cases, name);
    if (parts.size() == 1) continue;
    for (const Part& part : parts) {
      const Scores scores = score(part.cases);
      const Figures& own = scores.of(Chooser::calibrated);
      rows.push_back({results::one_line(part.name), fmt::to_string(scores.cases),
                      fmt::to_string(scores.replication_wins), percent(own.error_median),
                      percent(own.error_90), percent(own.phase_error_median), percent(own.coverage),
                      percent(own.good_without_trials), percent(own.good_with_trials), factor(own.saving),
                      percent(scores.noise_median)});
    }
  }
  return rows.size() > 1 ? "\n" + columns(rows, 1) : "";
}

std::string uncalibrated_text(const Cases& cases) {
  const Index count =
      std::ranges::count_if(cases, [](const auto* each) { return each->calibrated_ranks == 0; });
  if (count == 0) return "";
  return fmt::format("  In {}, \"calibrated\" stands for a preset or another profile that was not probed.\n",
                     counted(count, "case"));
}

std::string part_text(const std::string& title, const Cases& cases, Index trials) {
  const Scores scores = score(cases);
  return fmt::format("{}: {}\n{}{}{}\n", results::one_line(title), counts_text(scores),
                     figures_text(scores, cases.front()->where.source, trials),
                     caveats_text(scores) + uncalibrated_text(cases), breakdown_text(cases));
}

using WorstCases = std::vector<std::pair<double, std::string>>;

std::string worst_text(const std::string& title, WorstCases all) {
  if (all.empty()) return "";
  std::stable_sort(all.begin(), all.end(), [](const auto& a, const auto& b) { return a.first > b.first; });
  std::string text = title + ":\n";
  for (const auto& [value, what] : std::span(all).first(std::min(all.size(), most_listed)))
    text += fmt::format("  {:>6}  {}\n", percent(value), what);
  return text;
}

/// The cases of the calibrated model's largest errors and regrets, and what failed.
std::string worst_cases_text(const Part& source) {
  WorstCases errors;
  WorstCases untried;
  WorstCases tried;
  std::vector<std::string> failures;
  for (const ValidatedCase* each : source.cases) {
    const std::string name = heading(each->where);
    if (const Figure error = results::errors({each}, Chooser::calibrated).median())
      errors.emplace_back(*error, name);
    const auto note = [&](std::optional<std::size_t> pick, double good, WorstCases& list) {
      const std::optional<std::size_t> fastest = each->of(Chooser::exhaustive).with_trials;
      if (const Figure regret = results::regret(*each, pick); pick && fastest && regret && *regret > good) {
        list.emplace_back(
            *regret, fmt::format("{}: took {}; the first pass's best is {}", name, label_of(*each, *pick),
                                 pick == fastest ? "the same" : label_of(*each, *fastest)));
      }
    };
    note(each->of(Chooser::calibrated).without_trials, results::good_without_trials, untried);
    note(each->of(Chooser::calibrated).with_trials, results::good_with_trials, tried);
    for (std::size_t i = 0; i < each->contenders.size(); ++i) {
      const auto& [first, textbook, fresh] = each->contenders[i];
      const std::string cause =
          fresh && std::isinf(*fresh) ? "in its fresh run" : results::one_line(first.failure);
      if (!cause.empty())
        failures.push_back(fmt::format("failed: {}: {}: {}\n", name, label_of(*each, i), cause));
    }
  }
  std::string text = worst_text(source.name + ", the largest median errors", errors) +
                     worst_text(source.name + ", the largest regrets with no trials", untried) +
                     worst_text(source.name + ", the largest regrets with trials", tried);
  for (std::size_t i = 0; i < std::min(failures.size(), most_listed); ++i) text += failures[i];
  if (failures.size() > most_listed)
    text += fmt::format("and {} more; --json has all\n", failures.size() - most_listed);
  return text;
}

/// JSON has no infinity.
Json figure_json(Figure figure) {
  return !figure ? Json() : std::isinf(*figure) ? Json("failed") : Json(*figure);
}

const char* key_of(Chooser chooser) {
  constexpr std::array keys{"calibrated", "textbook", "c1", "largest_c", "exhaustive"};
  return keys[static_cast<std::size_t>(chooser)];
}

Json scores_json(const Cases& cases) {
  const Scores scores = score(cases);
  Json json{{"cases", scores.cases},
            {"c1_not_best", scores.replication_wins},
            {"c1_not_run", scores.unopposed},
            {"configurations",
             {{"ran", scores.succeeded},
              {"failed", scores.failed},
              {"too_slow", scores.too_slow},
              {"ruled_out", scores.ruled_out},
              {"pending", scores.pending},
              {"crowded", scores.crowded}}},
            {"stand_ins", scores.stand_ins},
            {"noise_median", figure_json(scores.noise_median)},
            {"noise_90", figure_json(scores.noise_90)}};
  for (const Chooser chooser : results::choosers) {
    Json& figures = json[key_of(chooser)];
    for (const ScoreRow& line : lines) figures[line.key] = figure_json(scores.of(chooser).*line.figure);
    figures["unjudged"] = scores.of(chooser).unjudged;
  }
  return json;
}

Json part_json(const Cases& cases) {
  Json json = scores_json(cases);
  for (const Part& part : split(cases, place_of)) json["places"][part.name] = scores_json(part.cases);
  for (const Part& part : split(cases, kernel_of)) json["kernels"][part.name] = scores_json(part.cases);
  return json;
}

Json case_json(const ValidatedCase& each) {
  Json json{{"group", each.group},
            {"kernel", each.where.kernel},
            {"problem", each.where.problem},
            {"machine", each.where.machine},
            {"ranks", each.where.ranks},
            {"source", name_of(each.where.source)},
            {"calibrated_ranks", each.calibrated_ranks},
            {"error_median", figure_json(results::errors({&each}, Chooser::calibrated).median())}};
  const auto pick_json = [&](std::optional<std::size_t> pick) {
    return pick ? Json{{"candidate", *pick}, {"regret", figure_json(regret(each, pick))}} : Json();
  };
  for (const Chooser chooser : results::choosers) {
    const results::Picks& picks = each.of(chooser);
    json["picks"][key_of(chooser)] = {{"without_trials", pick_json(picks.without_trials)},
                                      {"with_trials", pick_json(picks.with_trials)},
                                      {"machine_seconds", picks.machine_seconds}};
  }
  for (const auto& [first, textbook, fresh] : each.contenders) {
    Json candidate{{"config", first.config}, {"predicted", first.predicted}, {"textbook_seconds", textbook}};
    if (first.measured) candidate["measured"] = *first.measured;
    if (!first.failure.empty()) candidate["failure"] = first.failure;
    if (fresh) candidate["fresh_seconds"] = figure_json(fresh);
    json["candidates"].push_back(std::move(candidate));
  }
  return json;
}

}  // namespace

std::string validation_text(const ValidationAnswer& answer) {
  std::vector<std::string> sources;
  for (const Part& source : by_source(answer.cases)) {
    std::string text;
    const std::vector<Part> groups = split(source.cases, group_of);
    for (const Part& group : groups)
      text +=
          part_text(source.name + (group.name.empty() ? "" : ", " + group.name), group.cases, answer.trials);
    if (groups.size() > 1) text += part_text(source.name + ", all groups", source.cases, answer.trials);
    sources.push_back(text + worst_cases_text(source));
  }
  if (const Index missing = answer.planned - std::ssize(answer.cases); missing > 0)
    sources.push_back(
        fmt::format("Left out: {} of {}, with no run yet.\n", missing, counted(answer.planned, "case")));
  return fmt::format("{}", fmt::join(sources, "\n"));
}

std::string validation_json(const ValidationAnswer& answer) {
  Json json{
      {"format", 1}, {"trials", answer.trials}, {"cases_not_run", answer.planned - std::ssize(answer.cases)}};
  for (const Part& source : by_source(answer.cases)) {
    Json scored{{"all", part_json(source.cases)}};
    for (const Part& group : split(source.cases, group_of))
      scored["groups"][group.name] = part_json(group.cases);
    json["sources"][source.name] = std::move(scored);
  }
  for (const ValidatedCase& each : answer.cases) json["cases"].push_back(case_json(each));
  return model::dump(json, 2) + '\n';
}

}  // namespace catune::cli
