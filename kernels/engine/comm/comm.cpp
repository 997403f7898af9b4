#include <catune/kernels/engine/comm/comm.hpp>

#include <algorithm>
#include <numeric>

#include <catune/model/pricing/transfers.hpp>

namespace catune::kernels {
namespace {

using model::Range;

/// MPI allocates room for what it is adding up, so sums go in segments.
constexpr Index sum_segment_words = Index{1} << 19;

/// How much of each of some consecutive parts lies in a window.
std::vector<int> counts_in(Range window, std::span<const Index> parts) {
  std::vector<int> counts;
  counts.reserve(parts.size());
  Index start = 0;
  for (const Index part : parts) {
    counts.push_back(static_cast<int>(model::overlap(window, {start, start + part}).size()));
    start += part;
  }
  return counts;
}

Index sum(std::span<const Index> parts) { return std::accumulate(parts.begin(), parts.end(), Index{0}); }

}  // namespace

Comm::ChannelIndex Comm::channel(model::Purpose purpose, std::vector<Index> to, std::vector<Index> from) {
  channels_.push_back({purpose, std::move(to), std::move(from), nullptr});
  return channels_.size() - 1;
}

Comm::ChannelIndex Comm::channel(model::Purpose purpose, const model::Team& team) {
  channels_.push_back(
      {purpose, {}, {}, world_.split(model::narrow<int>(team.first), model::narrow<int>(team.position))});
  return channels_.size() - 1;
}

Repetition Comm::time_repetition(const std::function<void()>& body) {
  // The last repetition tells how much room this one needs, so that nothing is allocated on the clock.
  Repetition next{.visits = std::vector<std::vector<StepTimes>>(channels_.size())};
  for (std::size_t channel = 0; channel < repetition_.visits.size(); ++channel)
    next.visits[channel].reserve(repetition_.visits[channel].size());
  repetition_ = std::move(next);
  calls_ = 0;

  host_.align();
  repetition_start_ = host_.now();
  body();
  if (!repetition_.loop_runs.empty()) begin_loop_run(0);
  repetition_.own = host_.now() - repetition_start_;
  repetition_.total = host_.longest_since(repetition_start_);
  return repetition_;
}

void Comm::begin_loop_run(std::size_t loop) {
  repetition_.loop_runs.push_back(
      {loop, host_.now() - repetition_start_, repetition_.compute, repetition_.counts});
}

Repetition Comm::scaled(Repetition repetition, std::span<const model::Loop> loops) {
  return kernels::scaled(std::move(repetition), loops, world_);
}

model::Measurement Comm::summarise(const Repetition& repetition) {
  return kernels::summarise(repetition, channels_, world_);
}

model::Seconds Comm::own_seconds(const Repetition& repetition, Waiting waiting) {
  return kernels::own_seconds(repetition, channels_, world_, waiting);
}

void Comm::compute(const std::function<double()>& work, const std::function<Undo()>& prepare_undo) {
  if (calls_ == call_seconds_.size()) call_seconds_.emplace_back();
  double flops = 0;
  const double start = host_.now();
  host_.compute({[&] { flops = work(); }, std::cref(prepare_undo)}, call_seconds_[calls_++]);
  repetition_.compute += host_.now() - start;
  repetition_.counts.flops += flops;
}

void Comm::in_chunks(Index words, Index chunk, const std::function<void(Range)>& body) const {
  chunk = std::min(chunk, chunk_words_);
  Index begin = 0;
  do {
    body({begin, std::min(begin + chunk, words)});
    begin += chunk;
  } while (begin < words);
}

void Comm::send(WordSpan words, Index to) {
  world_.send(words, static_cast<int>(to));
  repetition_.counts.messages += 1;
  repetition_.counts.words += static_cast<double>(words.size);
}

// MPI lets a message be shorter than its receive, so a message of unknown length usually costs one word more,
// and no latency.
void Comm::start(ChannelIndex channel, const Payloads& payloads) {
  const double start = host_.now();
  const std::vector<Index>& to = payloads.partners ? payloads.partners->to : channels_[channel].to;
  const std::vector<Index>& from = payloads.partners ? payloads.partners->from : channels_[channel].from;
  for (std::size_t i = 0; i < from.size(); ++i) {
    WordSpan posted = payloads.received[i];
    if (payloads.fit) {
      posted.size = std::min(posted.size, chunk_words_);
      open_receives_.push_back(
          {from[i], posted, [fit = payloads.fit, i](Index words) { return fit(i, words); }});
    }
    world_.receive(posted, static_cast<int>(from[i]));
  }
  for (std::size_t i = 0; i < to.size(); ++i) {
    const WordSpan whole = payloads.sent[i];
    Index first = whole.size;
    if (payloads.fit) {
      whole.data[0] = static_cast<double>(whole.size);
      first = std::min({whole.size, payloads.their_rooms[i], chunk_words_});
      if (first < whole.size) overflows_.push_back({to[i], whole.part({first, whole.size})});
    }
    send(whole.part({0, first}), to[i]);
  }
  repetition_.visits[channel].push_back(
      {.arrived = start - repetition_start_, .posting = host_.now() - start});
  started_.push_back(channel);
}

void Comm::finish_overflows() {
  if (open_receives_.empty() && overflows_.empty()) return;
  for (const OpenReceive& posted : open_receives_) {
    const WordSpan whole = posted.fit(static_cast<Index>(posted.words.data[0]));
    if (whole.size > posted.words.size)
      world_.receive(whole.part({posted.words.size, whole.size}), static_cast<int>(posted.from));
  }
  for (const Overflow& rest : overflows_) send(rest.words, rest.to);
  world_.wait();
  open_receives_.clear();
  overflows_.clear();
}

void Comm::finish_messages() {
  if (started_.empty()) return;
  StepTimes& visit = repetition_.visits[started_.back()].back();
  visit.waits_from = host_.now() - repetition_start_;
  world_.wait();
  finish_overflows();
  visit.left = host_.now() - repetition_start_;
  started_.clear();
}

void Comm::collective(ChannelIndex channel, Index words, const std::function<void(Transport&)>& body) {
  Transport& team = *channels_[channel].team;
  const double start = host_.now() - repetition_start_;
  body(team);
  repetition_.visits[channel].push_back(
      {.arrived = start, .waits_from = start, .left = host_.now() - repetition_start_});
  const auto messages = static_cast<double>(model::tree_depth(team.size()));
  repetition_.counts.messages += messages;
  repetition_.counts.words += messages * static_cast<double>(words);
}

void Comm::broadcast(ChannelIndex channel, WordSpan words, Index root) {
  collective(channel, words.size, [&](Transport& team) {
    in_chunks(words.size, chunk_words_,
              [&](Range chunk) { team.broadcast(words.part(chunk), static_cast<int>(root)); });
  });
}

void Comm::reduce(ChannelIndex channel, WordSpan words, Index root, Combine how) {
  collective(channel, words.size, [&](Transport& team) {
    in_chunks(words.size, sum_segment_words,
              [&](Range chunk) { team.reduce(words.part(chunk), static_cast<int>(root), how); });
  });
}

void Comm::allreduce(ChannelIndex channel, WordSpan words, Combine how) {
  collective(channel, words.size, [&](Transport& team) {
    in_chunks(words.size, sum_segment_words, [&](Range chunk) { team.allreduce(words.part(chunk), how); });
  });
}

void Comm::gather(ChannelIndex channel, WordSpan words, std::span<const Index> parts, Index root) {
  collective(channel, sum(parts), [&](Transport& team) {
    // Where the buffer that this member passed begins, in the whole.
    const Index origin = team.rank() == root ? 0 : sum(parts.first(team.rank()));
    in_chunks(sum(parts), chunk_words_, [&](Range window) {
      const Range own = model::overlap({window.begin - origin, window.end - origin}, {0, words.size});
      team.gather(words.part(own.size() > 0 ? own : Range{}), counts_in(window, parts),
                  static_cast<int>(root));
    });
  });
}

void Comm::allgather(ChannelIndex channel, WordSpan whole, std::span<const Index> parts) {
  collective(channel, whole.size, [&](Transport& team) {
    in_chunks(whole.size, chunk_words_,
              [&](Range window) { team.allgather(whole.part(window), counts_in(window, parts)); });
  });
}

// A skeleton would take minutes for the pairwise steps of a few hundred ranks. It runs one of each few, and
// lets the time of the others pass.
void Comm::exchange_pairwise(Transport& team, bool skeleton, const std::function<void(int, int)>& trade) {
  constexpr Index most_simulated = 32;
  const Index turns = team.size() - 1;
  const Index taken = skeleton ? std::min(turns, most_simulated) : turns;
  const double start = host_.now();
  for (Index i = 0; i < taken; ++i) {
    const Range alike = model::even_part(turns, i, taken);
    const Index distance = 1 + alike.begin + i % alike.size();
    trade(static_cast<int>(model::wrap(team.rank() + distance, team.size())),
          static_cast<int>(model::wrap(team.rank() - distance, team.size())));
    team.wait();
  }
  if (taken < turns)
    host_.pass((host_.now() - start) * static_cast<double>(turns - taken) / static_cast<double>(taken));
}

// Most pairs of a transpose group have nothing to exchange, so only those that have exchange messages.
void Comm::alltoall(ChannelIndex channel, WordSpan sent, WordSpan received, std::span<const Index> parts) {
  collective(channel, sent.size, [&](Transport& team) {
    std::vector<Range> places;
    for (Index end = 0; const Index part : parts) places.push_back({end, end += part});
    const int own = team.rank();
    if (sent.data != nullptr)
      std::copy_n(sent.part(places[own]).data, parts[own], received.part(places[own]).data);
    const auto trade = [&](int to, int from) {
      if (parts[from] > 0) team.receive(received.part(places[from]), from);
      if (parts[to] > 0) team.send(sent.part(places[to]), to);
    };
    if (model::is_pairwise_alltoall(team.size(), sent.size))
      return exchange_pairwise(team, sent.data == nullptr, trade);
    for (int member = 0; member < team.size(); ++member) {
      if (member != own) trade(member, member);
    }
    team.wait();
  });
}

void Comm::alltoall(ChannelIndex channel, WordSpan words) {
  collective(channel, words.size, [&](Transport& team) { team.alltoall(words); });
}

void Comm::exchange(ChannelIndex channel, std::span<const WordSpan> sent,
                    std::span<const WordSpan> received) {
  Transport& team = *channels_[channel].team;
  const double start = host_.now() - repetition_start_;
  const int own = team.rank();
  // Each begins with its neighbours, so that not all turn to the same member at once.
  for (int distance = 1; distance < team.size(); ++distance) {
    const auto from = static_cast<int>(model::wrap(own - distance, team.size()));
    if (received[from].size > 0) team.receive(received[from], from);
  }
  for (int distance = 1; distance < team.size(); ++distance) {
    const auto to = static_cast<int>(model::wrap(Index{own} + distance, team.size()));
    if (sent[to].size == 0) continue;
    team.send(sent[to], to);
    repetition_.counts.messages += 1;
    repetition_.counts.words += static_cast<double>(sent[to].size);
  }
  std::copy_n(sent[own].data, sent[own].size, received[own].data);
  team.wait();
  repetition_.visits[channel].push_back(
      {.arrived = start, .waits_from = start, .left = host_.now() - repetition_start_});
}

void Comm::combine(std::span<double> values, Combine how) { world_.allreduce(values, how); }

std::vector<std::vector<double>> Comm::deliver(const std::vector<std::vector<double>>& messages) {
  std::vector<double> lengths(size());
  for (Index other = 0; other < size(); ++other) lengths[other] = static_cast<double>(messages[other].size());
  world_.alltoall({lengths});
  std::vector<std::vector<double>> arrived(size());
  arrived[rank()] = messages[rank()];
  for (int distance = 1; distance < size(); ++distance) {
    const auto from = static_cast<int>(model::wrap(rank() - distance, size()));
    const auto to = static_cast<int>(model::wrap(rank() + distance, size()));
    arrived[from].resize(static_cast<std::size_t>(lengths[from]));
    if (!arrived[from].empty()) world_.receive({arrived[from]}, from);
    if (!messages[to].empty())
      world_.send({const_cast<double*>(messages[to].data()), std::ssize(messages[to])}, to);
  }
  world_.wait();
  return arrived;
}

}  // namespace catune::kernels
