// The interfaces to MPI (Transport) and to a rank's clock and core (Host), each real or simulated.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include <catune/model/job.hpp>

namespace catune::kernels {

using model::Index;

/// A span of 8-byte words. In a skeleton it has a size and no data.
struct WordSpan {
  double* data = nullptr;
  Index size = 0;

  WordSpan() = default;
  WordSpan(double* first, Index count) : data(first), size(count) {}
  WordSpan(std::span<double> all) : data(all.data()), size(std::ssize(all)) {}

  WordSpan part(model::Range range) const {
    return {data == nullptr ? nullptr : data + range.begin, range.size()};
  }
  std::span<double> span() const { return {data, static_cast<std::size_t>(size)}; }
};

/// With `sum_floats`, each word is two floats.
enum class Combine { sum, max, sum_floats };

/// A communicator. It neither times nor counts. A message may have any length, and a collective carries at
/// most model::most_chunk_words.
class Transport {
 public:
  virtual ~Transport() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;
  /// Every rank calls it. Those of one colour form a transport, in the order of their keys.
  virtual std::unique_ptr<Transport> split(int colour, int key) = 0;

  /// Both are non-blocking, and wait() completes all that were posted.
  virtual void send(WordSpan words, int to) = 0;
  virtual void receive(WordSpan words, int from) = 0;
  virtual void wait() = 0;

  /// The collectives work in place.
  virtual void broadcast(WordSpan words, int root) = 0;
  virtual void reduce(WordSpan words, int root, Combine combine) = 0;
  virtual void allreduce(WordSpan words, Combine combine) = 0;
  /// The root passes the whole, with its own part in place. The others pass their parts.
  virtual void gather(WordSpan words, std::span<const int> counts, int root) = 0;
  virtual void allgather(WordSpan whole, std::span<const int> counts) = 0;
  /// Word i goes to rank i, whose word takes its place.
  virtual void alltoall(WordSpan words) = 0;
};

/// Restores the data to their state when this function was made.
using Undo = std::function<void()>;

/// Local work. A simulated core may run it several times to find its true time, if it can be undone.
struct Call {
  std::function<void()> run;
  std::function<Undo()> prepare_undo;  ///< returns no function if the work cannot be undone
};

/// A rank's clock and core.
class Host {
 public:
  virtual ~Host() = default;

  virtual double now() = 0;
  /// Returns on all ranks at the same moment, as nearly as can be.
  virtual void align() = 0;
  /// Every rank calls it when it is done, with the time at which it began. Returns the longest that any took.
  virtual double longest_since(double start) = 0;
  /// Simulated ranks share one core, and push each other's data out of its caches. This brings back a block
  /// that a core of one's own would have kept, and takes no simulated time.
  virtual void warm(WordSpan /*block*/) {}
  /// Runs local work, so that the clock advances by what it takes. `last_seconds` is what the same call took
  /// in the repetition before, or 0 in the first; a simulated core updates it.
  virtual void compute(const Call& call, double& last_seconds) = 0;
  /// Lets time go by.
  virtual void pass(double seconds) = 0;
  /// Keeps the core as busy as so much work would.
  virtual void occupy(double seconds) { pass(seconds); }

  /// Every rank calls it.
  virtual model::WorkerInfo worker_info() = 0;
  /// Among the processes of its node. It is known after worker_info().
  virtual Index rank_in_node() const { return 0; }
  /// 0 where ranks are not processes.
  virtual double peak_resident_bytes() = 0;
  /// Every rank calls these before and after its repetitions, and learns how many had to share a core
  /// meanwhile.
  virtual void watch_cores() {}
  virtual Index crowded_ranks() { return 0; }
  /// Ends every rank.
  [[noreturn]] virtual void abort() = 0;
};

/// Starts MPI or the simulator, and calls `body` on each of the job's ranks that this process runs.
void run_ranks(const model::WorkerJob& job, const std::function<void(Transport& world, Host& host)>& body);

}  // namespace catune::kernels
