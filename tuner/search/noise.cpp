#include <catune/tuner/search/noise.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include <catune/model/program/definition.hpp>
#include <catune/results/tables/ranking.hpp>

namespace catune::tuner {
namespace {

using Measurements = std::vector<const model::Measurement*>;

/// A second import of a configuration is a correction, and so stays apart from the first.
std::vector<Measurements> runs_by_configuration(std::span<const results::Trial> trials) {
  std::vector<Measurements> groups;
  std::map<std::string, std::vector<std::pair<const results::Case*, std::size_t>>> places;
  for (const results::Trial& trial : trials) {
    const results::Candidate& ran = trial.candidate;
    if (!ran.measured || !ran.failure.empty() || ran.measured->seconds.total <= 0) continue;
    std::size_t place = groups.size();
    if (!trial.build.empty()) {
      auto& known = places[to_string(results::sorted_by_key(ran.config))];
      const auto same =
          std::ranges::find_if(known, [&](const auto& each) { return *each.first == trial.where; });
      place = same == known.end() ? known.emplace_back(&trial.where, place).second : same->second;
    }
    if (place == groups.size()) groups.emplace_back();
    groups[place].push_back(&*ran.measured);
  }
  return groups;
}

/// Of one repetition. Its `noise` is relative to the median, which overstates a few slow runs.
double deviation_within(const model::Measurement& measured) {
  if (measured.repetitions < 2 || measured.interval.low <= 0) return 0;
  return std::min(measured.noise / error_of_median(1, measured.repetitions),
                  std::log(measured.interval.high / measured.interval.low) / std::numbers::sqrt2);
}

}  // namespace

std::vector<results::Trial> settled_trials(const std::vector<results::Trial>& trials) {
  std::vector<results::Trial> all;
  for (const results::Ranking& ranking : results::rankings(trials)) {
    for (const results::Candidate& candidate : ranking.candidates) all.push_back({ranking.where, candidate});
  }
  return all;
}

model::Measurement median_measurement(std::vector<model::Seconds> repetitions) {
  using model::Seconds;
  using model::program::phases;
  std::ranges::sort(repetitions, {}, &Seconds::total);
  const std::size_t count = repetitions.size();
  model::Measurement measured{.interval = {repetitions.front().total, repetitions.back().total},
                              .repetitions = std::ssize(repetitions)};
  Seconds& median = measured.seconds;
  for (const model::program::Phase& phase : phases)
    median.*phase.seconds =
        std::midpoint(repetitions[(count - 1) / 2].*phase.seconds, repetitions[count / 2].*phase.seconds);
  median.busiest_compute = repetitions[count / 2].busiest_compute;
  const double excess =
      std::max(1.0, (median.compute + median.shift + median.collective + median.idle) / median.total);
  for (const model::program::Phase& phase : std::span(phases).subspan(1)) median.*phase.seconds /= excess;

  double squares = 0;
  for (const Seconds& each : repetitions) squares += std::pow(each.total / median.total - 1, 2);
  if (count > 1)
    measured.noise =
        error_of_median(std::sqrt(squares / static_cast<double>(count - 1)), measured.repetitions);
  return measured;
}

results::RegionSeconds median_regions(std::span<const results::RegionSeconds> repetitions) {
  std::map<std::string, std::vector<double>> times;
  for (const results::RegionSeconds& each : repetitions) {
    for (const auto& [name, seconds] : each) times[name].push_back(seconds);
  }
  results::RegionSeconds medians;
  for (auto& [name, all] : times) {
    std::ranges::sort(all);
    medians[name] = std::midpoint(all[(all.size() - 1) / 2], all[all.size() / 2]);
  }
  return medians;
}

RunNoise noise_among(std::span<const results::Trial> trials) {
  RunNoise noise;
  double squares = 0;
  double freedom = 0;
  for (const Measurements& group : runs_by_configuration(trials)) {
    double runs = 0;
    double sum = 0;
    model::Interval range{HUGE_VAL, 0};
    for (const model::Measurement* each : group) {
      runs += static_cast<double>(each->repetitions);
      sum += static_cast<double>(each->repetitions) * std::log(each->seconds.total);
      range = {std::min(range.low, each->interval.low), std::max(range.high, each->interval.high)};
    }
    if (runs < 2 || range.low <= 0) continue;
    for (const model::Measurement* each : group) {
      const auto count = static_cast<double>(each->repetitions);
      squares += (count - 1) * std::pow(deviation_within(*each), 2) +
                 count * std::pow(std::log(each->seconds.total) - sum / runs, 2);
    }
    freedom += runs - 1;
    noise.spread = std::max(noise.spread, range.high / range.low);
    ++noise.repeated;
  }
  if (freedom > 0) noise.deviation = std::sqrt(squares / freedom);
  return noise;
}

double error_of_median(double deviation, model::Index repetitions) {
  // A median is this much less certain than a mean.
  constexpr double inefficiency = 1.25;
  return repetitions > 1 ? inefficiency * deviation / std::sqrt(static_cast<double>(repetitions)) : deviation;
}

std::vector<model::Settings> undecided_rivals(std::span<const results::Candidate> sorted,
                                              const RunNoise& noise, double least_margin) {
  constexpr double standard_errors = 2;
  std::vector<model::Settings> rivals;
  if (sorted.empty() || !results::succeeded(sorted.front())) return rivals;
  const model::Measurement best = sorted.front().measured.value_or(model::Measurement{});
  for (const results::Candidate& each : sorted.subspan(1)) {
    if (!each.measured || !each.failure.empty()) continue;
    const double margin =
        standard_errors * std::hypot(error_of_median(noise.deviation, best.repetitions),
                                     error_of_median(noise.deviation, each.measured->repetitions));
    if (margin > least_margin && std::log(each.measured->seconds.total / best.seconds.total) < margin)
      rivals.push_back(each.config);
  }
  return rivals;
}

}  // namespace catune::tuner
