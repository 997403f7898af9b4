// The answer of scaling, as text and as JSON.
#include <fmt/format.h>

#include <set>

#include <catune/cli/output/answer.hpp>
#include <catune/results/tables/labels.hpp>

namespace catune::cli {
namespace {

using model::format_seconds;
using model::Json;
using results::Growth;
using results::Limit;
using results::ranks_label;
using results::Scalability;
using results::Series;
using results::Size;
using results::Timing;

/// Three digits, and no exponent for a large number.
std::string ratio_text(std::optional<double> ratio) {
  if (!ratio) return "-";
  if (*ratio == 0) return "0";
  return std::abs(*ratio) >= 99.95 ? fmt::format("{:.0f}", *ratio) : fmt::format("{:#.3g}", *ratio);
}

std::string size_text(const Size& size) {
  const std::string_view mark = size.limit == Limit::memory ? " (m)" : size.limit == Limit::key ? " (k)" : "";
  return fmt::format("{}{}", size.value ? results::size_label(*size.value) : "-", mark);
}

const Growth* growth_at(const Scalability& study, Index ranks) {
  for (const Growth& growth : study.growth) {
    if (growth.ranks == ranks) return &growth;
  }
  return nullptr;
}

std::string table_text(const Scalability& study, const model::Kernel& kernel) {
  std::vector<const Series*> all{&study.predicted};
  for (const Series& series : study.trials) all.push_back(&series);
  std::set<Index> counts;
  for (const Series* series : all) {
    for (const Timing& timing : series->timings) counts.insert(timing.ranks);
  }

  const bool has_trials = !study.trials.empty();
  std::vector<Row> rows{{"ranks", "configuration", "time", "speedup", "efficiency", "serial", "memory"}};
  if (has_trials) rows[0].insert(rows[0].begin() + 1, "source");
  if (!study.size_key.empty())
    rows[0].insert(rows[0].end(), {"sizeup", "at " + study.size_key, "iso " + study.size_key});
  for (const Index ranks : counts) {
    std::string name = fmt::format("{}{}", ranks, ranks == study.best.ranks ? " *" : "");
    for (const Series* series : all) {
      const Timing* timing = series->at(ranks);
      if (timing == nullptr) continue;
      Row& row = rows.emplace_back(Row{std::exchange(name, "")});
      if (has_trials) row.emplace_back(name_of(series->source));
      row.insert(
          row.end(),
          {label(kernel, timing->config), format_seconds(timing->seconds),
           ratio_text(speedup(series->base, *timing)), ratio_text(efficiency(series->base, *timing)),
           ratio_text(serial_fraction(series->base, *timing)), model::format_bytes(timing->memory_bytes)});
      const Growth* growth = series == &study.predicted ? growth_at(study, ranks) : nullptr;
      if (growth == nullptr) continue;
      row.insert(row.end(), {ratio_text(growth->sizeup), size_text(growth->in_base_time),
                             size_text(growth->isoefficient)});
    }
  }
  return columns(rows, has_trials ? 3 : 2);
}

std::string legend_text(const Scalability& study) {
  std::string text = "serial: the serial fraction of Karp and Flatt\n";
  if (study.size_key.empty())
    return text + fmt::format("sizeup and isoefficiency are not available: {}\n", study.no_size_reason);
  text += fmt::format(
      "sizeup: how many times the work fits in the time of {0}, and at which {1}\n"
      "iso {1}: the smallest {1} with an efficiency of {2:g}\n",
      ranks_label(study.predicted.base.ranks), study.size_key, study.wanted_efficiency);
  std::set<Limit> limits;
  for (const Growth& growth : study.growth)
    limits.insert({growth.in_base_time.limit, growth.isoefficient.limit});
  if (limits.contains(Limit::memory)) text += "(m): memory holds no larger problem\n";
  if (limits.contains(Limit::key)) text += fmt::format("(k): {} can be no larger\n", study.size_key);
  return text;
}

std::string best_text(const Scalability& study, const model::Kernel& kernel, bool listed) {
  const Timing& base = study.predicted.base;
  const Timing& best = study.best;
  std::string text = fmt::format(
      "best rank count{}: {}, with {}: {} predicted, speedup {}, efficiency {}{}{}\n",
      listed ? " of those listed" : "", best.ranks, label(kernel, best.config), format_seconds(best.seconds),
      ratio_text(speedup(base, best)), ratio_text(efficiency(base, best)),
      study.best_extrapolated ? ", beyond what was probed" : "",
      !listed && best.ranks == model::most_ranks ? "; catune predicts for no more ranks" : "");
  if (study.unreplicated.empty()) return text;
  std::vector<Row> rows{{"without replication", "best rank count", "time", "speedup", "efficiency"}};
  for (const Timing& timing : study.unreplicated) {
    rows.push_back({label(kernel, timing.config), fmt::to_string(timing.ranks),
                    format_seconds(timing.seconds), ratio_text(speedup(base, timing)),
                    ratio_text(efficiency(base, timing))});
  }
  return text + '\n' + columns(rows, 1);
}

Json number_or_null(std::optional<double> value) { return value ? model::json_number(*value) : Json(); }

Json timing_json(const Series& series, const Timing& timing) {
  return {{"ranks", timing.ranks},
          {"source", name_of(series.source)},
          {"config", timing.config},
          {"seconds", timing.seconds},
          {"speedup", speedup(series.base, timing)},
          {"efficiency", efficiency(series.base, timing)},
          {"serial_fraction", number_or_null(serial_fraction(series.base, timing))},
          {"memory_bytes", model::json_number(timing.memory_bytes)}};
}

Json timings_json(const Series& series, const std::vector<Timing>& timings) {
  Json list = Json::array();
  for (const Timing& timing : timings) list.push_back(timing_json(series, timing));
  return list;
}

Json size_json(const Size& size) {
  Json json{{"size", number_or_null(size.value)}, {"limited_by", nullptr}};
  if (size.limit != Limit::none) json["limited_by"] = size.limit == Limit::memory ? "memory" : "key";
  return json;
}

}  // namespace

std::string scaling_text(const Scalability& study, const model::Kernel& kernel, std::string_view model_label,
                         bool listed) {
  std::string text = results::one_line(
      fmt::format("{} on {}", results::problem_label(tersely(study.where)), study.predicted.machine));
  text += fmt::format("\npredicted by {}, against {}{}{}\n", results::one_line(model_label),
                      ranks_label(study.predicted.base.ranks), study.base_reason.empty() ? "" : ", ",
                      study.base_reason);
  for (const Series& series : study.trials) {
    text += fmt::format("{} on {}, against its own {} on {}\n", name_of(series.source),
                        results::one_line(series.machine), format_seconds(series.base.seconds),
                        ranks_label(series.base.ranks));
  }
  return fmt::format("{}\n{}\n{}\n{}", text, table_text(study, kernel), legend_text(study),
                     best_text(study, kernel, listed));
}

std::string scaling_json(const Scalability& study, bool listed) {
  const Series& predicted = study.predicted;
  Json json{{"format", 1},
            {"kernel", study.where.kernel},
            {"problem", study.where.problem},
            {"machine", predicted.machine},
            {"model", study.textbook ? "textbook" : "calibrated"},
            {"base", timing_json(predicted, predicted.base)},
            {"best", timing_json(predicted, study.best)},
            {"without_replication", timings_json(predicted, study.unreplicated)},
            {"size_key", study.size_key.empty() ? Json() : Json(study.size_key)},
            {"wanted_efficiency", study.wanted_efficiency},
            {"cases", timings_json(predicted, predicted.timings)},
            {"trials", Json::array()}};
  if (!study.base_reason.empty()) json["base"]["reason"] = study.base_reason;
  if (study.size_key.empty()) json["no_size_reason"] = study.no_size_reason;
  json["best"]["among"] = listed ? "listed" : "all";
  for (std::size_t i = 0; i < study.growth.size(); ++i) {
    Json& each = json["cases"][i];
    each["sizeup"] = size_json(study.growth[i].in_base_time);
    each["sizeup"]["factor"] = number_or_null(study.growth[i].sizeup);
    each["isoefficiency"] = size_json(study.growth[i].isoefficient);
  }
  for (const Series& series : study.trials) {
    json["trials"].push_back({{"source", name_of(series.source)},
                              {"machine", series.machine},
                              {"base", timing_json(series, series.base)},
                              {"cases", timings_json(series, series.timings)}});
  }
  return model::dump(json, 2) + '\n';
}

}  // namespace catune::cli
