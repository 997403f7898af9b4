#include <catune/tuner/program/cost_model.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include <catune/model/pricing/price.hpp>
#include <catune/model/program/plan/schedule.hpp>
#include <catune/model/random.hpp>
#include <catune/results/run_profile.hpp>
#include <catune/results/tables/ranking.hpp>
#include <catune/tuner/search/splits.hpp>

namespace catune::tuner::program {
namespace {

using model::Counts;
using model::Prediction;
using model::Settings;
using model::program::Definition;
using model::program::Space;
using results::Trial;

/// The work of a fit grows with the cube of this.
constexpr std::size_t most_samples = 128;
/// The least noise that is assumed of a run with repetitions, and of one without.
constexpr double least_noise = 0.01;
constexpr double unknown_noise = 0.02;
/// Of the logarithm of a time, before any run.
constexpr double prior_deviation = 1.5;

constexpr auto plain_total = static_cast<std::size_t>(Use::prediction);
constexpr auto compressed_total = static_cast<std::size_t>(Use::search);
constexpr std::size_t first_recorded = 2;
/// What the recorder measures, in the order of their fits.
constexpr std::array recorded_phases{&model::Seconds::compute, &model::Seconds::shift,
                                     &model::Seconds::collective, &model::Seconds::idle};
constexpr std::array recorded_counts{&Counts::messages, &Counts::words};

std::vector<const Settings*> all_configs(std::span<const Trial> trials, std::span<const Settings> configs) {
  std::vector<const Settings*> all;
  for (const Trial& trial : trials) all.push_back(&trial.candidate.config);
  for (const Settings& config : configs) all.push_back(&config);
  return all;
}

double seconds_of(const Trial& trial) {
  return trial.candidate.measured.value_or(model::Measurement{}).seconds.total;
}

/// The nearest cases come first. Of one case, the fastest few come first, and then the rest in random order.
std::vector<const Trial*> most_relevant(const FeatureSpace& space, const results::Case& here,
                                        std::span<const Trial> trials) {
  std::vector<const Trial*> all;
  for (const Trial& trial : trials) {
    if (results::succeeded(trial.candidate) && seconds_of(trial) > 0) all.push_back(&trial);
  }
  std::ranges::stable_sort(all, {}, [](const Trial* trial) { return seconds_of(*trial); });
  const CaseFeatures origin = space.case_features(here);
  std::vector<std::tuple<double, std::uint64_t, const Trial*>> order;
  std::map<double, std::uint64_t> seen;
  for (const Trial* trial : all) {
    const double distance = case_distance(origin, space.case_features(trial->where));
    const std::uint64_t place = seen[distance]++;
    order.emplace_back(distance, place < most_samples / 8 ? place : model::mix(0, place), trial);
  }
  std::ranges::sort(order);
  all.resize(std::min(all.size(), most_samples));
  std::ranges::transform(std::span(order).first(all.size()), all.begin(),
                         [](const auto& each) { return std::get<2>(each); });
  return all;
}

}  // namespace

std::vector<const Settings*> pointers_to(std::span<const Settings> configs) {
  return all_configs({}, configs);
}

model::Interval interval_of(const Estimate& estimate) {
  constexpr double nine_in_ten = 1.645;
  constexpr double most_deviation = 10;
  const double factor = std::exp(nine_in_ten * std::min(estimate.deviation, most_deviation));
  return {estimate.seconds / factor, estimate.seconds * factor};
}

CostModel::CostModel(const Definition& definition, const model::Machine& machine, const results::Case& here,
                     std::span<const Trial> trials, std::span<const Settings> configs, double run_deviation)
    : definition_(&definition),
      run_deviation_(run_deviation),
      space_(definition, here, all_configs(trials, configs)) {
  constexpr double least_rate = 1e-15;
  const model::Network& network = outer_network(machine, here.ranks);
  for (const model::program::Term& term : definition.terms) {
    const double seconds = term.count == &Counts::messages ? network.latency_seconds
                           : term.count == &Counts::words  ? model::bytes_per_word / network.bytes_per_second
                                                           : 1 / machine.flops_per_second;
    priors_.push_back({std::max(seconds, least_rate), term.count == &Counts::flops});
  }
  if (definition.plan) {
    machine_ = machine;
    for (const auto phase : recorded_phases) priors_.push_back({1, phase == &model::Seconds::compute});
  }
  add_samples(here, trials);
}

std::vector<double> CostModel::terms_of(const Space& space, const Settings& config) const {
  if (!definition_->plan) return space.terms(config);
  constexpr model::Detail summary = model::Detail::summary;
  const model::Seconds seconds =
      price(*written_schedule(space.instance(config), summary), summary, machine_).seconds;
  return {seconds.compute, seconds.shift, seconds.collective, seconds.idle};
}

void CostModel::add_samples(const results::Case& here, std::span<const Trial> trials) {
  for (const Trial* trial : most_relevant(space_, here, trials)) {
    const results::Case& where = trial->where;
    const model::Measurement measured = trial->candidate.measured.value_or(model::Measurement{});
    // One or two runs say little of their own noise.
    const double pooled =
        measured.repetitions < 3 ? error_of_median(run_deviation_, measured.repetitions) : 0;
    samples_.push_back({space_.features(where, trial->candidate.config),
                        terms_of(Space(*definition_, where.problem, ranks_of(where, trial->candidate.config)),
                                 trial->candidate.config),
                        measured.seconds,
                        std::max({results::run_noise(measured), pooled,
                                  measured.repetitions > 1 ? least_noise : unknown_noise})});
    if (results::was_recorded(measured)) recorded_.emplace_back(samples_.back().point, measured);
    for (const model::program::Phase& phase : model::program::phases)
      phase_sums_.*phase.seconds += measured.seconds.*phase.seconds / measured.seconds.total;
  }
  if (2 * recorded_.size() <= samples_.size()) recorded_.clear();
}

Queries CostModel::queries_of(const results::Case& where, Configs configs) const {
  const CaseFeatures placed = space_.case_features(where);
  Queries queries;
  queries.points.reserve(configs.size());
  queries.terms.resize(configs.size());
  std::map<Index, Space> formulas;
  for (const Settings* config : configs) {
    queries.points.push_back({placed, space_.config_features(*config)});
    if (priors_.empty()) continue;
    const Index ranks = ranks_of(where, *config);
    queries.terms[queries.points.size() - 1] =
        terms_of(formulas.try_emplace(ranks, *definition_, where.problem, ranks).first->second, *config);
  }
  return queries;
}

const Regression& CostModel::fit_of(std::size_t figure) const {
  std::call_once(has_fit_.at(figure), [&] {
    fits_.at(figure) =
        figure < first_recorded
            ? fit_regression(space_, priors_, samples_, static_cast<Use>(figure))
            : fit_regression(space_, {}, recorded_samples(figure - first_recorded), Use::prediction);
  });
  return *fits_.at(figure);
}

std::vector<Sample> CostModel::recorded_samples(std::size_t figure) const {
  constexpr std::size_t most_recorded = 40;
  // A phase that is next to nothing has a wild logarithm.
  constexpr double least_share = 0.005;
  const bool is_phase = figure < recorded_phases.size();
  std::vector<Sample> samples;
  for (const auto& [point, ran] : std::span(recorded_).first(std::min(recorded_.size(), most_recorded))) {
    const double value =
        is_phase ? std::max(ran.seconds.*recorded_phases.at(figure), least_share * ran.seconds.total)
                 : std::max(ran.counts.*recorded_counts.at(figure - recorded_phases.size()), 1e-3);
    samples.push_back(
        {point, {}, {value}, is_phase ? unknown_noise * std::sqrt(ran.seconds.total / value) : least_noise});
  }
  return samples;
}

std::vector<double> CostModel::phase_fit_sums(const Queries& queries) const {
  std::vector<double> sums(queries.points.size());
  for (std::size_t phase = 0; phase < recorded_phases.size(); ++phase) {
    std::ranges::transform(sums, fit_of(first_recorded + phase).rough_seconds(queries), sums.begin(),
                           std::plus{});
  }
  return sums;
}

std::vector<double> CostModel::rates() const {
  std::vector<double> all(priors_.size() + 1);
  std::ranges::transform(priors_, all.begin(), &TermPrior::seconds);
  if (!samples_.empty())
    std::ranges::transform(fit_of(plain_total).coefficients(), all.begin(), &Estimate::seconds);
  return all;
}

void CostModel::predict_recorded(const Features& point, Prediction& predicted) const {
  std::size_t figure = first_recorded;
  const auto next = [&] { return fit_of(figure++).rough_seconds({{point}, {{}}}).front(); };
  model::Seconds& seconds = predicted.seconds;
  double sum = 0;
  for (const auto phase : recorded_phases) sum += seconds.*phase = next();
  for (const auto phase : recorded_phases) seconds.*phase *= seconds.total / sum;
  for (const auto count : recorded_counts) {
    const double learned = std::round(next());
    if (std::ranges::count(definition_->terms, count, &model::program::Term::count) == 0)
      predicted.counts.*count = learned;
  }
}

bool CostModel::extrapolates(const CaseFeatures& where) const {
  for (std::size_t i = 0; i < where.sizes.size(); ++i) {
    const auto size = [&](const Sample& each) { return each.point.where.sizes[i]; };
    const auto [least, most] = std::ranges::minmax_element(samples_, {}, size);
    if (where.sizes[i] < size(*least) || where.sizes[i] > size(*most)) return true;
  }
  return std::ranges::none_of(samples_,
                              [&](const Sample& each) { return each.point.where.kind == where.kind; });
}

std::vector<Estimate> CostModel::estimates(const results::Case& where, Configs configs, bool rough) const {
  const Queries queries = queries_of(where, configs);
  std::vector<Estimate> all;
  if (samples_.empty()) {
    const std::vector<double> prior = rates();
    for (const std::vector<double>& terms : queries.terms)
      all.push_back({std::inner_product(terms.begin(), terms.end(), prior.begin(), 0.0), prior_deviation});
    return all;
  }
  if (rough) {
    for (const double seconds : fit_of(plain_total).rough_seconds(queries)) all.push_back({seconds});
  } else {
    all = fit_of(plain_total).estimates(queries);
  }
  if (!uses_phase_fits()) return all;
  const std::vector<double> sums = phase_fit_sums(queries);
  for (std::size_t i = 0; i < all.size(); ++i) all[i].seconds = std::sqrt(all[i].seconds * sums[i]);
  return all;
}

std::vector<Prospect> CostModel::prospects(const results::Case& where, Configs configs,
                                           double best_seconds) const {
  std::vector<Prospect> all;
  if (samples_.empty()) {
    for (Estimate each : estimates(where, configs, false)) {
      // With nothing at all to go by, the middle of the ranges is the safest start.
      if (priors_.empty())
        each.seconds = std::exp(space_.extremity(space_.features(where, *configs[all.size()])));
      all.push_back({each.seconds, expected_gain(each, best_seconds)});
    }
    return all;
  }
  const Regression& totals = fit_of(priors_.empty() ? compressed_total : plain_total);
  all = totals.prospects(queries_of(where, configs), best_seconds);
  if (!uses_phase_fits() || best_seconds <= 0) return all;

  // The phases' fits give a second opinion on the most promising.
  constexpr std::size_t most_finalists = 64;
  std::vector<std::size_t> order(all.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater{}, [&](std::size_t i) { return all[i].gain; });
  std::vector<const Settings*> finalists;
  for (const std::size_t i : order) {
    if (finalists.size() < most_finalists) finalists.push_back(configs[i]);
    all[i].gain /= 2;
  }
  const Queries queries = queries_of(where, finalists);
  const std::vector<Estimate> first = totals.estimates(queries);
  const std::vector<double> sums = phase_fit_sums(queries);
  for (std::size_t i = 0; i < finalists.size(); ++i)
    all[order[i]].gain += expected_gain({sums[i], first[i].deviation}, best_seconds) / 2;
  return all;
}

Prediction CostModel::predict(const results::Case& where, const Settings& config, bool rough) const {
  const Space formulas(*definition_, where.problem, ranks_of(where, config));
  const std::vector<double> terms = terms_of(formulas, config);
  const std::vector<double> each_unit = rates();
  Prediction predicted{.counts = formulas.counts(config), .extrapolated = true};
  model::Seconds& seconds = predicted.seconds;
  for (std::size_t i = 0; i < terms.size(); ++i)
    (priors_[i].computes ? seconds.compute : seconds.shift) += terms[i] * each_unit[i];

  const double planned_collective =
      definition_->plan ? terms[2] * each_unit[2] / std::max(seconds.shift, 1e-300) : 0;

  Estimate time = estimates(where, std::array{&config}, rough).front();
  if (!samples_.empty()) {
    // The interval is that of another run.
    if (!rough) time.deviation = std::hypot(time.deviation, run_deviation_);
    predicted.extrapolated = rough || extrapolates(space_.case_features(where));
    const double scale = time.seconds / (seconds.compute + seconds.shift + each_unit.back());
    seconds.compute *= scale;
    seconds.shift *= scale;
  }
  // Formulas do not tell shifts from collectives, but a plan does, and the runs may have.
  seconds.collective =
      seconds.shift * (phase_sums_.collective > 0
                           ? phase_sums_.collective / (phase_sums_.shift + phase_sums_.collective)
                           : planned_collective);
  seconds.shift = std::max(0.0, seconds.shift - seconds.collective);
  seconds.total = time.seconds;
  predicted.interval = interval_of(time);
  if (is_recorded()) predict_recorded(space_.features(where, config), predicted);
  return predicted;
}

FittedFormulas CostModel::formulas() const {
  FittedFormulas fitted{.runs = std::ssize(samples_)};
  if (samples_.empty() || priors_.empty()) return fitted;
  for (const Estimate& each : fit_of(plain_total).coefficients()) {
    const std::size_t i = fitted.coefficients.size();
    const std::string name = i == priors_.size() ? "constant"
                             : definition_->plan
                                 ? fmt::format("the plan's {} seconds", model::program::phases.at(i + 1).name)
                                 : definition_->terms[i].name;
    fitted.coefficients.push_back({name, each.seconds, interval_of(each)});
  }
  fitted.error = fit_of(plain_total).formula_error();
  return fitted;
}

}  // namespace catune::tuner::program
