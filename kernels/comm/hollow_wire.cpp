#include <catune/kernels/comm/hollow_wire.hpp>

#include <fmt/format.h>

#include <simgrid/s4u/Comm.hpp>
#include <simgrid/s4u/Mailbox.hpp>

#include <catune/model/transfers.hpp>

namespace catune::kernels {
namespace {

using model::Op;

class HollowWire final : public Wire {
 public:
  HollowWire(std::unique_ptr<Wire> wire, Words shared, std::string name)
      : wire_(std::move(wire)), shared_(shared), name_(std::move(name)) {}

  int rank() const override { return wire_->rank(); }
  int size() const override { return wire_->size(); }
  std::unique_ptr<Wire> split(int colour, int key) override {
    return std::make_unique<HollowWire>(wire_->split(colour, key), shared_,
                                        fmt::format("{}/{}.{}", name_, splits_++, colour));
  }

  void send(Words words, int to) override {
    if (words.data != nullptr) return wire_->send(words, to);
    if (words.size <= shared_.size) return wire_->send(shared_.part({0, words.size}), to);
    transfers_.push_back(mailbox(rank(), to).put_async(shared_.data, words.size * model::bytes_per_word));
  }
  void receive(Words words, int from) override {
    if (words.data != nullptr) return wire_->receive(words, from);
    if (words.size <= shared_.size) return wire_->receive(shared_.part({0, words.size}), from);
    transfers_.push_back(mailbox(from, rank()).get_async(&payload_));
  }
  void wait() override {
    wire_->wait();
    for (const simgrid::s4u::CommPtr& transfer : transfers_) transfer->wait();
    transfers_.clear();
  }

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

  simgrid::s4u::Mailbox& mailbox(int from, int to) const {
    return *simgrid::s4u::Mailbox::by_name(fmt::format("{} from {} to {}", name_, from, to));
  }

  std::unique_ptr<Wire> wire_;
  Words shared_;
  std::string name_;  ///< the same on all its ranks, and on no other wire
  Index splits_ = 0;
  std::vector<simgrid::s4u::CommPtr> transfers_;
  double* payload_ = nullptr;  ///< a transfer must deliver a pointer, which nothing reads
};

}  // namespace

std::unique_ptr<Wire> hollow_wire(std::unique_ptr<Wire> wire, Words shared) {
  return std::make_unique<HollowWire>(std::move(wire), shared, "world");
}

}  // namespace catune::kernels
