// The JSON of predict, run, tune and profile.
#include <fmt/format.h>

#include <catune/cli/output/findings.hpp>
#include <catune/cli/output/objective.hpp>
#include <catune/results/named_regions.hpp>

namespace catune::cli {
namespace {

using model::Json;
using results::Candidate;

Json candidate_json(const Answer& answer, const Candidate& candidate) {
  Json json{{"config", candidate.config}, {"predicted", candidate.predicted}};
  if (candidate.measured) {
    json["measured"] = *candidate.measured;
    if (!answer.tunable->has_plans())
      json["measured"]["counts_source"] =
          results::was_recorded(*candidate.measured) ? "recorder" : "formulas";
    json["result"] = result_json(candidate.result);
    for (const auto& [name, seconds] : results::regions_of(candidate.result))
      json["measured"]["regions"][name] = seconds;
  }
  if (!candidate.failure.empty()) json["failure"] = candidate.failure;
  if (const std::optional<results::Confirmation>& second = candidate.confirmation) {
    json["confirmation"] = {{"first_seconds", second->first_seconds},
                            {"fresh_seconds", second->fresh_seconds},
                            {"agrees", second->agrees}};
  }
  return json;
}

Json ruled_out_json(const Candidate& candidate) {
  return {{"config", candidate.config}, {"reason", candidate.failure}};
}

Json case_outline(const results::Case& where, const model::LowerBound& bound, const Json& best) {
  return {{"ranks", where.ranks},
          {"threads", where.threads},
          {"ranks_per_node", where.ranks_per_node},
          {"problem", where.problem},
          {"machine", where.machine},
          {"lower_bound",
           {{"messages", bound.traffic.messages}, {"words", bound.traffic.words}, {"caveat", bound.caveat}}},
          {"best", best},
          {"candidates", Json::array()},
          {"ruled_out", Json::array()}};
}

/// Its lists of configurations are left empty, for text_with_lists().
Json answer_case_json(const Answer& answer) {
  const auto& [tunable, where, forecast, findings, allocations] = answer;
  Json json = case_outline(where, forecast.bound, candidate_json(answer, forecast.candidates.front()));
  if (const std::optional<results::Gain> gain = replication_gain(answer)) {
    json["gain_over_c1"] = {{"factor", gain->factor}, {"source", name_of(gain->source)}};
  }
  if (const Index tied = results::tied(forecast.candidates); tied > 1) {
    for (const Candidate& each : std::span(forecast.candidates).first(tied))
      json["tie"].push_back(each.config);
  }
  if (allocations)
    json["allocations"] = {{"least_seconds", allocations->low}, {"most_seconds", allocations->high}};
  add_findings(json, answer);
  return json;
}

/// The text of a document with these answers as its cases. Their lists can be long, and a tree of JSON values
/// takes several times the memory of its text, so they are filled in an entry at a time.
std::string text_with_lists(const Json& document, const std::vector<const Answer*>& answers) {
  const std::string outline = model::dump(document, 2) + '\n';
  std::string text;
  std::size_t copied = 0;
  const auto fill = [&](std::string_view key, const std::vector<Candidate>& list, const auto& json_of) {
    const std::string opening = fmt::format("\n      \"{}\": [", key);
    const std::size_t inside = outline.find(opening, copied) + opening.size();
    text.append(outline, copied, inside - copied);
    copied = inside;
    for (const Candidate& each : list) {
      for (const char letter : '\n' + model::dump(json_of(each), 2)) {
        text += letter;
        if (letter == '\n') text.append(8, ' ');
      }
      text += &each == &list.back() ? "\n      " : ",";
    }
  };
  for (const Answer* answer : answers) {
    fill("candidates", answer->forecast.candidates,
         [&](const Candidate& each) { return candidate_json(*answer, each); });
    fill("ruled_out", answer->forecast.ruled_out, ruled_out_json);
  }
  text.append(outline, copied);
  return text;
}

}  // namespace

std::string profile_json(const results::Case& where, const results::RunProfile& profile,
                         const std::string& failure) {
  Json best{{"config", Json::object()},
            {"predicted", model::Prediction{}},
            {"measured", profile.measured},
            {"result", Json::object()}};
  best["measured"]["counts_source"] = "recorder";
  if (!failure.empty()) best["failure"] = failure;
  Json only = case_outline(where, {}, best);
  only["candidates"].push_back(best);
  only["profile"] = run_profile_json(profile);
  return model::dump({{"format", 1}, {"kernel", where.kernel}, {"cases", Json::array({only})}}, 2) + '\n';
}

std::string answers_json(const std::vector<SplitAnswers>& splits, bool are_split,
                         const std::string& objective) {
  Json json{{"format", 1}, {"kernel", splits.at(0).answers.at(0).where.kernel}, {"cases", Json::array()}};
  std::vector<const Answer*> listed;
  for (const SplitAnswers& each : splits) {
    const std::size_t first = listed.size();
    for (const Answer& answer : each.answers) {
      json["cases"].push_back(answer_case_json(answer));
      if (are_split) json["cases"].back()["rates_assumed"] = is_assumed(each, answer);
      listed.push_back(&answer);
    }
    const Answer& best = each.answers[each.best];
    if (!objective.empty() && &each == &splits[best_count(splits, objective)]) {
      json["objective"] = {{"name", objective},
                           {"case", first + each.best},
                           {"nodes", results::nodes_of(best.where)},
                           {"seconds", leading_time(best).first},
                           {"node_hours", node_hours(best)}};
    }
    if (!are_split) continue;
    const auto [seconds, source] = leading_time(best);
    json["best_splits"].push_back({{"cores", best.where.ranks * best.where.threads},
                                   {"ranks", best.where.ranks},
                                   {"threads", best.where.threads},
                                   {"nodes", results::nodes_of(best.where)},
                                   {"ranks_per_node", best.where.ranks_per_node},
                                   {"node_hours", node_hours(best)},
                                   {"config", best.forecast.candidates.front().config},
                                   {"seconds", seconds},
                                   {"source", name_of(source)},
                                   {"case", first + each.best}});
    for (const std::size_t other : each.tied)
      json["best_splits"].back()["tied_cases"].push_back(first + other);
  }
  return text_with_lists(json, listed);
}

}  // namespace catune::cli
