#include <catune/kernels/engine/executor.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace catune::kernels {

using model::Collective;
using model::Exchange;
using model::Op;
using model::Shift;
using model::Stage;
using model::Work;

std::vector<Index> RankKernel::parts(const Collective& step) const {
  return std::vector<Index>(step.team.size, words(step.buffer, step.block.at(0)) / step.team.size);
}

void RankKernel::address(const Exchange& step, Index /*stage*/, Store& store, Payloads& payloads) {
  const auto words_of = [&](const model::Message& message) {
    return store.block(message.buffer, message.block)
        .part({message.offset, message.offset + static_cast<Index>(std::llround(message.words))});
  };
  for (const model::Message& message : step.sent) payloads.sent.push_back(words_of(message));
  for (const model::Message& message : step.received) payloads.received.push_back(words_of(message));
}

Executor::Executor(RankKernel& kernel, model::Plan plan, Comm& comm, bool skeleton)
    : kernel_(kernel), comm_(comm), plan_(std::move(plan)), store_(make_store(skeleton)) {
  kernel.load(store_);
  for (const Stage& stage : plan_.stages) {
    std::vector<Prepared>& steps = prepared_.emplace_back();
    for (const model::Step& step : stage.steps) {
      steps.push_back(prepare(stage, step));
      const auto* collective = std::get_if<Collective>(&step);
      if (collective != nullptr && stage.purpose == model::Purpose::replicate && !skeleton &&
          !plan_.is_sized) {
        forget_what_is_replicated(*collective);
      }
    }
  }
}

Store Executor::make_store(bool skeleton) const {
  return {plan_, [&kernel = kernel_](Buffer buffer, Index block) { return kernel.words(buffer, block); },
          skeleton, kernel_.elastic()};
}

void Executor::reallocate() {
  // The old memory goes before the new is asked for.
  store_ = make_store(true);
  store_ = make_store(false);
  for (std::size_t stage = 0; stage < prepared_.size(); ++stage) {
    for (std::size_t i = 0; i < prepared_[stage].size(); ++i) {
      if (const auto* team = std::get_if<Collective>(&plan_.stages[stage].steps[i]))
        prepared_[stage][i].parts = parts_of(*team);
    }
  }
}

Executor::Prepared Executor::prepare(const Stage& stage, const model::Step& step) {
  std::vector<Index> to;
  std::vector<Index> from;
  if (const auto* shift = std::get_if<Shift>(&step)) {
    if (shift->to != model::nobody) to.push_back(shift->to);
    if (shift->from != model::nobody) from.push_back(shift->from);
  }
  if (const auto* exchange = std::get_if<Exchange>(&step)) {
    for (const model::Message& message : exchange->sent) to.push_back(message.partner);
    for (const model::Message& message : exchange->received) from.push_back(message.partner);
  }
  if (is_point_to_point(step)) return {comm_.channel(stage.purpose, std::move(to), std::move(from))};
  if (const auto* team = std::get_if<Collective>(&step))
    return {channel_of(stage.purpose, *team), parts_of(*team)};
  return {};
}

Comm::ChannelIndex Executor::channel_of(model::Purpose purpose, const Collective& step) {
  if (step.partition == 0) return comm_.channel(purpose, step.team);
  const auto [known, is_new] = partitions_.try_emplace({purpose, step.partition});
  if (is_new) known->second = comm_.channel(purpose, step.team);
  return known->second;
}

WordSpan Executor::gathered(const Collective& step) const {
  if (!plan_.is_sized) return store_.holding(step.buffer);
  const bool gets_all = step.op == Op::allgather || step.team.position == step.root.at(0);
  return store_.block(step.buffer, (gets_all ? step.count : 1) * step.block.at(0));
}

std::vector<Index> Executor::parts_of(const Collective& step) const {
  if (step.op == Op::alltoall) return kernel_.parts(step);
  return gathered_parts(step, [&](Index block) { return kernel_.words(step.buffer, block); });
}

model::Range Executor::share_of(const Collective& step) const {
  if (step.op != Op::allgather)
    return {0, step.team.position == step.root.at(0) ? store_.holding(step.buffer).size : 0};
  const std::vector<Index> parts = parts_of(step);
  const Index begin = std::accumulate(parts.begin(), parts.begin() + step.team.position, Index{0});
  return {begin, begin + parts[step.team.position]};
}

// A run starts from one copy of each input, spread over the ranks. Kernels simply load all that they hold, so
// what replication is to deliver is overwritten with NaN here: a plan that failed to deliver it could not
// pass --verify.
void Executor::forget_what_is_replicated(const Collective& step) {
  const WordSpan all = store_.holding(step.buffer);
  const model::Range kept = share_of(step);
  for (const model::Range lost : {model::Range{0, kept.begin}, model::Range{kept.end, all.size}}) {
    std::fill_n(all.part(lost).data, lost.size(), std::numeric_limits<double>::quiet_NaN());
  }
}

void Executor::run() {
  if (!plan_.steered) return run(model::PlanCursor(plan_));
  while (const std::optional<std::size_t> next = kernel_.next_loop(store_)) {
    comm_.begin_loop_run(*next);
    run({plan_, plan_.loops[*next].stages});
  }
}

void Executor::run(model::PlanCursor at) {
  store_.clear_slots();
  while (at.advance()) {
    if (at.began_iteration()) store_.clear_slots();
    const std::vector<Prepared>& prepared = prepared_[at.stage()];
    const auto [local, messages] = at.group();
    for (Index i = messages.begin; i < messages.end; ++i)
      start(at.step(i), prepared[i], at.stage(), at.round());
    for (Index i = local.begin; i < local.end; ++i) {
      if (const auto* work = std::get_if<Work>(&at.step(i))) perform(*work, at.round());
      if (const auto* team = std::get_if<Collective>(&at.step(i))) perform(*team, prepared[i], at.round());
    }
    comm_.finish_messages();
  }
}

void Executor::perform(const Work& work, Index round) {
  blocks_.clear();
  for (const model::BlockRef& ref : work.blocks) {
    blocks_.push_back(ref.block.at(round));
    comm_.will_work_on(ref.made ? store_.take_slot(ref.buffer, blocks_.back())
                                : store_.block(ref.buffer, blocks_.back()));
  }
  comm_.compute([&] { return kernel_.perform(work, blocks_, store_); },
                [&] { return kernel_.prepare_undo(work, blocks_, store_); });
}

void Executor::address(const Shift& shift, Index round) {
  const Buffer buffer = shift.buffer;
  if (shift.to != model::nobody) payloads_.sent.push_back(store_.block(buffer, shift.sent.at(round)));
  if (shift.from != model::nobody)
    payloads_.received.push_back(store_.take_slot(buffer, shift.received.at(round)));
  if (!store_.elastic(buffer)) return;
  for (WordSpan& block : payloads_.sent) block = Store::with_header(block);
  for (WordSpan& block : payloads_.received) block = Store::with_header(block);
  payloads_.their_rooms.push_back(1 + kernel_.words(buffer, shift.sent.at(round)));
  payloads_.fit = [this, buffer](std::size_t /*message*/, Index words) {
    return Store::with_header(store_.resize_slot(buffer, words - 1));
  };
}

void Executor::start(const model::Step& step, const Prepared& prepared, Index stage, Index round) {
  payloads_.sent.clear();
  payloads_.received.clear();
  payloads_.their_rooms.clear();
  payloads_.fit = nullptr;
  payloads_.partners.reset();
  if (const auto* shift = std::get_if<Shift>(&step)) {
    address(*shift, round);
  } else {
    kernel_.address(std::get<Exchange>(step), stage, store_, payloads_);
  }
  comm_.start(prepared.channel, payloads_);
}

void Executor::perform(const Collective& step, const Prepared& prepared, Index round) {
  const Buffer buffer = step.buffer;
  const Index block = step.block.at(round);
  const Index root = step.root.at(round);
  const Combine sum = kernel_.holds_floats(buffer) ? Combine::sum_floats : Combine::sum;
  switch (step.op) {
    case Op::broadcast:
      return comm_.broadcast(
          prepared.channel,
          store_.holds(buffer, block) ? store_.block(buffer, block) : store_.take_slot(buffer, block), root);
    case Op::reduce: return comm_.reduce(prepared.channel, store_.block(buffer, block), root, sum);
    case Op::allreduce:
      return comm_.allreduce(prepared.channel, store_.block(buffer, block),
                             step.takes_largest ? Combine::max : sum);
    case Op::gather: return comm_.gather(prepared.channel, gathered(step), prepared.parts, root);
    case Op::allgather:
      if (store_.elastic(buffer))
        return comm_.allgather(prepared.channel, store_.block(buffer, block), kernel_.parts(step));
      return comm_.allgather(prepared.channel, gathered(step), prepared.parts);
    case Op::alltoall:
      return comm_.alltoall(prepared.channel, store_.block(buffer, block), store_.block(buffer + 1, block),
                            prepared.parts);
  }
}

}  // namespace catune::kernels
