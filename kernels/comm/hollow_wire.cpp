#include <catune/kernels/comm/hollow_wire.hpp>

#include <algorithm>

#include <catune/model/transfers.hpp>

namespace catune::kernels {
namespace {

using model::Op;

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

  void broadcast(Words words, int root) override {
    if (words.data != nullptr) return wire_->broadcast(words, root);
    follow(Op::broadcast, root, words.size, {});
  }

  void reduce(Words words, int root, Combine combine) override {
    if (words.data != nullptr) return wire_->reduce(words, root, combine);
    follow(Op::reduce, root, words.size, {});
  }

  void allreduce(Words words, Combine combine) override {
    if (words.data != nullptr) return wire_->allreduce(words, combine);
    follow(Op::allreduce, 0, words.size, {});
  }

  void gather(Words words, std::span<const int> counts, int root) override {
    if (words.data != nullptr) return wire_->gather(words, counts, root);
    follow(Op::gather, root, 0, counts);
  }

  void allgather(Words whole, std::span<const int> counts) override {
    if (whole.data != nullptr) return wire_->allgather(whole, counts);
    follow(Op::allgather, 0, 0, counts);
  }

  void alltoall(Words words) override { wire_->alltoall(words); }

 private:
  void follow(Op op, int root, Index words, std::span<const int> counts) {
    const std::vector<Index> parts(counts.begin(), counts.end());
    for (const model::Transfer& transfer :
         transfers(op, {.size = size(), .position = rank()}, root, words, parts)) {
      const auto partner = static_cast<int>(transfer.partner);
      transfer.sends ? send({nullptr, transfer.words}, partner) : receive({nullptr, transfer.words}, partner);
      if (transfer.waits) wait();
    }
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
