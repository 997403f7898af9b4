// Ranks that are processes, started by mpirun, srun or their like.
#include <mpi.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

#include <catune/kernels/engine/comm/cores.hpp>
#include <catune/kernels/engine/comm/mpi_transport.hpp>

namespace catune::kernels {
namespace {

/// Counts the ranks that pass true. Every rank calls it.
Index count_ranks(bool counts) {
  int count = counts ? 1 : 0;
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  return count;
}

/// Slurm gives each task the switches above its node and then the node, as in "core.rack2.node17".
std::string own_switch() {
  const char* given = std::getenv("SLURM_TOPOLOGY_ADDR");
  const char* parts = std::getenv("SLURM_TOPOLOGY_ADDR_PATTERN");
  if (given == nullptr || parts == nullptr) return "";
  // A node's own name may have dots.
  const std::string address = given;
  std::size_t end = 0;
  for (const char letter : std::string_view(parts)) {
    if (letter == '.') end = address.find('.', end) + 1;
  }
  return address.substr(0, end > 0 ? end - 1 : 0);
}

/// Every rank calls it, and rank 0 gets them, and the worker's hosts and switches.
std::vector<RankBinding> gather_seats(const Binding& own, model::WorkerInfo& worker_info) {
  struct Packed {
    std::array<char, MPI_MAX_PROCESSOR_NAME + 1> host{};
    std::array<char, 256> switch_name{};
    Binding binding;
  } mine{.binding = own};
  int length = 0;
  MPI_Get_processor_name(mine.host.data(), &length);
  own_switch().copy(mine.switch_name.data(), mine.switch_name.size() - 1);
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  std::vector<Packed> all(rank == 0 ? ranks : 0);
  MPI_Gather(&mine, sizeof mine, MPI_BYTE, all.data(), sizeof mine, MPI_BYTE, 0, MPI_COMM_WORLD);

  std::vector<RankBinding> seats;
  seats.reserve(all.size());
  for (const Packed& each : all) {
    seats.push_back({each.host.data(), each.binding});
    if (!worker_info.hosts.empty() && worker_info.hosts.back() == each.host.data()) continue;
    worker_info.hosts.emplace_back(each.host.data());
    worker_info.switches.emplace_back(each.switch_name.data());
  }
  if (std::ranges::count(worker_info.switches, "") > 0) worker_info.switches.clear();
  return seats;
}

class RealHost final : public Host {
 public:
  double now() override { return MPI_Wtime(); }

  /// Ranks leave a barrier closest together if they entered it together.
  void align() override {
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Barrier(MPI_COMM_WORLD);
  }

  double longest_since(double start) override {
    double seconds = now() - start;
    MPI_Allreduce(MPI_IN_PLACE, &seconds, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return seconds;
  }

  void compute(const Call& call, double& /*last_seconds*/) override { call.run(); }
  void pass(double seconds) override { std::this_thread::sleep_for(std::chrono::duration<double>(seconds)); }

  /// Reading the CPU time is a system call, so only long work goes by it, and takes longer on a shared core.
  void occupy(double seconds) override {
    constexpr double slice_seconds = 5e-5;
    const auto spin = [&](double wall_seconds) {
      for (const double end = now() + wall_seconds; now() < end;) continue;
    };
    if (seconds <= slice_seconds) return spin(seconds);
    const double end = CoreTime::now().running_seconds + seconds;
    for (double left = seconds; left > 0; left = end - CoreTime::now().running_seconds) spin(left);
  }

  model::WorkerInfo worker_info() override {
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    int neighbours = 0;
    MPI_Comm_size(node, &neighbours);
    MPI_Comm_rank(node, &rank_in_node_);
    const Binding own = own_binding();
    std::vector<Binding> bindings(neighbours);
    MPI_Allgather(&own, sizeof own, MPI_BYTE, bindings.data(), sizeof own, MPI_BYTE, node);
    bound_to_share_ = must_share(own, bindings);
    MPI_Comm_free(&node);

    std::string version(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
    int length = 0;
    MPI_Get_library_version(version.data(), &length);
    version.resize(version.find_first_of(std::string_view(",\n\0", 3)));
    model::WorkerInfo found{.ranks_per_node = neighbours, .runtime = {{"mpi", version}}};
    found.runtime.set("affinity", affinity_text(gather_seats(own, found)));
    if (const Index sharing = count_ranks(bound_to_share_); sharing > 0)
      found.runtime.set("sharing_ranks", sharing);
    return found;
  }

  Index rank_in_node() const override { return rank_in_node_; }

  /// getrusage would report the peak of mpirun, from which this process was forked, if that is higher.
  double peak_resident_bytes() override {
    std::ifstream status("/proc/self/status");
    double kibibytes = 0;
    for (std::string word; status >> word;) {
      if (word == "VmHWM:") status >> kibibytes;
    }
    return 1024 * kibibytes;
  }

  void watch_cores() override { watched_from_ = CoreTime::now(); }

  Index crowded_ranks() override {
    return count_ranks(bound_to_share_ || lost_core(watched_from_, CoreTime::now()));
  }

  [[noreturn]] void abort() override {
    MPI_Abort(MPI_COMM_WORLD, 1);
    std::_Exit(1);
  }

 private:
  bool bound_to_share_ = false;  ///< as the worker found
  int rank_in_node_ = 0;
  CoreTime watched_from_;
};

}  // namespace

void run_ranks(const model::WorkerJob& job, const std::function<void(Transport&, Host&)>& body) {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  RealHost host;
  body(*world_transport(job.chunk_words), host);
#ifdef MPICH_VERSION
  // MPICH 4.0 over UCX hangs if a rank closes its connections while a peer is still in an earlier call.
  MPI_Barrier(MPI_COMM_WORLD);
  std::this_thread::sleep_for(std::chrono::milliseconds(50));
#endif
  MPI_Finalize();
}

}  // namespace catune::kernels
