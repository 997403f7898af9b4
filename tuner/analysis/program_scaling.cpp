#include <catune/tuner/analysis/program_scaling.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include <catune/model/error.hpp>
#include <catune/tuner/analysis/next_runs.hpp>
#include <catune/tuner/analysis/scaling_limits.hpp>
#include <catune/tuner/calibrate/profiles.hpp>

namespace catune::tuner {
namespace {

using program::Figure;
using results::ProgramScaling;
using results::ScaledCase;

/// Unless the user lists counts, predictions reach this many times the largest run.
constexpr Index usual_reach = 16;

class ProgramStudy {
 public:
  ProgramStudy(const Problem& problem, const ScalingQuestion& question, const MachineOptions& options,
               Progress& progress)
      : problem_(problem),
        question_(question),
        progress_(progress),
        model_(
            problem.tunable->case_model(problem, 0, problem.tunable->predictor(options, progress), options)),
        learned_(*model_.learned),
        laws_(learned_.laws()) {
    const results::Case& here = learned_.here();
    if (!learned_.definition().has_costs() && laws_.of({}, case_on(2 * here.ranks)) == nullptr) {
      throw model::UsageError(fmt::format(
          "a scaling law needs runs on two numbers of ranks or more, with one layout and these keys; tune or "
          "import {} on more than {}",
          here.kernel, counted(here.ranks, "rank")));
    }
    found_.is_weak = question.is_weak || has_sizes_per_rank(problem.settings);
    found_.wanted_efficiency = question.efficiency;
    found_.basis = !learned_.definition().has_costs() ? learned_.laws_label() : model_.findings.basis;
    const model::Machine& profile = learned_.machine();
    if (learned_.costs().is_recorded() && (!options.machine.empty() || !profile.target_id.empty()))
      found_.profile = profile_label(profile);
    if (learned_.prices_counts(here) && !learned_.definition().has_costs())
      found_.basis += ", with their messages and words priced on " + found_.profile;
  }

  ProgramScaling study() && {
    add_laws();
    add_cases();
    find_limit();
    found_.next_runs = next_runs(laws_, found_.cases);
    return std::move(found_);
  }

 private:
  results::Case case_on(Index ranks) const {
    results::Case where = learned_.here();
    where.ranks = ranks;
    where.ranks_per_node = laws_.ranks_per_node(ranks);
    return where;
  }

  void add_laws() {
    constexpr std::array kinds{"total", "phase", "region", "count"};
    for (const Figure& figure : laws_.figures()) {
      const laws::Ensemble* ensemble = laws_.of(figure, learned_.here());
      if (ensemble == nullptr) continue;
      const auto [law, error] = figure.kind == Figure::Kind::total
                                    ? laws_.total_law(learned_.here())
                                    : std::pair(ensemble->law(), ensemble->held_out_error());
      found_.laws.push_back({figure.name, kinds.at(static_cast<std::size_t>(figure.kind)),
                             to_string(law, laws_.variables()),
                             error ? std::optional(std::expm1(*error)) : std::nullopt});
    }
  }

  /// The fastest run that the user's keys allow, or else the best prediction.
  ScaledCase scaled(Index ranks) const {
    const results::Case where = case_on(ranks);
    const bool is_priced = learned_.prices_counts(where);
    std::optional<results::Candidate> best;
    for (const results::Trial& trial : learned_.trials()) {
      const auto is_allowed = [&](const auto& entry) {
        return problem_.narrowing.allows(entry.first, entry.second);
      };
      if (!best && !is_priced && trial.where == where && results::succeeded(trial.candidate) &&
          std::ranges::all_of(trial.candidate.config, is_allowed))
        best = trial.candidate;
    }
    const results::Candidate chosen =
        best ? *best
             : forecast(problem_.kernel, *problem_.workload, problem_.narrowing, ranks, model_.predictor)
                   .candidates.front();
    const model::Prediction& predicted = chosen.predicted;
    const model::Measurement ran = chosen.measured.value_or(model::Measurement{
        predicted.seconds, predicted.counts, predicted.interval, model::Source::predicted});
    ScaledCase made{where, chosen.config, ran.seconds.total, ran.source, ran.interval};
    if (is_priced) made.where.ranks_per_node = std::min(ranks, learned_.machine().ranks_per_node);
    made.parts = predicted_parts(learned_, parts_, where, predicted);
    if (best)
      std::ranges::transform(parts_, made.parts.begin(), [&](const Figure& part) { return part.of(chosen); });
    made.counts = ran.counts;
    if (!found_.profile.empty()) made.priced_seconds = learned_.priced_seconds(made.counts, ranks);
    return made;
  }

  /// How many times its first time a case would take if it scaled perfectly.
  double perfect_share(const ScaledCase& each) const {
    return found_.is_weak ? 1
                          : static_cast<double>(found_.cases.front().where.ranks) /
                                static_cast<double>(each.where.ranks);
  }

  /// The counts that have run and the doublings beyond, up to two past the largest run and the last that is
  /// efficient.
  void add_cases() {
    std::set<Index> counts(question_.ranks.begin(), question_.ranks.end());
    Index largest = learned_.here().ranks;
    if (question_.ranks.empty()) {
      for (const results::Trial& run : laws_.runs()) {
        if (run.where.problem == problem_.settings || !laws_.has_run(learned_.here()))
          counts.insert(run.where.ranks);
      }
      if (counts.empty()) counts.insert(largest);
      largest = *counts.rbegin();
      const Index end = !learned_.definition().has_costs() ? usual_reach * largest : model::most_ranks;
      for (Index ranks = 2 * largest; ranks <= std::min(end, model::most_ranks); ranks *= 2)
        counts.insert(ranks);
    }
    Index inefficient = 0;
    for (const Index ranks : counts) {
      if (question_.ranks.empty() && ranks > 4 * largest && inefficient >= 2) break;
      try {
        ScaledCase& each = found_.cases.emplace_back(scaled(ranks));
        each.efficiency = found_.cases.front().seconds * perfect_share(each) / each.seconds;
        inefficient = each.efficiency < question_.efficiency ? inefficient + 1 : 0;
      } catch (const model::UsageError& refusal) {
        if (found_.cases.empty() && ranks == *counts.rbegin()) throw;
        progress_.note(refusal.what());
      }
    }
    name_parts();
  }

  /// Drops the parts that take no time, and adds what the others leave of the total.
  void name_parts() {
    constexpr double least_rest = 0.1;
    const auto rest_of = [](const ScaledCase& each) {
      return std::max(0.0, each.seconds - std::accumulate(each.parts.begin(), each.parts.end(), 0.0));
    };
    for (std::size_t i = parts_.size(); i-- > 0;) {
      if (std::ranges::any_of(found_.cases, [&](const ScaledCase& each) { return each.parts[i] > 0; })) {
        found_.parts.insert(found_.parts.begin(), parts_[i].name);
        continue;
      }
      for (ScaledCase& each : found_.cases) each.parts.erase(each.parts.begin() + static_cast<Index>(i));
    }
    const auto leaves_much = [&](const ScaledCase& each) {
      return rest_of(each) > least_rest * each.seconds;
    };
    if (found_.parts.empty() || std::ranges::none_of(found_.cases, leaves_much)) return;
    found_.parts.emplace_back("(the rest)");
    for (ScaledCase& each : found_.cases) each.parts.push_back(rest_of(each));
  }

  void find_limit() {
    const std::vector<ScaledCase>& cases = found_.cases;
    constexpr double tie = 1.02;
    const double least = std::ranges::min_element(cases, {}, &ScaledCase::seconds)->seconds;
    while (cases[found_.fastest].seconds > tie * least) ++found_.fastest;
    for (std::size_t i = 0; i < cases.size(); ++i) {
      if (cases[i].efficiency >= question_.efficiency) found_.last_efficient = i;
    }
    const ScaledCase& beyond = cases[std::min(found_.last_efficient + 1, cases.size() - 1)];
    const double lost = beyond.seconds * (1 - beyond.efficiency);
    const auto worst = limiting_part(cases.front().parts, beyond.parts, perfect_share(beyond));
    if (!worst || lost < (tie - 1) * beyond.seconds) return;
    found_.limiting_part = worst->first;
    found_.limiting_share = std::min(worst->second / lost, 1.0);
  }

  const Problem& problem_;
  const ScalingQuestion& question_;
  Progress& progress_;
  CaseModel model_;
  const program::LearnedModel& learned_;
  const program::CaseLaws& laws_;
  std::vector<Figure> parts_ = time_parts(learned_);
  ProgramScaling found_;
};

}  // namespace

ProgramScaling study_program(const Problem& problem, const ScalingQuestion& question,
                             const MachineOptions& options, Progress& progress) {
  return ProgramStudy(problem, question, options, progress).study();
}

}  // namespace catune::tuner
