#include <catune/plots/report/report.hpp>

#include <algorithm>
#include <span>
#include <utility>

#include <catune/plots/breakdown.hpp>
#include <catune/plots/drawing/gnuplot.hpp>
#include <catune/plots/report/page_template.hpp>
#include <catune/plots/report/sections.hpp>
#include <catune/plots/result_figure.hpp>
#include <catune/plots/scaling.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/results/tables/table.hpp>

namespace catune::plots {
namespace {

using model::format_seconds;
using results::Candidate;
using results::counted;
using results::Ranking;

/// One problem on one machine with one number of threads, by rising ranks.
using CaseSeries = std::span<const Ranking>;

// Limits that keep the page of a large sweep quick to write and to open.
constexpr std::size_t most_breakdowns = 40;
constexpr std::size_t most_scalings = 20;
constexpr std::size_t most_cases = 500;
constexpr std::size_t most_rows = 12;

std::string series_title(const results::Case& where) {
  return fmt::format(R"({0} <span class="faint">on {1}</span> <span class="source {2}">{2}</span>)",
                     escaped(results::problem_label(where)), escaped(where.machine), name_of(where.source));
}

std::vector<CaseSeries> split_into_series(const std::vector<Ranking>& rankings) {
  std::vector<CaseSeries> all;
  for (auto first = rankings.begin(); first != rankings.end();) {
    const auto last = std::find_if(first, rankings.end(), [&](const Ranking& ranking) {
      return !same_series(ranking.where, first->where) || ranking.where.threads != first->where.threads;
    });
    all.emplace_back(first, last);
    first = last;
  }
  return all;
}

/// Up to `most` cases, taken from each series in turn and from the most ranks down.
std::set<const Ranking*> largest_cases(const std::vector<CaseSeries>& all, std::size_t most) {
  std::set<const Ranking*> chosen;
  for (std::size_t depth = 1; depth <= most; ++depth) {
    for (const CaseSeries& series : all) {
      if (chosen.size() == most) return chosen;
      if (depth <= series.size()) chosen.insert(&series[series.size() - depth]);
    }
  }
  return chosen;
}

std::string best_row(results::TableEntry entry, const std::string& ranks, bool replicates) {
  if (!replicates) entry.gain.reset();
  std::string runner_up = "-";
  if (entry.runner_up) {
    runner_up = fmt::format("{} <span class=\"faint\">{}</span>",
                            results::margin_label(*entry.runner_up, entry.seconds),
                            escaped(results::difference_label(entry.runner_up->config, entry.config)));
  }
  const bool predicted = entry.gain && entry.gain->source == model::Source::predicted;
  return fmt::format(
      R"(<tr><td>{}<td class="wide">{} × {}<td><b>{}</b><td>{}<td>{}{}<td class="text">{}<td class="text wide">{})"
      "\n",
      ranks, entry.where.ranks_per_node, entry.where.threads,
      replicates ? fmt::to_string(entry.replication) : "-", format_seconds(entry.seconds),
      entry.gain ? results::factor_label(entry.gain->factor) : "-",
      predicted ? "<small>predicted</small>" : "", escaped(results::config_label(entry.config)), runner_up);
}

/// "12 messages, 40.2 k words". A program's counts come from its formulas, unless it was recorded.
std::string counts_label(const Candidate& candidate, bool is_program) {
  const model::Counts& counts = candidate.measured ? candidate.measured->counts : candidate.predicted.counts;
  if (counts == model::Counts{}) return "";
  return fmt::format("{} message{}, {} words{}{}", model::format_count(counts.messages),
                     counts.messages == 1 ? "" : "s", model::format_count(counts.words),
                     is_program && !(candidate.measured && results::was_recorded(*candidate.measured))
                         ? " by its formulas"
                         : "",
                     candidate.predicted.extrapolated ? "; prediction extrapolated" : "");
}

std::string outcome_label(const Ranking& ranking) {
  if (const Candidate* best = results::winner(ranking); best != nullptr && best->measured) {
    return fmt::format("{} in {}", results::config_label(best->config),
                       format_seconds(best->measured->seconds.total));
  }
  const bool tried = std::any_of(ranking.candidates.begin(), ranking.candidates.end(), results::was_run);
  return tried ? "nothing ran to the end" : "only predicted";
}

std::string phase_row(const Candidate& candidate, const model::Settings& shared, bool wins, bool is_program) {
  using model::Seconds;
  std::string html = fmt::format(
      R"(<tr{}><td class="text">{}{}<small>{}</small>)", wins ? " class=\"winner\"" : "", wins ? "★ " : "",
      escaped(results::config_label(candidate.config, shared)), counts_label(candidate, is_program));
  for (const auto phase :
       {&Seconds::total, &Seconds::compute, &Seconds::shift, &Seconds::collective, &Seconds::idle}) {
    const auto known = [&](const Seconds& seconds) {
      const bool has_phases = seconds.compute + seconds.shift + seconds.collective + seconds.idle > 0;
      return has_phases || seconds.*phase > 0 ? format_seconds(seconds.*phase) : "-";
    };
    const char* not_run = phase == &Seconds::total ? "not run" : "-";
    html += fmt::format("<td>{}<small>{}</small>",
                        candidate.measured ? known(candidate.measured->seconds) : not_run,
                        known(candidate.predicted.seconds));
  }
  return html + '\n';
}

std::string phase_table(const Ranking& ranking, bool is_program) {
  const model::Settings shared = results::shared_settings(ranking.candidates);
  std::string rows;
  std::string failures;
  std::size_t row_count = 0;
  std::size_t failure_count = 0;
  std::size_t omitted = 0;
  bool has_baseline = false;
  for (const Candidate& candidate : ranking.candidates) {
    const bool failed = !candidate.failure.empty();
    const bool is_baseline = !failed && candidate.replication == 1 && !std::exchange(has_baseline, true);
    if (++(failed ? failure_count : row_count) > most_rows && !is_baseline) {
      ++omitted;
    } else if (failed) {
      failures +=
          fmt::format("<li><b>Failed:</b> {} <span class=\"faint\">({})</span>\n",
                      escaped(results::config_label(candidate.config, shared)), escaped(candidate.failure));
    } else {
      rows += phase_row(candidate, shared, &candidate == results::winner(ranking), is_program);
    }
  }

  std::string html;
  if (!rows.empty()) {
    html =
        fmt::format(R"(<div class="scroll"><table class="phases"><thead><tr><th class="text">configuration)"
                    "<th>total<th>compute<th>shift<th>collective<th>idle<tbody>\n{}</table></div>\n"
                    "<p><small>In each cell, {} above and predicted below.{}</small></p>\n",
                    rows, name_of(ranking.where.source),
                    shared.empty() ? "" : " All with " + escaped(to_string(shared)) + ".");
  }
  if (!failures.empty()) html += "<ul class=\"failures\">" + failures + "</ul>\n";
  if (omitted > 0) html += fmt::format("<p><small>The database has {} more.</small></p>\n", omitted);
  return html;
}

class Page {
 public:
  explicit Page(const Report& report) : report_(report) {}

  std::string html() {
    const std::string profiles = profiles_section(report_.profiles, can_draw_);
    if (series_.empty() && report_.maps.empty() && !profiles.empty())
      return fmt::format("{}<h1>catune report</h1>\n{}{}</body>\n</html>\n", report_head, gnuplot_note(),
                         profiles);
    const std::string maps = maps_section();
    std::string cases = cases_section();
    cases += rooflines_section();
    return fmt::format("{}{}{}{}{}{}{}</body>\n</html>\n", report_head, header(), best_section(), maps, cases,
                       profiles, report_key);
  }

 private:
  std::string id_of(const Ranking& ranking) const {
    return fmt::format("case-{}", &ranking - report_.rankings.data() + 1);
  }

  bool replicates(const Ranking& ranking) const {
    return !report_.without_replication.contains(ranking.where.kernel);
  }

  std::string figure(const Figure& figure, std::string_view description) {
    return figure_html(description, inline_svg(figure, fmt::format("figure-{}-", ++figures_)));
  }

  std::string header() const {
    std::size_t runs = 0;
    for (const Ranking& ranking : report_.rankings) {
      for (const Candidate& candidate : ranking.candidates) runs += results::was_run(candidate) ? 1 : 0;
    }
    return fmt::format(
        "<h1>catune report</h1>\n<p class=\"faint\">{} run in {}</p>\n"
        R"(<nav><a href="#best">Best configurations</a>{}{}{}{}<a href="#key">Key</a></nav>)"
        "\n<p class=\"faint narrow\">Tap a figure to enlarge it.</p>\n{}",
        counted(runs, "configuration"), counted(report_.rankings.size(), "case"),
        report_.maps.empty() ? "" : R"(<a href="#maps">Regime maps</a>)",
        series_.empty() ? "" : R"(<a href="#cases">Where the time goes</a>)",
        report_.rooflines.empty() || !can_draw_ ? "" : R"(<a href="#rooflines">Local kernels</a>)",
        report_.profiles.empty() ? "" : R"(<a href="#profiles">Machine profiles</a>)", gnuplot_note());
  }

  std::string_view gnuplot_note() const { return can_draw_ ? "" : missing_gnuplot_note; }

  std::string best_section() const {
    std::string body;
    for (const CaseSeries& series : series_) {
      std::string rows;
      for (const Ranking& ranking : series) {
        const std::optional<results::TableEntry> entry = results::table_entry(ranking);
        if (!entry) continue;
        const std::string ranks = fmt::to_string(ranking.where.ranks);
        rows += best_row(*entry,
                         detailed_.contains(&ranking)
                             ? fmt::format("<a href=\"#{}\">{}</a>", id_of(ranking), ranks)
                             : ranks,
                         replicates(ranking));
      }
      if (rows.empty()) continue;
      body += fmt::format("<tbody><tr><th colspan=\"7\" class=\"text\">{}\n{}", series_title(series[0].where),
                          rows);
    }
    const std::string heading = "<h2 id=\"best\">Best configurations</h2>\n";
    if (body.empty()) return heading + "<p>None yet: no run on cores of its own has succeeded.</p>\n";
    return heading +
           R"(<div class="scroll"><table><thead><tr><th>ranks<th class="wide">a node × threads<th>best c<th>time)"
           R"(<th>over c = 1<th class="text">winner<th class="text wide">runner-up, where it differs)" +
           body + "</table></div>\n";
  }

  std::string case_details(const Ranking& ranking) {
    const bool has_bars = !ranking.candidates.empty() && ranking.candidates[0].failure.empty();
    const bool featured = illustrated_.contains(&ranking);
    const bool is_program = report_.programs.contains(ranking.where.kernel);
    const std::string layout = results::layout_label(ranking.where);
    return fmt::format(
        "<details id=\"{}\"{}><summary><b>{}</b> <span class=\"faint\">· {}</span></summary>\n"
        "<div class=\"case\">{}<div>{}</div>{}</div></details>\n",
        id_of(ranking), featured ? " open" : "", layout, escaped(outcome_label(ranking)),
        can_draw_ && featured && has_bars ? figure(breakdown_figure(ranking), "Time by phase at " + layout)
                                          : "",
        phase_table(ranking, is_program) + (is_program ? losers_html(ranking) : diagnosis_html(ranking)),
        can_draw_ && featured && has_bars ? kernel_figure(ranking) : "");
  }

  /// The result figure of the first candidate that has one.
  std::string kernel_figure(const Ranking& ranking) {
    std::span<const model::ResultCurve> curves;
    if (report_.curves.contains(ranking.where.kernel)) curves = report_.curves.at(ranking.where.kernel);
    for (const Candidate& candidate : ranking.candidates) {
      const std::optional<Figure> drawn =
          candidate.failure.empty() ? result_figure(curves, candidate) : std::nullopt;
      if (drawn) return figure(*drawn, curves.empty() ? "Timeline of the threads" : curves[0].title);
    }
    return "";
  }

  std::string series_details(CaseSeries series) {
    std::string html;
    std::set<model::Index> rank_counts;
    for (const Ranking& ranking : series) {
      if (detailed_.contains(&ranking)) html += case_details(ranking);
      if (results::winner(ranking) != nullptr) rank_counts.insert(ranking.where.ranks);
    }
    if (html.empty()) return html;
    if (can_draw_ && rank_counts.size() >= 3 && ++scalings_ <= most_scalings) {
      html = figure(scaling_figure({series.begin(), series.end()}, replicates(series[0])),
                    "Best time against ranks") +
             html;
    }
    const bool shares_cores = series[0].where.source == model::Source::oversubscribed;
    return fmt::format("<h3>{}</h3>\n{}{}", series_title(series[0].where),
                       shares_cores ? "<p class=\"note\">These ranks shared cores, so their times say little "
                                      "and are not among the best configurations.</p>\n"
                                    : "",
                       html);
  }

  std::string cases_section() {
    if (series_.empty()) return "";
    std::string body;
    for (const CaseSeries& series : series_) body += series_details(series);

    std::string limits;
    const auto note_limit = [&](std::size_t most, std::size_t all, std::string_view what) {
      if (all > most) limits += fmt::format(" {} of {} {}.", most, all, what);
    };
    note_limit(most_cases, report_.rankings.size(), "cases are listed here");
    if (can_draw_) note_limit(most_breakdowns, report_.rankings.size(), "cases have a figure");
    note_limit(most_scalings, scalings_, "scaling figures are drawn");
    if (!limits.empty()) limits = "<p class=\"note\">This page is kept light." + limits + "</p>\n";
    return "<h2 id=\"cases\">Where the time goes</h2>\n" + limits + body;
  }

  std::string rooflines_section() {
    if (report_.rooflines.empty() || !can_draw_) return "";
    std::string body;
    for (const Roofline& each : report_.rooflines)
      body += figure(roofline_figure(each), "Roofline of " + each.title);
    return fmt::format("<h2 id=\"rooflines\">Local kernels</h2>\n<div class=\"case\">{}</div>\n", body);
  }

  std::string maps_section() {
    if (report_.maps.empty()) return "";
    std::string body;
    for (const RegimeMap& map : report_.maps) {
      body += can_draw_ ? figure(map_figure(map), "Regime map of " + map.title)
                        : fmt::format("<p>Not drawn: {}</p>\n", escaped(map.title));
    }
    return fmt::format(
        "<h2 id=\"maps\">Regime maps</h2>\n"
        "<p class=\"faint\">Black lines part the {}.{}</p>\n"
        "<div class=\"case\">{}</div>\n",
        std::ranges::any_of(report_.maps, &RegimeMap::shows_replication)
            ? "winning algorithms, and colour gives the best c"
            : "winners",
        report_.maps_left_out == 0 ? ""
                                   : fmt::format(" <code>catune map</code> draws those of the other {}.",
                                                 counted(report_.maps_left_out, "problem")),
        body);
  }

  const Report& report_;
  const bool can_draw_ = have_gnuplot();
  const std::vector<CaseSeries> series_ = split_into_series(report_.rankings);
  const std::set<const Ranking*> detailed_ = largest_cases(series_, most_cases);
  const std::set<const Ranking*> illustrated_ = largest_cases(series_, most_breakdowns);
  std::size_t figures_ = 0;
  std::size_t scalings_ = 0;
};

}  // namespace

std::string report_html(const Report& report) { return Page(report).html(); }

}  // namespace catune::plots
