#include <catune/kernels/engine/comm/mpi_transport.hpp>

#include <algorithm>
#include <memory>
#include <numeric>
#include <vector>

namespace catune::kernels {
namespace {

int count(WordSpan words) { return model::narrow<int>(words.size); }
MPI_Op operation(Combine combine) { return combine == Combine::max ? MPI_MAX : MPI_SUM; }
MPI_Datatype operand(Combine combine) { return combine == Combine::sum_floats ? MPI_FLOAT : MPI_DOUBLE; }
int per_word(Combine combine) { return combine == Combine::sum_floats ? 2 : 1; }

std::vector<int> offsets(std::span<const int> counts) {
  std::vector<int> starts(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  return starts;
}

/// In a user's program, objects may outlive MPI, and failures reach all ranks. A failing worker may be alone,
/// and freeing is collective.
bool may_free(bool guest) {
  if (!guest) return std::uncaught_exceptions() == 0;
  int finalized = 0;
  MPI_Finalized(&finalized);
  return finalized == 0;
}

/// MPI's default error handler ends the job, so no call returns an error.
class MpiTransport final : public Transport {
 public:
  MpiTransport(MPI_Comm comm, bool guest, Index chunk_words)
      : comm_(comm), guest_(guest), chunk_words_(chunk_words) {
    MPI_Comm_rank(comm, &rank_);
    MPI_Comm_size(comm, &size_);
  }
  MpiTransport(const MpiTransport&) = delete;
  MpiTransport& operator=(const MpiTransport&) = delete;
  ~MpiTransport() override {
    if (comm_ != MPI_COMM_WORLD && may_free(guest_)) MPI_Comm_free(&comm_);
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }

  std::unique_ptr<Transport> split(int colour, int key) override {
    MPI_Comm team = MPI_COMM_NULL;
    MPI_Comm_split(comm_, colour, key, &team);
    return std::make_unique<MpiTransport>(team, guest_, chunk_words_);
  }

  void send(WordSpan words, int to) override {
    in_pieces(words, [&](WordSpan piece) {
      MPI_Isend(data(piece), count(piece), MPI_DOUBLE, to, 0, comm_, &pending_.emplace_back());
    });
  }

  void receive(WordSpan words, int from) override {
    in_pieces(words, [&](WordSpan piece) {
      MPI_Irecv(data(piece), count(piece), MPI_DOUBLE, from, 0, comm_, &pending_.emplace_back());
    });
  }

  void wait() override {
    if (!pending_.empty())
      MPI_Waitall(static_cast<int>(pending_.size()), pending_.data(), MPI_STATUSES_IGNORE);
    pending_.clear();
  }

  // A team of one has nothing to do, and some of SimGrid's algorithms crash on it.
  void broadcast(WordSpan words, int root) override {
    if (size_ == 1) return;
    MPI_Bcast(data(words), count(words), MPI_DOUBLE, root, comm_);
  }

  void reduce(WordSpan words, int root, Combine combine) override {
    if (size_ == 1) return;
    const bool is_root = rank_ == root;
#ifdef SMPI_SHARED_MALLOC
    // Some of SimGrid's algorithms cannot work in place, and some use the result buffer of every rank.
    const auto result = std::make_unique_for_overwrite<double[]>(words.size + 1);
    MPI_Reduce(data(words), result.get(), per_word(combine) * count(words), operand(combine),
               operation(combine), root, comm_);
    if (is_root) std::copy_n(result.get(), words.size, words.data);
#else
    MPI_Reduce(is_root ? MPI_IN_PLACE : data(words), is_root ? data(words) : &nothing_,
               per_word(combine) * count(words), operand(combine), operation(combine), root, comm_);
#endif
  }

  void allreduce(WordSpan words, Combine combine) override {
    if (size_ == 1) return;
    MPI_Allreduce(MPI_IN_PLACE, data(words), per_word(combine) * count(words), operand(combine),
                  operation(combine), comm_);
  }

  void gather(WordSpan words, std::span<const int> counts, int root) override {
    const bool is_root = rank_ == root;
    MPI_Gatherv(is_root ? MPI_IN_PLACE : data(words), counts[rank_], MPI_DOUBLE,
                is_root ? data(words) : &nothing_, counts.data(), offsets(counts).data(), MPI_DOUBLE, root,
                comm_);
  }

  void allgather(WordSpan whole, std::span<const int> counts) override {
    if (size_ == 1) return;
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, data(whole), counts.data(), offsets(counts).data(),
                   MPI_DOUBLE, comm_);
  }

  void alltoall(WordSpan words) override {
    const std::vector<double> sent(words.data, words.data + words.size);
    MPI_Alltoall(sent.data(), 1, MPI_DOUBLE, words.data, 1, MPI_DOUBLE, comm_);
  }

 private:
  /// Some libraries refuse a null buffer even if it is empty.
  double* data(WordSpan words) { return words.data != nullptr ? words.data : &empty_; }

  template <class Post>
  void in_pieces(WordSpan words, const Post& post) const {
    Index begin = 0;
    do {
      post(words.part({begin, std::min(begin + chunk_words_, words.size)}));
      begin += chunk_words_;
    } while (begin < words.size);
  }

  MPI_Comm comm_;
  bool guest_;
  Index chunk_words_;
  int rank_ = 0;
  int size_ = 1;
  std::vector<MPI_Request> pending_;
  double empty_ = 0;
  double nothing_ = 0;
};

}  // namespace

std::unique_ptr<Transport> world_transport(Index chunk_words) {
  return std::make_unique<MpiTransport>(MPI_COMM_WORLD, false, chunk_words);
}

std::unique_ptr<Transport> guest_transport(MPI_Comm own) {
  return std::make_unique<MpiTransport>(own, true, model::most_chunk_words);
}

}  // namespace catune::kernels
