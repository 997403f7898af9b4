#include <catune/model/transfers.hpp>

#include <algorithm>

namespace catune::model {
namespace {

class Member {
 public:
  explicit Member(const Team& team) : size_(team.size), position_(team.position) {}

  std::vector<Transfer> done() { return std::move(transfers_); }

  /// Farthest child first.
  void broadcast(Index root, Index words) {
    const Index place = ahead(-root);
    const Index parent = place == 0 ? Index{1} << tree_depth(size_) : place & -place;
    if (place != 0) receive(ahead(-parent), words);
    for (Index step = parent / 2; step > 0; step /= 2) {
      if (place + step < size_) send(ahead(step), words);
    }
  }

  /// The same tree, backwards.
  void reduce(Index root, Index words) {
    const Index place = ahead(-root);
    for (Index step = 1; step < size_; step *= 2) {
      if ((place & step) != 0) return send(ahead(-step), words);
      if (place + step < size_) receive(ahead(step), words);
    }
  }

  /// The first members pair up, to leave a power of two.
  void allreduce(Index words) {
    const Index doublers = Index{1} << (tree_depth(size_ + 1) - 1);
    const Index pairs = size_ - doublers;
    const bool paired = position_ < 2 * pairs;
    if (paired && position_ % 2 == 0) return trade(position_ + 1, words, position_ + 1, words);
    if (paired) receive(position_ - 1, words);
    for (Index step = 1; step < doublers; step *= 2) {
      const Index other = (paired ? position_ / 2 : position_ - pairs) ^ step;
      const Index partner = other < pairs ? 2 * other + 1 : other + pairs;
      trade(partner, words, partner, words);
    }
    if (paired) send(position_ - 1, words);
  }

  void gather(Index root, std::span<const Index> parts) {
    if (position_ != root) return send(root, parts[position_]);
    for (Index step = 1; step < size_; ++step)
      transfers_.push_back({ahead(step), parts[ahead(step)], false, step + 1 == size_});
  }

  /// Each step doubles the run of parts that a member has.
  void allgather(std::span<const Index> parts) {
    for (Index step = 1; step < size_; step *= 2) {
      Index sent = 0;
      Index received = 0;
      for (Index part = 0; part < std::min(step, size_ - step); ++part) {
        sent += parts[ahead(part)];
        received += parts[ahead(step + part)];
      }
      trade(ahead(-step), sent, ahead(step), received);
    }
  }

  void alltoall(Index words) {
    for (Index step = 1; step < size_ && words >= size_; ++step) {
      const bool in_turns = trades_in_turns(size_, words);
      trade(ahead(step), words / size_, ahead(in_turns ? -step : step), words / size_);
      transfers_.back().waits = in_turns || step + 1 == size_;
    }
  }

 private:
  Index ahead(Index distance) const { return wrap(position_ + distance, size_); }
  void send(Index to, Index words) { transfers_.push_back({to, words, true}); }
  void receive(Index from, Index words) { transfers_.push_back({from, words, false}); }
  void trade(Index to, Index sent, Index from, Index received) {
    transfers_.push_back({from, received, false, false});
    send(to, sent);
  }

  Index size_;
  Index position_;
  std::vector<Transfer> transfers_;
};

}  // namespace

std::vector<Transfer> transfers(Op op, const Team& team, Index root, Index words,
                                std::span<const Index> parts) {
  Member member(team);
  switch (op) {
    case Op::broadcast: member.broadcast(root, words); break;
    case Op::reduce: member.reduce(root, words); break;
    case Op::allreduce: member.allreduce(words); break;
    case Op::gather: member.gather(root, parts); break;
    case Op::allgather: member.allgather(parts); break;
    case Op::alltoall: member.alltoall(words); break;
  }
  return member.done();
}

}  // namespace catune::model
