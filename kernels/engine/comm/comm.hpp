// The instrumented communicator through which all kernels communicate. It times and counts each operation,
// and cuts long messages into chunks.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <catune/kernels/engine/comm/timeline.hpp>
#include <catune/model/plan/plan.hpp>

namespace catune::kernels {

/// Where the messages of a shift or an exchange lie, in the order of its lists.
struct Payloads {
  std::vector<WordSpan> sent;
  std::vector<WordSpan> received;

  /// Set only where receivers do not know the lengths. Then the first word of each message is spare, and
  /// carries its length, and `received` gives only capacities: the excess follows in a second message. `fit`
  /// resizes received message i, and keeps its words.
  std::function<WordSpan(std::size_t i, Index words)> fit;
  std::vector<Index> their_rooms;  ///< with `fit`: by sent message, its receiver's capacity

  struct Partners {
    std::vector<Index> to, from;
  };
  /// Set only where the partners change as a run goes on. They take the place of those that the plan expects,
  /// which still decide how much of the waiting counts as idle.
  std::optional<Partners> partners;
};

class Comm {
 public:
  Comm(Transport& world, Host& host, Index chunk_words)
      : world_(world), host_(host), chunk_words_(chunk_words) {}

  Index rank() const { return world_.rank(); }
  Index size() const { return world_.size(); }

  /// Names the partners of a step that will be repeated.
  using ChannelIndex = std::size_t;
  ChannelIndex channel(model::Purpose purpose, std::vector<Index> to, std::vector<Index> from);
  /// Every rank calls this one, each with its own team.
  ChannelIndex channel(model::Purpose purpose, const model::Team& team);

  double now() { return host_.now(); }

  /// One repetition: all ranks start it together.
  Repetition time_repetition(const std::function<void()>& body);
  /// Notes that a loop of a steered plan begins.
  void begin_loop_run(std::size_t loop);
  /// What a repetition would have been, had its loops run so many times. Every rank calls it.
  Repetition scaled(Repetition repetition, std::span<const model::Loop> loops);
  /// The phases of a repetition, as means over ranks, and its counts, as maxima. Every rank calls it; rank 0
  /// gets them.
  model::Measurement summarise(const Repetition& repetition);
  /// This rank's compute, shift and collective time. To leave waiting out of them, every rank calls it.
  model::Seconds own_seconds(const Repetition& repetition, Waiting waiting);

  /// `work` returns its flops. See Call for the other.
  void compute(const std::function<double()>& work, const std::function<Undo()>& prepare_undo);
  void will_work_on(WordSpan block) { host_.warm(block); }
  /// For a skeleton to call in place of work.
  void pretend_to_work(double seconds) { host_.occupy(seconds); }

  /// Posts a shift or an exchange, with a message for each partner of the channel.
  void start(ChannelIndex channel, const Payloads& payloads);
  /// Waits for all that were posted.
  void finish_messages();

  /// `parts` has the words of each member, by position.
  void broadcast(ChannelIndex channel, WordSpan words, Index root);
  void reduce(ChannelIndex channel, WordSpan words, Index root, Combine how = Combine::sum);
  void allreduce(ChannelIndex channel, WordSpan words, Combine how = Combine::sum);
  void gather(ChannelIndex channel, WordSpan words, std::span<const Index> parts, Index root);
  void allgather(ChannelIndex channel, WordSpan whole, std::span<const Index> parts);
  /// A member sends to and receives from each other member the same number of words.
  void alltoall(ChannelIndex channel, WordSpan sent, WordSpan received, std::span<const Index> parts);
  /// Word i goes to member i, whose word takes its place.
  void alltoall(ChannelIndex channel, WordSpan words);
  /// Any words to and from each member, by position, of lengths that both ends know. It counts as the
  /// messages that it sends.
  void exchange(ChannelIndex channel, std::span<const WordSpan> sent, std::span<const WordSpan> received);

  /// For setting up and checking, outside repetitions: every rank calls it, and gets the result.
  void combine(std::span<double> values, Combine how);
  /// Likewise: gives each rank its message, and returns those that came, by sender.
  std::vector<std::vector<double>> deliver(const std::vector<std::vector<double>>& messages);

 private:
  /// The part of a message beyond its receiver's capacity.
  struct Overflow {
    Index to;
    WordSpan words;
  };
  /// A posted receive whose message may be longer.
  struct OpenReceive {
    Index from;
    WordSpan words;
    std::function<WordSpan(Index)> fit;
  };

  void send(WordSpan words, Index to);
  void finish_overflows();
  /// Calls trade(to, from) for each distance within the team, and waits after each.
  void exchange_pairwise(Transport& team, bool skeleton, const std::function<void(int, int)>& trade);
  /// Runs and records a collective whose largest buffer has this many words.
  void collective(ChannelIndex channel, Index words, const std::function<void(Transport&)>& body);
  void in_chunks(Index words, Index chunk, const std::function<void(model::Range)>& body) const;

  Transport& world_;
  Host& host_;
  Index chunk_words_;
  std::vector<Channel> channels_;
  std::vector<ChannelIndex> started_;
  std::vector<Overflow> overflows_;
  std::vector<OpenReceive> open_receives_;
  Repetition repetition_;
  std::vector<double> call_seconds_;  ///< by call of local work
  std::size_t calls_ = 0;             ///< in this repetition
  double repetition_start_ = 0;
};

}  // namespace catune::kernels
