#include <catune/model/program/plan/expansion.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include <catune/model/error.hpp>
#include <catune/model/pricing/replay.hpp>
#include <catune/model/random.hpp>

namespace catune::model::program {
namespace {

constexpr Buffer sent_buffer = 0;
constexpr Buffer received_buffer = 1;

constexpr Index most_summary_steps = 100'000;
constexpr double most_work = 1e30;
/// How far along an axis a summary looks for a rank on which a condition holds.
constexpr Index most_scanned = 1 << 12;

/// Of one run, the rounds at which a summary evaluates conditions.
constexpr Index most_tried_rounds = 1 << 12;

/// A summary takes the first and the last round of a longer loop alone, and cuts the rest into runs.
struct Sampling {
  Index most_unrolled;
  Index runs;
};
Sampling sampling_at(std::size_t depth) {
  return depth == 0 ? Sampling{32, 12} : depth == 1 ? Sampling{8, 3} : Sampling{3, 1};
}

class Expander {
 public:
  enum class Mode { whole, summary, calls };

  Expander(const Instance& instance, const RankGrid& grid, Index rank, Mode mode)
      : instance_(instance),
        grid_(grid),
        rank_(rank),
        mode_(mode),
        bindings_(instance),
        takes_part_(!is_idle()) {
    if (takes_part_) bindings_.move_to(grid.coordinates(rank), rank);
  }

  void run() {
    add_steps(instance_.plan.steps);
    for (const Buffer buffer : {sent_buffer, received_buffer})
      plan.holdings.push_back({buffer, Walk::on(room_[buffer])});
  }

  std::span<const RankClass> samples;
  Index wanted_position = nobody;

  Plan plan{.is_sized = true};
  std::vector<Call> calls;
  std::string wanted_round;
  StepCounts counts;

 private:
  bool is_idle() const { return rank_ >= grid_.size(); }

  void add_steps(const std::vector<WrittenStep>& steps) {
    // Consecutive work is one stage, which the messages after it join if they overlap.
    bool follows_work = false;
    for (const WrittenStep& step : steps) {
      const bool is_selective = step.condition && (step.condition->uses & any_axis) != 0;
      const bool is_work = std::holds_alternative<WrittenWork>(step.action);
      count_step(step);
      if (step.condition && !is_selective && !bindings_.holds(*step.condition)) {
        follows_work &= is_work;
        continue;
      }
      const bool took_part = takes_part_;
      const Coordinates own = bindings_.at();
      if (is_selective && takes_part_ && !bindings_.holds(*step.condition))
        takes_part_ = move_to_witness(*step.condition);
      std::visit([&](const auto& action) { add(action, step, follows_work); }, step.action);
      if (bindings_.at() != own) bindings_.move_to(own, grid_.rank(own));
      takes_part_ = took_part;
      follows_work = is_work;
    }
  }

  void count_step(const WrittenStep& step) {
    counts.expanded += weight_.expanded;
    counts.checked += weight_.checked;
    if (++position_ == wanted_position) wanted_round = bindings_.round_text();
    const Index most = mode_ == Mode::summary ? most_summary_steps : most_followed_steps;
    if (position_ > most)
      throw UsageError(
          fmt::format("{}the loops unroll to more than {} steps{}", step.place, most, instance_.label()));
  }

  /// See expand_summary(). The witness is sought along each axis that the condition uses, and along all at
  /// once.
  bool move_to_witness(const Expression& condition) {
    if (mode_ != Mode::summary || rank_ != 0 || (condition.uses & any_axis) == 0) return false;
    const auto holds_at = [&](const Coordinates& at) { return bindings_.holds_at(condition, at, grid_); };
    for (const RankClass& sample : samples) {
      if (sample.rank < grid_.size() && holds_at(grid_.coordinates(sample.rank))) return false;
    }
    const Uses used = condition.uses & any_axis;
    for (std::size_t line = 0; line < grid_.axes() + (std::has_single_bit(used) ? 0 : 1); ++line) {
      const Uses along = line < grid_.axes() ? used & Uses{1} << line : used;
      Coordinates at = bindings_.at();
      for (Index step = 0; step < most_scanned; ++step) {
        bool is_inside = false;
        for (std::size_t axis = 0; axis < grid_.axes(); ++axis) {
          if ((along >> axis & 1U) == 0) continue;
          at[axis] = step % grid_.side(axis);
          is_inside |= step < grid_.side(axis);
        }
        if (!is_inside) break;
        if (!holds_at(at)) continue;
        bindings_.move_to(at, grid_.rank(at));
        return true;
      }
    }
    return false;
  }

  Stage& new_stage(const WrittenStep& step) {
    if (mode_ == Mode::calls) plan.stages.clear();
    return plan.stages.emplace_back(Stage{step.purpose});
  }

  void need_room(Buffer buffer, Index words) { room_[buffer] = std::max(room_[buffer], words); }

  Index words(const Expression& expression) const {
    return std::llround(bindings_.amount(expression, "words", most_step_words));
  }

  void add(const WrittenWork& work, const WrittenStep& step, bool follows_work) {
    Stage& stage = follows_work ? plan.stages.back() : new_stage(step);
    if (!takes_part_) return;
    const auto bytes = [&](const MaybeExpression& given) {
      return given ? bindings_.amount(*given, "bytes", most_work) : 0;
    };
    Load load{.flops = bindings_.amount(work.flops, "flops", most_work),
              .streamed_bytes = bytes(work.bytes),
              .working_set_bytes = bytes(work.working_set_bytes)};
    if (load.flops > 0) load.kernel = work.kernel;
    for (std::size_t axis = 0; load.flops > 0 && axis < work.shape.size(); ++axis) {
      load.shape.at(axis) = bindings_.amount(work.shape[axis], "a shape", most_work);
      if (load.shape[axis] == 0) bindings_.refuse(work.shape[axis], "work with flops has no empty shape");
    }
    stage.steps.emplace_back(Work{.task = work.task, .load = load});
  }

  /// `nobody` beyond an open boundary, and in place of this rank itself.
  Index rank_of(const Partner& partner, bool wraps) const {
    Coordinates at = bindings_.at();
    for (const auto& [axis, formula] : partner.axes) {
      const Index given = bindings_.whole(formula, partner.direction == 0 ? "a coordinate" : "an offset");
      at[axis] = partner.direction == 0 ? given : at[axis] + partner.direction * given;
      if (!wraps && (at[axis] < 0 || at[axis] >= grid_.side(axis))) return nobody;
      at[axis] = wrap(at[axis], grid_.side(axis));
    }
    // In a witness's step, the partner lies as far from this rank as it does from the witness.
    const Index apart = grid_.rank(at) - grid_.rank(bindings_.at());
    return apart == 0 ? nobody : wrap(rank_ + apart, grid_.size());
  }

  void add_message(const WrittenMessage& message, const WrittenStep& step, Exchange& all) {
    const Coordinates own = bindings_.at();
    if (message.condition && !bindings_.holds(*message.condition) && !move_to_witness(*message.condition))
      return;
    const bool wraps = !message.wraps || bindings_.holds(*message.wraps);
    for (const Call::Kind kind : {Call::send, Call::receive}) {
      const std::optional<WrittenMessage::End>& end = kind == Call::send ? message.sent : message.received;
      const Index partner = end ? rank_of(end->partner, wraps) : nobody;
      if (!end || partner == nobody) continue;
      const Index size = words(end->words);
      // All sends read the same words, and each receive has its own.
      const Index offset = kind == Call::send || all.received.empty() ? 0 : all.received.back().block;
      const Buffer buffer = kind == Call::send ? sent_buffer : received_buffer;
      need_room(buffer, offset + size);
      (kind == Call::send ? all.sent : all.received)
          .push_back({partner, buffer, offset + size, static_cast<double>(size), offset});
      if (mode_ == Mode::calls) calls.push_back({kind, position_, partner, size, 0, &step, &message});
    }
    if (bindings_.at() != own) bindings_.move_to(own, grid_.rank(own));
  }

  void add(const WrittenExchange& exchange, const WrittenStep& step, bool follows_work) {
    const bool overlaps = follows_work && exchange.overlap && bindings_.holds(*exchange.overlap);
    Stage& stage = overlaps ? plan.stages.back() : new_stage(step);
    stage.purpose = step.purpose;
    stage.overlap = overlaps;
    if (!takes_part_) return;
    Exchange all;
    for (const WrittenMessage& message : exchange.messages) add_message(message, step, all);
    if (all.sent.empty() && all.received.empty()) return;
    if (all.sent.size() > 1 || all.received.size() > 1) {
      stage.steps.emplace_back(std::move(all));
      return;
    }
    const Message out = all.sent.empty() ? Message{} : all.sent.front();
    const Message in = all.received.empty() ? Message{} : all.received.front();
    stage.steps.emplace_back(
        Shift{sent_buffer, out.partner, in.partner, Walk::on(out.block), Walk::on(in.block)});
  }

  void add(const WrittenCollective& written, const WrittenStep& step, bool /*follows_work*/) {
    Collective made{.op = written.op, .team = {rank_}, .buffer = sent_buffer, .partition = written.axes};
    if (!is_idle()) made.team = grid_.team(bindings_.at(), written.axes);
    const Index whole = takes_part_ ? words(written.words) : 0;
    if (written.op == Op::gather) made.count = made.team.size;
    made.block = Walk::on(made.team.size == 1 ? 0 : ceil_div(whole, made.count));
    need_room(sent_buffer, made.count * made.block.base);
    if (written.op == Op::alltoall) need_room(received_buffer, made.block.base);
    if (written.root && takes_part_)
      made.root = Walk::on(wrap(bindings_.whole(*written.root, "a root"), made.team.size));
    Stage& stage = new_stage(step);
    stage.steps.emplace_back(made);
    if (is_idle()) return;
    if (!takes_part_) stage.rounds = 0;
    if (mode_ == Mode::calls)
      calls.push_back({Call::collective, position_, made.team.first, takes_part_ ? whole : nobody,
                       made.root.base, &step});
  }

  void add(const Block& block, const WrittenStep& /*step*/, bool /*follows_work*/) {
    if (!block.times) return add_round(block, 0);
    bindings_.amount(*block.times, "the rounds of a loop", most_rounds);
    const Index times = bindings_.whole(*block.times, "the rounds of a loop");
    if (times == 0) return;
    const double outer_rounds = std::exchange(nested_rounds_, nested_rounds_ * static_cast<double>(times));
    if (nested_rounds_ > most_rounds)
      bindings_.refuse(*block.times,
                       fmt::format("nested loops have at most {:.3g} rounds in all", most_rounds));
    ++depth_;
    block.must_unroll ? unroll(block, times) : repeat(block, times);
    --depth_;
    nested_rounds_ = outer_rounds;
  }

  void add_round(const Block& block, Index round) {
    const std::size_t outer = bindings_.size();
    if (block.times) bindings_.add_round(block, round);
    bindings_.add_names(block.names);
    add_steps(block.steps);
    bindings_.leave(outer);
  }

  void multiply_rounds(std::size_t first_stage, Index factor) {
    for (Stage& stage : std::span(plan.stages).subspan(first_stage)) stage.rounds *= factor;
  }

  /// Some rounds of a run, each with the number that it stands for: the middle one of those in which the same
  /// conditions hold. Of two middle ones, `takes_later` chooses.
  std::map<Index, Index> sampled_rounds(const Block& loop, Range run, bool takes_later) {
    if (loop.round_conditions.empty())
      return {{run.begin + (run.size() - (takes_later ? 0 : 1)) / 2, run.size()}};
    const Index tried = std::min(run.size(), most_tried_rounds);
    std::map<std::vector<bool>, std::vector<Index>> alike;
    const std::size_t outer = bindings_.size();
    for (Index i = 0; i < tried; ++i) {
      const Range part = even_part(run.size(), i, tried);
      const Index round = run.begin + part.begin + static_cast<Index>(mix(run.begin, i) % part.size());
      bindings_.add_round(loop, round);
      bindings_.add_names(loop.names);
      std::vector<bool> truths;
      for (const Expression& condition : loop.round_conditions)
        truths.push_back(bindings_.value(condition) != 0);
      alike[truths].push_back(round);
      bindings_.leave(outer);
    }
    std::map<Index, Index> samples_of_run;
    Index before = 0;
    for (const auto& [truths, rounds] : alike) {
      const Index first = even_cut(run.size(), std::exchange(before, before + std::ssize(rounds)), tried);
      samples_of_run[rounds[rounds.size() / 2]] = even_cut(run.size(), before, tried) - first;
    }
    return samples_of_run;
  }

  void unroll(const Block& loop, Index times) {
    const Sampling sampling = sampling_at(depth_ - 1);
    if (mode_ != Mode::summary || times <= sampling.most_unrolled) {
      for (Index round = 0; round < times; ++round) add_round(loop, round);
      return;
    }
    add_round(loop, 0);
    const StepCounts outer = weight_;
    for (Index i = 0; i < sampling.runs; ++i) {
      const Range run = even_part(times - 2, i, sampling.runs);
      for (const auto& [round, count] : sampled_rounds(loop, {run.begin + 1, run.end + 1}, i % 2 == 0)) {
        const std::size_t first = plan.stages.size();
        weight_ = {outer.expanded * static_cast<double>(count), outer.checked * static_cast<double>(count)};
        add_round(loop, round);
        multiply_rounds(first, count);
      }
    }
    weight_ = outer;
    add_round(loop, times - 1);
  }

  /// A replay runs all rounds of a stage, but only a few of a Loop.
  void repeat(const Block& loop, Index times) {
    const std::size_t first = plan.stages.size();
    const double counted = counts.expanded;
    add_round(loop, 0);
    if (mode_ == Mode::calls || times == 1 || plan.stages.size() == first) return;
    const std::span<Stage> stages = std::span(plan.stages).subspan(first);
    const bool is_flat =
        loop.flat_purpose && (stages.size() == 1 || std::ranges::none_of(stages, &Stage::overlap));
    if (depth_ == 1 && (!is_flat || times > std::max(grid_.size(), replayed_iterations))) {
      plan.loops.push_back({{static_cast<Index>(first), std::ssize(plan.stages)}, times});
    } else if (is_flat) {
      Stage& all = stages.front();
      for (const Stage& stage : stages.subspan(1))
        all.steps.insert(all.steps.end(), stage.steps.begin(), stage.steps.end());
      all.purpose = *loop.flat_purpose;
      all.rounds = times;
      plan.stages.resize(first + 1);
    } else if (mode_ == Mode::summary) {
      multiply_rounds(first, times);
      counts.expanded += static_cast<double>(times - 1) * (counts.expanded - counted);
    } else {
      for (Index round = 1; round < times; ++round) add_round(loop, round);
    }
  }

  const Instance& instance_;
  const RankGrid& grid_;
  Index rank_;
  Mode mode_;
  Bindings bindings_;
  bool takes_part_;              ///< the conditions around the present step hold on this rank
  std::array<Index, 2> room_{};  ///< by buffer
  Index position_ = 0;
  std::size_t depth_ = 0;
  double nested_rounds_ = 1;
  StepCounts weight_{1, 1};  ///< the steps that one of a summary stands for
};

}  // namespace

Plan expand(const Instance& instance, const RankGrid& grid, Index rank) {
  Expander expander(instance, grid, rank, Expander::Mode::whole);
  expander.run();
  return std::move(expander.plan);
}

Plan expand_summary(const Instance& instance, const RankGrid& grid, Index rank,
                    std::span<const RankClass> samples) {
  Expander expander(instance, grid, rank, Expander::Mode::summary);
  expander.samples = samples;
  expander.run();
  return std::move(expander.plan);
}

std::vector<Call> calls_of(const Instance& instance, const RankGrid& grid, Index rank) {
  Expander expander(instance, grid, rank, Expander::Mode::calls);
  expander.run();
  return std::move(expander.calls);
}

std::string round_at(const Instance& instance, const RankGrid& grid, Index position) {
  Expander expander(instance, grid, grid.size(), Expander::Mode::calls);
  expander.wanted_position = position;
  expander.run();
  return expander.wanted_round;
}

StepCounts step_counts(const Instance& instance, const RankGrid& grid) {
  Expander expander(instance, grid, grid.size(), Expander::Mode::summary);
  expander.run();
  return expander.counts;
}

}  // namespace catune::model::program
