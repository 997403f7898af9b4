#include <catune/tuner/program/learned_model.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <catune/model/error.hpp>
#include <catune/model/program/space.hpp>
#include <catune/results/tables/labels.hpp>

namespace catune::tuner::program {
namespace {

std::string run_name(const results::Case& where, const model::Settings& config) {
  return fmt::format("{} {} {} {}", to_string(where.problem), where.ranks, where.threads,
                     to_string(results::sorted_by_key(config)));
}

/// Widens an interval by another error, which is the logarithm of a factor.
void widen(model::Prediction& predicted, double reach) {
  const double total = predicted.seconds.total;
  auto& [low, high] = predicted.interval;
  low = total / std::exp(std::hypot(std::log(total / low), reach));
  high = total * std::exp(std::hypot(std::log(high / total), reach));
}

}  // namespace

LearnedModel::LearnedModel(const model::program::Definition& definition, model::Machine machine,
                           const results::Case& here, std::span<const results::Trial> trials,
                           std::vector<model::Settings> configs, Pricing pricing)
    : definition_(definition),
      machine_(std::move(machine)),
      here_(here),
      configs_(std::move(configs)),
      pricing_(pricing),
      noise_(noise_among(trials)),
      trials_(settled_trials({trials.begin(), trials.end()})),
      costs_(definition, machine_, here, trials_, configs_, noise_.deviation),
      laws_(definition, here, trials_) {
  const auto spans_nodes = [](const results::Trial& each) {
    return each.where.ranks_per_node < each.where.ranks;
  };
  if (!costs_.is_recorded() ||
      (pricing == Pricing::between_nodes && std::ranges::any_of(trials_, spans_nodes)))
    pricing_ = Pricing::never;
  for (const results::Trial& trial : trials_) {
    const std::optional<model::Measurement>& ran = trial.candidate.measured;
    if (ran && ran->peak_resident_bytes > 0 && !definition.memory_bytes)
      peak_bytes_[run_name(trial.where, trial.candidate.config)] = ran->peak_resident_bytes;
  }
}

bool LearnedModel::uses_laws(const results::Case& where, bool rough) const {
  return !definition_.has_costs() && (rough || !laws_.has_run(where)) && laws_.of({}, where) != nullptr;
}

std::string LearnedModel::laws_label() const {
  return fmt::format(
      "scaling laws, fitted to {} on {}{}", results::counted(laws_.runs().size(), "case"), here_.machine,
      here_.source == model::Source::measured ? "" : fmt::format(" ({})", name_of(here_.source)));
}

bool LearnedModel::prices_counts(const results::Case& where) const {
  return pricing_ == Pricing::always ||
         (pricing_ == Pricing::between_nodes && where.ranks > machine_.ranks_per_node);
}

double LearnedModel::priced_seconds(const model::Counts& counts, Index ranks) const {
  const model::Network& network = outer_network(machine_, ranks);
  // A measured bandwidth is that of a link, which a node's ranks share.
  const bool shares = ranks > machine_.ranks_per_node && has_link_bandwidth(machine_);
  const double bytes =
      model::bytes_per_word * counts.words * static_cast<double>(shares ? machine_.ranks_per_node : 1);
  return counts.messages * network.latency_seconds + bytes / network.bytes_per_second;
}

const LearnedModel::Anchor& LearnedModel::anchor_of(const results::Case& where, bool rough) const {
  const laws::Point point = laws_.point_of(where);
  if (const std::scoped_lock lock(mutex_); anchors_.contains({point, rough}))
    return anchors_.at({point, rough});

  std::vector<model::Settings> configs;
  try {
    configs = model::program::Space(definition_, where.problem, where.ranks).configurations();
  } catch (const model::UsageError&) {
    configs = configs_;  // too many to list without the user's narrowing
  }
  const std::vector<Estimate> all = costs_.estimates(where, pointers_to(configs), rough);
  const auto best = std::ranges::min_element(all, {}, &Estimate::seconds) - all.begin();
  Anchor anchor{costs_.predict(where, configs[best], rough)};
  const laws::Extrapolation total = laws_.total_at(where).value_or(laws::Extrapolation{});
  anchor.by_laws.seconds.total = total.value;
  anchor.by_laws.interval = total.interval;
  const auto value_of = [&](Figure::Kind kind, std::string_view name) {
    const laws::Ensemble* found = laws_.of({kind, std::string(name)}, where);
    return found != nullptr ? found->at(point).value : 0;
  };
  for (const model::program::Phase& phase : std::span(model::program::phases).subspan(1))
    anchor.by_laws.seconds.*phase.seconds = value_of(Figure::Kind::phase, phase.name);
  anchor.by_laws.counts = {value_of(Figure::Kind::count, "messages"), value_of(Figure::Kind::count, "words")};
  const std::scoped_lock lock(mutex_);
  return anchors_.try_emplace({point, rough}, std::move(anchor)).first->second;
}

void LearnedModel::follow_laws(const Anchor& anchor, model::Prediction& predicted) const {
  const auto& [modelled, by_laws] = anchor;
  const double slowdown = predicted.seconds.total / modelled.seconds.total;
  const double modelled_reach = std::log(predicted.interval.high / predicted.seconds.total);
  const auto follow = [&](double& own, double at_anchor, double law) {
    own = at_anchor > 0 ? own / at_anchor * law : slowdown * law;
  };
  model::Seconds& seconds = predicted.seconds;
  for (const model::program::Phase& phase : model::program::phases)
    follow(seconds.*phase.seconds, modelled.seconds.*phase.seconds, by_laws.seconds.*phase.seconds);
  const double sum = seconds.compute + seconds.shift + seconds.collective + seconds.idle;
  if (sum > seconds.total || (sum > 0 && costs_.is_recorded())) {
    for (const model::program::Phase& phase : std::span(model::program::phases).subspan(1))
      seconds.*phase.seconds *= seconds.total / sum;
  }
  for (const auto count : {&model::Counts::messages, &model::Counts::words}) {
    if (by_laws.counts.*count > 0)
      follow(predicted.counts.*count, modelled.counts.*count, by_laws.counts.*count);
    predicted.counts.*count = std::round(predicted.counts.*count);
  }
  predicted.interval = {slowdown * by_laws.interval.low, slowdown * by_laws.interval.high};
  // How far a configuration is behind the best may be wrong by as much again.
  widen(predicted, std::min(modelled_reach, std::abs(std::log(slowdown))));
  widen(predicted, std::log(interval_of({1, noise_.deviation}).high));
}

void LearnedModel::price_counts(Index ranks, model::Prediction& predicted) const {
  // Counts know nothing of contention and overlap, nor does the profile know how fast the program computes.
  constexpr double pricing_error = 0.4;
  double compute = 0;
  double busiest = 0;
  for (const results::Trial& trial : trials_) {
    const model::Seconds ran = trial.candidate.measured.value_or(model::Measurement{}).seconds;
    compute += ran.compute;
    busiest += std::max(ran.busiest_compute, ran.compute);
  }
  const model::Seconds before = predicted.seconds;
  model::Seconds& seconds = predicted.seconds;
  const double priced = priced_seconds(predicted.counts, ranks);
  seconds.shift = priced * before.shift / std::max(before.shift + before.collective, 1e-300);
  seconds.collective = priced - seconds.shift;
  seconds.idle = compute > 0 ? seconds.compute * (busiest / compute - 1) : 0;
  seconds.total = seconds.compute + priced + seconds.idle;
  const double scale = seconds.total / before.total;
  predicted.interval = {scale * predicted.interval.low, scale * predicted.interval.high};
  widen(predicted, pricing_error);
  predicted.extrapolated = true;
}

model::Prediction LearnedModel::predict(const results::Case& where, const model::Settings& config,
                                        bool rough) const {
  model::Prediction predicted = costs_.predict(where, config, rough);
  if (uses_laws(where, rough)) follow_laws(anchor_of(where, rough), predicted);
  if (prices_counts(where)) price_counts(where.ranks, predicted);
  if (peak_bytes_.empty()) return predicted;
  if (const auto ran = peak_bytes_.find(run_name(where, config)); ran != peak_bytes_.end())
    predicted.counts.memory_bytes = ran->second;
  return predicted;
}

}  // namespace catune::tuner::program
