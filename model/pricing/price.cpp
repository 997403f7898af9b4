#include <catune/model/pricing/price.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include <catune/model/plan/cursor.hpp>
#include <catune/model/pricing/replay.hpp>

namespace catune::model {
namespace {

/// Counts take in every round, but time is priced at this many rounds of a stage, each standing for a run.
constexpr Index sampled_rounds = 8;
/// A replay of this effort takes a few seconds.
constexpr double most_replay_effort = 1.5e9;

/// The least relative errors of a prediction, however smooth the profile is.
constexpr double least_error = 0.1;
constexpr double extrapolation_error = 0.5;
/// The error that nine replays in ten stay within, beyond what the profile's own errors account for. Real
/// blocks are not quite those of calibration.
constexpr double replayed_work_error = 0.16;
constexpr double replayed_message_error = 0.06;
/// More ranks than were probed may bring more links, or a narrow one that no probe crossed.
constexpr double unprobed_gain = 0.5;
constexpr double unprobed_loss = 1;

/// Which size a step's blocks are taken at: their own, or that of mean_block or largest_block.
constexpr Index true_size = 0;
/// In a sized plan: their own, which is the same in all rounds of a stage.
constexpr Index stated_size = 1;

/// Reads the sizes of a plan's blocks, one by one or in summary.
struct BlockSizes {
  const Schedule& schedule;
  Index stand_in;

  Index block(const Walk& walk, Index i) const { return stand_in >= true_size ? walk.at(i) : stand_in; }
  double words(Buffer buffer, const Walk& walk, Index i) const {
    return schedule.words(buffer, block(walk, i));
  }

  template <class Term>
  double sum(Index count, const Term& term) const {
    if (stand_in != true_size) return count == 0 ? 0 : static_cast<double>(count) * term(0);
    double total = 0;
    for (Index i = 0; i < count; ++i) total += term(i);
    return total;
  }

  double words(const Collective& step, Index round) const {
    if (step.op != Op::gather && step.op != Op::allgather) return words(step.buffer, step.block, round);
    return for_run(step.count).sum_words(step.buffer, step.block, step.count);
  }

  double sum_words(Buffer buffer, const Walk& walk, Index count) const {
    return sum(count, [&](Index i) { return words(buffer, walk, i); });
  }

  /// In a summary, one block may well be the largest, but a run of many is not.
  BlockSizes for_run(Index count) const {
    return {schedule, stand_in == largest_block && count > 1 ? mean_block : stand_in};
  }

  Load load(const Work& work, Index round) const {
    if (work.load) return *work.load;
    std::array<Index, most_work_blocks> blocks{};
    for (std::size_t i = 0; i < work.blocks.size(); ++i) blocks.at(i) = block(work.blocks[i].block, round);
    return schedule.load(work.task, std::span(blocks).first(work.blocks.size()));
  }
};

double memory_words(const Plan& plan, const BlockSizes& sizes) {
  double words = sizes.schedule.scratch_words();
  for (const Holding& holding : plan.holdings) {
    words += sizes.for_run(holding.count).sum_words(holding.buffer, holding.blocks, holding.count);
  }
  // What a sized plan states includes the room for its messages.
  if (plan.is_sized) return std::max(sizes.schedule.scratch_words(), words - sizes.schedule.scratch_words());
  std::array<double, most_buffers> largest{};
  for_each_arrival(plan, [&](Buffer buffer, const Walk& walk, Index rounds) {
    for (Index round = 0; round < (sizes.stand_in == true_size ? rounds : std::min<Index>(rounds, 1));
         ++round) {
      largest[buffer] = std::max(largest[buffer], sizes.words(buffer, walk, round));
    }
  });
  const std::array<int, most_buffers> slots = receive_slots(plan);
  for (Buffer buffer = 0; buffer < most_buffers; ++buffer) words += slots[buffer] * largest[buffer];
  return words;
}

Counts count(const Plan& plan, const BlockSizes& all) {
  Counts counts{.memory_bytes = memory_words(plan, all) * bytes_per_word};
  for (Index s = 0; s < std::ssize(plan.stages); ++s) {
    const Index rounds = plan.stages[s].rounds;
    const auto repeats = static_cast<double>(plan.repeats_of(s));
    const BlockSizes sizes = all.for_run(rounds);
    for (const Step& step : plan.stages[s].steps) {
      if (const auto* work = std::get_if<Work>(&step)) {
        counts.flops += repeats * sizes.sum(rounds, [&](Index r) { return sizes.load(*work, r).flops; });
      } else if (const auto* shift = std::get_if<Shift>(&step)) {
        if (shift->to == nobody) continue;
        counts.messages += repeats * static_cast<double>(rounds);
        counts.words += repeats * sizes.sum_words(shift->buffer, shift->sent, rounds);
      } else if (const auto* exchange = std::get_if<Exchange>(&step)) {
        const Counts sent = counts_of(exchange->sent);
        counts.messages += repeats * static_cast<double>(rounds) * sent.messages;
        counts.words += repeats * static_cast<double>(rounds) * sent.words;
      } else {
        const auto& collective = std::get<Collective>(step);
        const double messages = repeats * static_cast<double>(tree_depth(collective.team.size));
        counts.messages += messages * static_cast<double>(rounds);
        counts.words += messages * sizes.sum(rounds, [&](Index r) { return sizes.words(collective, r); });
      }
    }
  }
  return counts;
}

/// One round on one rank.
struct RoundTime {
  double span = 0;  ///< from its start until its work and its messages are done
  double compute = 0;
  double shift = 0;
  double collective = 0;
  double error = 0;  ///< seconds
  double compute_error = 0;
  bool extrapolated = false;
};

/// The messages of one side of an exchange pass through the rank's link one after the other. Those of a long
/// list are priced in runs, each at its mean size.
StepTime messages_time(const std::vector<Message>& messages, Index rank, const Schedule& schedule,
                       const Machine& machine) {
  constexpr Index most_runs = 16;
  const Index ranks = schedule.ranks();
  const Index runs = std::min(std::ssize(messages), most_runs);
  StepTime all;
  for (Index i = 0; i < runs; ++i) {
    const Range run = even_part(std::ssize(messages), i, runs);
    const Counts counts = counts_of({messages.begin() + run.begin, messages.begin() + run.end});
    if (counts.messages == 0) continue;
    const Index partner = schedule.core(messages[run.begin + run.size() / 2].partner);
    const StepTime one = shift_time(machine, ranks, ring_distance(schedule.core(rank), partner, ranks),
                                    counts.words / counts.messages * bytes_per_word);
    all.seconds += counts.messages * one.seconds;
    all.busy = one.busy;
    all.error = std::max(all.error, one.error);
    all.extrapolated |= one.extrapolated;
  }
  return all;
}

/// The time of a shift or an exchange, if nothing hides it.
StepTime message_time(const Step& step, Index round, Index rank, const BlockSizes& sizes,
                      const Machine& machine) {
  const Schedule& schedule = sizes.schedule;
  if (const auto* exchange = std::get_if<Exchange>(&step)) {
    const StepTime out = messages_time(exchange->sent, rank, schedule, machine);
    const StepTime in = messages_time(exchange->received, rank, schedule, machine);
    return out.seconds > in.seconds ? out : in;
  }
  const auto& shift = std::get<Shift>(step);
  if (shift.to == nobody && shift.from == nobody) return {};
  // At the end of a layer one partner is across the wrap. The nearer one is as far as every other rank's.
  Index apart = schedule.ranks();
  for (const Index partner : {shift.to, shift.from}) {
    if (partner != nobody)
      apart = std::min(apart, ring_distance(schedule.core(rank), schedule.core(partner), schedule.ranks()));
  }
  const double words = std::max(shift.to == nobody ? 0 : sizes.words(shift.buffer, shift.sent, round),
                                shift.from == nobody ? 0 : sizes.words(shift.buffer, shift.received, round));
  return shift_time(machine, schedule.ranks(), apart, words * bytes_per_word);
}

RoundTime time_round(const Stage& stage, Index round, Index rank, const BlockSizes& sizes,
                     const Machine& machine) {
  const Index ranks = sizes.schedule.ranks();
  RoundTime time;
  const auto add = [&](double& phase, const StepTime& step) {
    phase += step.seconds * step.busy;
    time.span += step.seconds;
    time.error +=
        step.seconds * (step.extrapolated ? std::max(2 * step.error, extrapolation_error) : step.error);
    time.extrapolated |= step.extrapolated;
    return step.seconds;
  };
  for (StepGroup group; group.messages.end < std::ssize(stage.steps);) {
    group = group_at(stage, group.messages.end);
    double working = 0, messaging = 0, busy = 0;
    for (Index i = group.local.begin; i < group.local.end; ++i) {
      if (const auto* work = std::get_if<Work>(&stage.steps[i])) {
        const double before = time.error;
        working += add(time.compute, work_time(machine, sizes.load(*work, round)));
        time.compute_error += time.error - before;
      } else if (const auto& step = std::get<Collective>(stage.steps[i]); step.team.size > 1) {
        add(time.collective, collective_time(machine, ranks, step.op, on_cores(step.team, sizes.schedule),
                                             sizes.words(step, round) * bytes_per_word));
      }
    }
    for (Index i = group.messages.begin; i < group.messages.end; ++i)
      messaging += add(busy, message_time(stage.steps[i], round, rank, sizes, machine));
    const double hidden = outer_network(machine, ranks).overlap * std::min(messaging, working);
    time.span -= hidden;
    time.shift += hidden > 0 ? busy * (1 - hidden / messaging) : busy;
  }
  return time;
}

/// How far the replays of the shifts were from the probes, on average. Where the fitted network is wrong, so
/// are its corrections for any other pattern.
double replay_misfit(const Network& network) {
  const TimeTable& shift = network.shift;
  double sum = 0;
  for (std::size_t i = 0; i < shift.replayed.size(); ++i)
    sum += std::abs(std::log(shift.seconds[i] / shift.replayed[i]));
  return sum / static_cast<double>(shift.replayed.size());
}

/// Adds up ranks: the mean of each phase, and the slowest rank in each sampled round.
class RankTotals {
 public:
  RankTotals(const Schedule& schedule, Detail detail, const Machine& machine)
      : machine_(machine),
        typical_{schedule, detail == Detail::blocks ? true_size : mean_block},
        worst_{schedule, detail == Detail::blocks ? true_size : largest_block},
        all_alike_(detail == Detail::blocks || schedule.exact()),
        beyond_probes_(schedule.ranks() > machine.probed_ranks) {
    prediction_.exact_counts = schedule.exact();
    prediction_.extrapolated = beyond_probes_;
  }

  void add(const RankClass& ranks) {
    const Plan plan = worst_.schedule.plan(ranks.rank);
    if (plan.is_sized) {
      typical_.stand_in = worst_.stand_in = stated_size;
      all_alike_ = true;
    }
    const Counts counts = count(plan, worst_);
    Counts& most = prediction_.counts;
    most = {std::max(most.messages, counts.messages), std::max(most.words, counts.words),
            std::max(most.flops, counts.flops), std::max(most.memory_bytes, counts.memory_bytes)};

    std::vector<Slowest>& slowest = lanes_[worst_.schedule.lane(ranks.rank)];
    slowest.resize(plan.stages.size());
    const double share = static_cast<double>(ranks.size) / static_cast<double>(worst_.schedule.ranks());
    double compute = 0;
    for (Index s = 0; s < std::ssize(plan.stages); ++s) {
      const Stage& stage = plan.stages[s];
      slowest[s].joins = std::any_of(stage.steps.begin(), stage.steps.end(), [](const Step& step) {
        return std::holds_alternative<Collective>(step);
      });
      const Index samples = std::min(stage.rounds, worst_.stand_in == true_size ? sampled_rounds : 1);
      for (Index sample = 0; sample < samples; ++sample) {
        const Range run = even_part(stage.rounds, sample, samples);
        const Index round = run.begin + run.size() / 2;
        const double times = static_cast<double>(run.size()) * static_cast<double>(plan.repeats_of(s));
        const RoundTime typical = time_round(stage, round, ranks.rank, typical_, machine_);
        const RoundTime worst = all_alike_ ? typical : time_round(stage, round, ranks.rank, worst_, machine_);
        add_phases(typical, stage.purpose, times * share);
        compute += times * typical.compute;
        double& run_seconds = slowest[s].seconds[sample];
        run_seconds = std::max(run_seconds, times * std::max(typical.span, worst.span));
      }
    }
    double& busiest = prediction_.seconds.busiest_compute;
    if (typical_.stand_in >= true_size) busiest = std::max(busiest, compute);
  }

  Prediction finish(bool replays) {
    Seconds& seconds = prediction_.seconds;
    seconds.total = critical_path();
    seconds.idle = std::max(0.0, seconds.total - seconds.compute - seconds.shift - seconds.collective);
    if (replays) seconds = replay(worst_.schedule, machine_);
    const auto factor = [&](double unprobed_error) {
      return 1 + (replays ? replay_error(beyond_probes_ ? unprobed_error : replayed_message_error)
                          : stepwise_error());
    };
    prediction_.interval = {seconds.total / factor(unprobed_gain), seconds.total * factor(unprobed_loss)};
    return prediction_;
  }

 private:
  /// The slowest rank of a lane, in each sampled run of a stage's rounds.
  struct Slowest {
    std::array<double, sampled_rounds> seconds{};
    bool joins = false;  ///< the stage has a collective, where all lanes meet
  };

  double stepwise_error() const {
    // Where a replay is possible, a stepwise price only screens candidates.
    const bool rough = can_replay(machine_, worst_.schedule.ranks());
    const double least = rough ? 1 : beyond_probes_ ? extrapolation_error : least_error;
    return std::max(mean_span_ > 0 ? mean_error_ / mean_span_ : 0, least);
  }

  /// Work and messages err each by its share of the slowest rank's time. The errors add up, since work that
  /// ends early or late also changes which messages share a link.
  double replay_error(double message_error) const {
    const Seconds& seconds = prediction_.seconds;
    if (seconds.total == 0) return 0;
    const double work_share = std::min(seconds.busiest_compute / seconds.total, 1.0);
    const double work =
        std::hypot(replayed_work_error, seconds.compute > 0 ? mean_compute_error_ / seconds.compute : 0);
    const Index ranks = worst_.schedule.ranks();
    const Fabric& fabric = machine_.fabric;
    const bool is_untested = !fabric.sites.empty() && fabric.error_90 == 0;
    const double held_out = ranks <= machine_.ranks_per_node ? 0
                            : is_untested                    ? unprobed_loss
                                                             : fabric.error_90;
    const double messages =
        std::hypot(message_error, std::max(replay_misfit(outer_network(machine_, ranks)), held_out));
    return std::lerp(messages, work, work_share);
  }

  /// Each stage that joins the lanes, and each stretch between two such, lasts as its slowest lane does.
  double critical_path() const {
    std::vector<double> longest;
    for (const auto& [lane, stages] : lanes_) {
      std::vector<double> stretches{0};
      for (const Slowest& stage : stages) {
        if (stage.joins) stretches.push_back(0);
        for (const double run : stage.seconds) stretches.back() += run;
        if (stage.joins) stretches.push_back(0);
      }
      longest.resize(std::max(longest.size(), stretches.size()));
      for (std::size_t i = 0; i < stretches.size(); ++i) longest[i] = std::max(longest[i], stretches[i]);
    }
    return std::accumulate(longest.begin(), longest.end(), 0.0);
  }

  void add_phases(const RoundTime& time, Purpose purpose, double weight) {
    Seconds& seconds = prediction_.seconds;
    seconds.compute += weight * time.compute;
    seconds.shift += weight * time.shift;
    seconds.collective += weight * time.collective;
    seconds.of(purpose) += weight * (time.shift + time.collective);
    mean_span_ += weight * time.span;
    mean_error_ += weight * time.error;
    mean_compute_error_ += weight * time.compute_error;
    prediction_.extrapolated |= time.extrapolated;
  }

  const Machine& machine_;
  BlockSizes typical_;
  BlockSizes worst_;
  bool all_alike_;
  bool beyond_probes_;
  Prediction prediction_;
  std::map<Index, std::vector<Slowest>> lanes_;  ///< each by stage
  double mean_span_ = 0;
  double mean_error_ = 0;
  double mean_compute_error_ = 0;
};

bool replays(const Schedule& schedule, const Machine& machine) {
  return can_replay(machine, schedule.ranks()) && replay_effort(schedule, machine) <= most_replay_effort;
}

}  // namespace

Prediction price(const Schedule& schedule, Detail detail, const Machine& machine) {
  RankTotals totals(schedule, detail, machine);
  if (detail == Detail::summary) {
    for (const RankClass& ranks : schedule.classes()) totals.add(ranks);
  } else {
    for (Index rank = 0; rank < schedule.ranks(); ++rank) totals.add({rank, 1});
  }
  Prediction prediction = totals.finish(detail == Detail::blocks && replays(schedule, machine));
  prediction.seconds.setup = schedule.setup_seconds(machine);
  if (detail == Detail::blocks) prediction.details = schedule.details(machine);
  return prediction;
}

Prediction price(const Textbook& textbook, Index ranks, const Machine& machine) {
  const Network& network = outer_network(machine, ranks);
  Prediction prediction;
  Seconds& seconds = prediction.seconds;
  const auto add = [&](Purpose purpose, const Traffic& traffic, double& phase) {
    prediction.counts.messages += traffic.messages;
    prediction.counts.words += traffic.words;
    seconds.of(purpose) = traffic.messages * network.latency_seconds +
                          traffic.words * bytes_per_word / network.bytes_per_second;
    phase += seconds.of(purpose);
  };
  add(Purpose::replicate, textbook.replicate, seconds.collective);
  add(Purpose::propagate, textbook.propagate,
      textbook.propagates_by_collectives ? seconds.collective : seconds.shift);
  add(Purpose::transpose, textbook.transpose, seconds.collective);
  add(Purpose::collect, textbook.collect, seconds.collective);
  prediction.counts.flops = textbook.flops;
  prediction.counts.memory_bytes = textbook.memory_words * bytes_per_word;
  seconds.compute = textbook.loads.empty() ? textbook.flops / machine.flops_per_second : 0;
  for (const Load& load : textbook.loads) seconds.compute += work_time(machine, load).seconds;
  if (textbook.overlapped)
    seconds.of(Purpose::propagate) = seconds.shift = std::max(seconds.shift - seconds.compute, 0.0);
  seconds.total = seconds.compute + seconds.shift + seconds.collective;
  prediction.interval = {seconds.total, seconds.total};
  return prediction;
}

double pricing_effort(const Schedule& schedule) {
  constexpr double per_sample = 10;
  const Plan plan = schedule.plan(0);
  double effort = least_pricing_effort;
  for (const Holding& holding : plan.holdings) effort += static_cast<double>(holding.count);
  for (const Stage& stage : plan.stages) {
    const double samples = per_sample * static_cast<double>(std::min(stage.rounds, sampled_rounds));
    effort += (samples + 2 * static_cast<double>(stage.rounds)) * static_cast<double>(stage.steps.size());
    for (const Step& step : stage.steps) {
      if (const auto* exchange = std::get_if<Exchange>(&step))
        effort += per_sample * counts_of(exchange->sent).messages;
    }
  }
  return effort * static_cast<double>(schedule.ranks());
}

}  // namespace catune::model
