#include <catune/kernels/engine/comm/timeline.hpp>

#include <algorithm>
#include <array>
#include <numeric>

namespace catune::kernels {
namespace {

/// For each visit, when the last rank arrived that this one had to wait for.
std::vector<double> last_arrivals(const Channel& channel, const std::vector<StepTimes>& visits,
                                  Transport& world) {
  std::vector<double> own(visits.size());
  std::transform(visits.begin(), visits.end(), own.begin(),
                 [](const StepTimes& visit) { return visit.arrived; });
  if (channel.team) {
    channel.team->allreduce({own}, Combine::max);
    return own;
  }
  std::vector<Index> partners = channel.from;
  partners.insert(partners.end(), channel.to.begin(), channel.to.end());
  std::vector<std::vector<double>> theirs(partners.size(), std::vector<double>(visits.size()));
  for (std::size_t k = 0; k < partners.size(); ++k) {
    world.receive({theirs[k]}, static_cast<int>(partners[k]));
    world.send({own}, static_cast<int>(partners[k]));
  }
  world.wait();
  std::vector<double> last(visits.size());
  for (std::size_t k = 0; k < partners.size(); ++k) {
    for (std::size_t i = 0; i < visits.size(); ++i) {
      // A short message leaves without waiting for its receiver.
      if (k < channel.from.size() || theirs[k][i] <= visits[i].left)
        last[i] = std::max(last[i], theirs[k][i]);
    }
  }
  return last;
}

}  // namespace

Repetition scaled(Repetition repetition, std::span<const model::Loop> loops, Transport& world) {
  const std::span<const LoopRun> runs =
      std::span(repetition.loop_runs).first(repetition.loop_runs.size() - 1);
  std::vector<double> runs_of(loops.size());
  for (const LoopRun& run : runs) ++runs_of[run.loop];
  const auto weight = [&](const LoopRun& run) {
    return static_cast<double>(loops[run.loop].times) / runs_of[run.loop];
  };

  repetition.total = repetition.compute = 0;
  repetition.counts = {};
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const LoopRun& run = runs[i];
    const LoopRun& next = repetition.loop_runs[i + 1];
    repetition.total += weight(run) * (next.start - run.start);
    repetition.compute += weight(run) * (next.compute - run.compute);
    for (const auto count : {&model::Counts::messages, &model::Counts::words, &model::Counts::flops})
      repetition.counts.*count += weight(run) * (next.counts.*count - run.counts.*count);
  }
  for (std::vector<StepTimes>& visits : repetition.visits) {
    for (StepTimes& visit : visits)
      visit.weight = weight(*(std::ranges::upper_bound(runs, visit.arrived, {}, &LoopRun::start) - 1));
  }
  world.allreduce({&repetition.total, 1}, Combine::max);
  return repetition;
}

model::Seconds own_seconds(const Repetition& repetition, const std::vector<Channel>& channels,
                           Transport& world, Waiting waiting) {
  model::Seconds own{.compute = repetition.compute};
  // A team's channel may serve several steps, so it has no place among the others that all members agree on.
  std::vector<std::size_t> order(channels.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_partition(order.begin(), order.end(),
                        [&](std::size_t l) { return channels[l].team != nullptr; });
  for (const std::size_t l : order) {
    const std::vector<StepTimes>& visits = repetition.visits[l];
    if (visits.empty()) continue;
    const std::vector<double> ready = waiting == Waiting::left_out ? last_arrivals(channels[l], visits, world)
                                                                   : std::vector<double>(visits.size());
    double busy = 0;
    for (std::size_t i = 0; i < visits.size(); ++i) {
      const StepTimes& visit = visits[i];
      busy +=
          visit.weight * (visit.posting + visit.left - std::clamp(ready[i], visit.waits_from, visit.left));
    }
    (channels[l].team ? own.collective : own.shift) += busy;
    own.of(channels[l].purpose) += busy;
  }
  return own;
}

model::Measurement summarise(const Repetition& repetition, const std::vector<Channel>& channels,
                             Transport& world) {
  const model::Seconds own = own_seconds(repetition, channels, world, Waiting::left_out);
  std::vector<double> means{own.compute, own.shift, own.collective};
  means.insert(means.end(), own.by_purpose.begin(), own.by_purpose.end());
  for (double& mean : means) mean /= world.size();
  world.reduce({means}, 0, Combine::sum);
  std::array<double, 5> most{repetition.counts.messages, repetition.counts.words, repetition.counts.flops,
                             repetition.counts.memory_bytes, repetition.compute};
  world.reduce({most}, 0, Combine::max);

  model::Measurement all{.seconds = {repetition.total, means[0], means[1], means[2]},
                         .counts = {most[0], most[1], most[2], most[3]}};
  // What is left is waiting: inside steps, and at the end for the slowest rank.
  all.seconds.idle = std::max(0.0, repetition.total - means[0] - means[1] - means[2]);
  all.seconds.busiest_compute = most[4];
  std::copy(means.begin() + 3, means.end(), all.seconds.by_purpose.begin());
  return all;
}

}  // namespace catune::kernels
