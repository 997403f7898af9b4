#include <catune/kernels/comm/hollow_wire.hpp>

#include <algorithm>
#include <bit>

namespace catune::kernels {
namespace {

class HollowWire final : public Wire {
 public:
  HollowWire(std::unique_ptr<Wire> wire, Words shared) : wire_(std::move(wire)), shared_(shared) {}

  int rank() const override { return wire_->rank(); }
  int size() const override { return wire_->size(); }
  std::unique_ptr<Wire> split(int colour, int key) override {
    return hollow_wire(wire_->split(colour, key), shared_);
  }

  void send(Words words, int to) override {
    in_pieces(words, [&](Words piece) { wire_->send(piece, to); });
  }
  void receive(Words words, int from) override {
    in_pieces(words, [&](Words piece) { wire_->receive(piece, from); });
  }
  void wait() override { wire_->wait(); }

  /// A binomial tree, farthest child first.
  void broadcast(Words words, int root) override {
    if (words.data != nullptr) return wire_->broadcast(words, root);
    const int place = ahead(-root);
    const int parent =
        place == 0 ? static_cast<int>(std::bit_ceil(static_cast<unsigned>(size()))) : place & -place;
    if (place != 0) trade({}, none, words, ahead(-parent));
    for (int step = parent / 2; step > 0; step /= 2) {
      if (place + step < size()) trade(words, ahead(step), {}, none);
    }
  }

  /// The same tree, backwards.
  void reduce(Words words, int root, Combine combine) override {
    if (words.data != nullptr) return wire_->reduce(words, root, combine);
    const int place = ahead(-root);
    for (int step = 1; step < size(); step *= 2) {
      if ((place & step) != 0) return trade(words, ahead(-step), {}, none);
      if (place + step < size()) trade({}, none, words, ahead(step));
    }
  }

  /// Recursive doubling. The first ranks pair up, to leave a power of two.
  void allreduce(Words words, Combine combine) override {
    if (words.data != nullptr) return wire_->allreduce(words, combine);
    const auto doublers = static_cast<int>(std::bit_floor(static_cast<unsigned>(size())));
    const int pairs = size() - doublers;
    const bool paired = rank() < 2 * pairs;
    if (paired && rank() % 2 == 0) return trade(words, rank() + 1, words, rank() + 1);
    if (paired) trade({}, none, words, rank() - 1);
    for (int step = 1; step < doublers; step *= 2) {
      const int other = (paired ? rank() / 2 : rank() - pairs) ^ step;
      const int partner = other < pairs ? 2 * other + 1 : other + pairs;
      trade(words, partner, words, partner);
    }
    if (paired) trade(words, rank() - 1, {}, none);
  }

  void gather(Words words, std::span<const int> counts, int root) override {
    if (words.data != nullptr) return wire_->gather(words, counts, root);
    if (rank() != root) return trade(words, root, {}, none);
    for (int member = 0; member < size(); ++member) {
      if (member != root) receive({nullptr, counts[member]}, member);
    }
    wait();
  }

  /// Bruck's algorithm: each step doubles the run of parts that a member has.
  void allgather(Words whole, std::span<const int> counts) override {
    if (whole.data != nullptr) return wire_->allgather(whole, counts);
    for (int step = 1; step < size(); step *= 2) {
      Words sent;
      Words received;
      for (int part = 0; part < std::min(step, size() - step); ++part) {
        sent.size += counts[ahead(part)];
        received.size += counts[ahead(step + part)];
      }
      trade(sent, ahead(-step), received, ahead(step));
    }
  }

 private:
  static constexpr int none = -1;

  int ahead(int distance) const { return static_cast<int>(model::wrap(rank() + distance, size())); }

  void trade(Words sent, int to, Words received, int from) {
    if (from != none) receive(received, from);
    if (to != none) send(sent, to);
    wait();
  }

  template <class Post>
  void in_pieces(Words words, const Post& post) const {
    if (words.data != nullptr) return post(words);
    Index left = words.size;
    do {
      post(shared_.part({0, std::min(left, shared_.size)}));
      left -= shared_.size;
    } while (left > 0);
  }

  std::unique_ptr<Wire> wire_;
  Words shared_;
};

}  // namespace

std::unique_ptr<Wire> hollow_wire(std::unique_ptr<Wire> wire, Words shared) {
  return std::make_unique<HollowWire>(std::move(wire), shared);
}

}  // namespace catune::kernels
