// A machine profile: the parameters that calibration found, and the time of one step of a plan under them.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <catune/model/machine/caches.hpp>
#include <catune/model/machine/fabric.hpp>
#include <catune/model/plan/grid.hpp>
#include <catune/model/plan/schedule.hpp>

namespace catune::model {

enum class Algorithm : std::uint8_t;

/// One protocol: messages from this size up to that of the next piece.
struct Piece {
  double from_bytes = 0;
  double latency_seconds = 0;
  double seconds_per_byte = 0;
};

/// The time of one message on a quiet network, by its size: the readings, and the pieces fitted to them.
struct Curve {
  std::vector<double> bytes;  ///< rising
  std::vector<double> seconds;
  std::vector<Piece> pieces;  ///< the first is from 0 bytes
  double error = 0;           ///< relative: the median, over the readings

  bool empty() const { return pieces.empty(); }
  double at(double message_bytes) const;
  /// The rate of the longest messages, once they are under way.
  double steady_bytes_per_second() const;
};

/// The time of one operation that all ranks do at once.
struct TimeTable {
  Grid grid;
  std::vector<double> seconds;  ///< until the last rank is done
  std::vector<double> busy;     ///< the share of that time that the mean rank spends in it, and not idle
  double error = 0;             ///< relative; see Grid::interpolation_error
  /// What a replay of the same probes takes on the fitted network; empty if none was fitted. Replays of plans
  /// are corrected by the ratio.
  std::vector<double> replayed;
  /// Of a collective: the one that explained each probe best, which holds up to the next team and size. Empty
  /// for the usual one throughout.
  std::vector<Algorithm> algorithms;
};

/// One level of the network. An operation that has no table is priced from the latency and the bandwidth.
struct Network {
  double latency_seconds = 0;
  double bytes_per_second = 0;
  double overlap = 1;  ///< how much of the shorter of a shift and some work the longer hides, from 0 to 1
  TimeTable shift;     ///< by distance in ranks, and bytes
  std::array<TimeTable, op_names.size()> adjacent;  ///< by Op; each by team size, and bytes
  std::array<TimeTable, op_names.size()> spread;    ///< the same for members a node or more apart
  bool ring_allgather = false;  ///< an all-gather among t ranks is t - 1 messages in a row, and not log2 t
  Curve pingpong;               ///< one way, between the nearest ranks that this level joins
  double eager_bytes = 0;       ///< the sender of a longer message waits for its receiver
  double header_bytes = 0;      ///< what a message takes of a shared link, beyond its own size
  /// What all messages of this level carry together: those of one node, or those between all. 0 for no limit.
  double shared_bytes_per_second = 0;
  /// A message of up to eager_bytes is sent before its receiver is ready. Then all those between two ranks
  /// flow one after the other, as through a socket.
  bool eager_travels = false;
  double sender_share =
      1;                   ///< of a longer message: the part that its sender waits for; buffers take the rest
  double burst_bytes = 0;  ///< what a link that has been idle passes at once, as a token bucket does
};

/// The speed of a local kernel on one rank, by shape.
struct RateTable {
  Grid grid;
  std::vector<double> flops_per_second;
  std::vector<std::string> tuning;  ///< the fastest way to run each shape, if the kernel has several
  double call_seconds = 0;          ///< no call is quicker
  double error = 0;
};

/// A rank's share of an accelerator. The flop rates serve local kernels that have no table.
struct Device {
  std::string name;
  double flops_per_second = 1e10;  ///< in single precision
  double double_flops_per_second = 1e10;
  double memory_bytes_per_second = 1e10;
  double launch_seconds = 1e-5;
  double transfer_seconds = 1e-5;  ///< of the shortest transfer
  double transfer_bytes_per_second = 1e10;
};

struct Machine {
  std::string name = "generic";
  std::string target;              ///< where it was calibrated, as given to --on; empty for a preset
  std::string target_id;           ///< a digest of that hardware or platform file
  std::string source = "assumed";  ///< measured, simulated, imported or assumed
  std::vector<std::string> notes;  ///< what had to be assumed
  Index probed_ranks = 0;
  Index ranks_per_node = 16;
  Index threads = 1;
  double node_memory_bytes = 0x1p36;

  Network within_node{.latency_seconds = 0.4e-6, .bytes_per_second = 8e9, .overlap = 0};
  Network between_nodes{.latency_seconds = 2e-6, .bytes_per_second = 2e9};
  Fabric fabric;  ///< which messages between nodes share links

  double flops_per_second = 1e10;  ///< for a local kernel that has no table
  double memory_bytes_per_second = 1e10;
  double distant_bytes_per_second = 0;  ///< beyond the caches; 0 if it is taken to be the same
  /// The best time of the reference loop while a simulated cluster was calibrated. Its runs are scaled to
  /// that speed.
  double reference_loop_seconds = 0;
  std::map<std::string, RateTable, std::less<>> rates;
  std::vector<Cache> caches;  ///< none if they are not known
  /// Where the nodes are guests of one computer: how many ranks can compute at full speed at once. Or else 0.
  double shared_cores = 0;
  std::string date;  ///< of the calibration, as 2026-01-31T12:00:00Z; empty if it is not known
  std::optional<Device> device;

  double rank_memory_bytes(Index ranks) const;
};

struct StepTime {
  double seconds = 0;
  double busy = 1;
  double error = 0;  ///< relative
  bool extrapolated = false;
  double slowdown = 1;    ///< how much longer the probes around it took than their replays
  Algorithm algorithm{};  ///< of a collective
};

/// Local work of many calls that a rank's threads share, so that no one rate gives its time.
class SharedWork {
 public:
  virtual ~SharedWork() = default;
  virtual StepTime time(const Machine& machine) const = 0;
};

inline constexpr std::size_t most_work_blocks = 6;

/// How far apart two of `ranks` cores are, the shorter way round.
Index ring_distance(Index from, Index to, Index ranks);
/// The team with its stride in cores, and not in ranks.
Team on_cores(Team team, const Schedule& schedule);

/// One message, with no other on the network.
double quiet_seconds(const Network& network, double bytes);

/// Whether the bandwidth between nodes is that of a whole link, as a measured one is. A preset's is a rank's.
bool has_link_bandwidth(const Machine& machine);

/// The level that limits a run on this many ranks.
const Network& outer_network(const Machine& machine, Index ranks);

StepTime shift_time(const Machine& machine, Index ranks, Index distance, double bytes);
/// `bytes` is the largest buffer that a member holds.
StepTime collective_time(const Machine& machine, Index ranks, Op op, const Team& team, double bytes);
/// The machine's own, or else assumed ones.
const std::vector<Cache>& caches_of(const Machine& machine);
StepTime work_time(const Machine& machine, const Load& load);
/// The fastest way to run a local kernel at the nearest calibrated shape; empty if the profile has none.
std::string tuning_at(const Machine& machine, const LocalKernel& kernel, std::span<const double> shape);

}  // namespace catune::model
