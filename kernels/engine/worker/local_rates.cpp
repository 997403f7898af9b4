#include <catune/kernels/engine/worker/local_rates.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstring>
#include <limits>
#include <utility>

#include <catune/kernels/engine/comm/call_timer.hpp>
#include <catune/kernels/engine/comm/reference_loop.hpp>
#include <catune/kernels/engine/rank_kernel.hpp>
#include <catune/kernels/engine/worker/device_probes.hpp>
#include <catune/kernels/local/device/opencl.hpp>
#include <catune/model/machine/rate_summary.hpp>

namespace catune::kernels {
namespace {

double quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values[static_cast<std::size_t>(share * static_cast<double>(values.size() - 1))];
}

/// Times calls on all ranks at once, and as they will be timed in a run: a real rank reads the wall
/// clock, and a simulated one is charged by the CallTimer.
class Stopwatch {
 public:
  Stopwatch(Transport& world, Host& host, bool simulated)
      : world_(world),
        host_(host),
        reference_loop_seconds_(simulated ? reference_loop_of(watch_loop(2)) : 0),
        timer_(reference_loop_seconds_) {}

  double reference_loop_seconds() const { return reference_loop_seconds_; }

  /// If the loop has since run much faster than its reference time, that was taken on a shared core. Then
  /// this takes a new one, and the times so far are void.
  bool starts_anew() {
    if (loops_.empty()) return false;
    const double since = reference_loop_of(std::exchange(loops_, {}));
    if (!core_is_shared(reference_loop_seconds_, since)) return false;
    timer_ = CallTimer(reference_loop_seconds_ = since);
    return true;
  }

  /// The mean over ranks. A call that first takes longer than `hopeless_seconds` is not timed again.
  double seconds(const TimedCall& timed, double hopeless_seconds = std::numeric_limits<double>::infinity()) {
    const Call call{timed.call, [&] { return reference_loop_seconds_ > 0 ? [] {} : Undo{}; }};
    host_.align();
    const double first = timer_.seconds(call, 0);
    std::vector<double> readings(first > 1e-3 ? 1 : 3);
    for (double& each : readings) each = first > hopeless_seconds ? first : timer_.seconds(call, first);
    if (reference_loop_seconds_ > 0) loops_.push_back(loop_seconds());
    double mean = quantile(readings, 0.5) / world_.size();
    world_.allreduce({&mean, 1}, Combine::sum);
    return mean;
  }

 private:
  Transport& world_;
  Host& host_;
  double reference_loop_seconds_;
  CallTimer timer_;
  std::vector<double> loops_;
};

/// One way of calling a local kernel at one shape.
struct Readings {
  std::string tuning;
  double flops = 0;
  std::vector<double> seconds;  ///< by pass

  double median() const { return quantile(seconds, 0.5); }
};
using Shape = std::vector<Readings>;

void time_shape(const std::vector<TimedCall>& calls, Stopwatch& stopwatch, Shape& shape) {
  // The tunings of a shape share their data, so a later one's first call is slowed only by its own code and
  // scratch.
  constexpr double hopeless_factor = 1.5, cold_seconds = 5e-4;
  double best = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < calls.size(); ++i) {
    if (i == shape.size()) shape.push_back({calls[i].tuning, calls[i].flops});
    shape[i].seconds.push_back(stopwatch.seconds(calls[i], hopeless_factor * best + cold_seconds));
    best = std::min(best, shape[i].seconds.back());
  }
}

/// With `drifts`, the table's error takes in how far the passes lay apart.
model::RateTable rate_table(const model::LocalKernel& kernel, const std::vector<Shape>& shapes, bool drifts) {
  // A later tuning must win clearly, since the first needs no scratch and suits most shapes.
  constexpr double clearly = 0.95;
  // The smallest shape of a table need not be small.
  constexpr double longest_empty_call = 1e-6;
  model::RateTable table{.grid = model::Grid(kernel.axes), .call_seconds = longest_empty_call};
  std::vector<double> seconds_per_flop;
  std::vector<double> spreads;
  for (const Shape& shape : shapes) {
    const Readings& quickest = *std::ranges::min_element(shape, {}, &Readings::median);
    const Readings& best = quickest.median() > clearly * shape[0].median() ? shape[0] : quickest;
    table.flops_per_second.push_back(best.flops / best.median());
    seconds_per_flop.push_back(best.median() / best.flops);
    if (!best.tuning.empty()) table.tuning.push_back(best.tuning);
    table.call_seconds = std::min(table.call_seconds, best.median());
    spreads.push_back(std::ranges::max(best.seconds) / std::ranges::min(best.seconds) - 1);
  }
  table.error =
      std::hypot(table.grid.interpolation_error(seconds_per_flop), drifts ? quantile(spreads, 0.75) : 0);
  return table;
}

/// The time that is left for timing, on which all ranks agree.
class TimingBudget {
 public:
  TimingBudget(double seconds, Transport& world) : seconds_(seconds), world_(world) {}

  /// Every rank must ask at once. It is 0 if there is no limit.
  double spent() const {
    if (seconds_ <= 0) return 0;
    double longest = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    world_.allreduce({&longest, 1}, Combine::max);
    return longest;
  }
  bool allows(double seconds) const { return seconds_ <= 0 || seconds < seconds_; }

 private:
  double seconds_;
  Transport& world_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// The calls of a device's kernel, if every rank has as many. Otherwise none, and `trouble` says why.
std::vector<TimedCall> agreed_calls(const model::LocalKernel& kernel, std::span<const double> point,
                                    Transport& world, std::string& trouble) {
  std::vector<TimedCall> calls;
  std::array<double, 3> most{};  // failures, calls, and calls negated
  try {
    calls = timer_of(kernel).calls(point);
    most = {0, static_cast<double>(calls.size()), -static_cast<double>(calls.size())};
  } catch (const std::runtime_error& error) {
    trouble = error.what();
    most[0] = 1;
  }
  world.allreduce({most}, Combine::max);
  if (most[0] == 0 && most[1] == -most[2]) return calls;
  if (trouble.empty()) trouble = "another rank's device failed, or is of another kind";
  return {};
}

/// One pass over a kernel's shapes. Returns false if it is given up, as soon as it clearly cannot end in
/// time, or its device fails.
bool time_table(const model::LocalKernel& kernel, Stopwatch& stopwatch, const TimingBudget& budget,
                Transport& world, std::vector<Shape>& shapes, std::string& device_trouble) {
  // The first shapes also pay for setting up, and later ones are larger.
  constexpr Index least_sample = 8;
  const model::Grid grid(kernel.axes);
  shapes.resize(grid.size());
  const double start = budget.spent();
  for (Index cell = 0; cell < grid.size(); ++cell) {
    const double now = budget.spent();
    const double rest = cell < least_sample ? 0
                                            : (now - start) * static_cast<double>(grid.size() - cell) /
                                                  static_cast<double>(cell);
    if (!budget.allows(now + rest)) return false;
    const auto point = grid.point(cell);
    const std::vector<TimedCall> calls = kernel.is_on_device()
                                             ? agreed_calls(kernel, point, world, device_trouble)
                                             : timer_of(kernel).calls(point);
    if (kernel.is_on_device() && !device_trouble.empty()) return false;
    time_shape(calls, stopwatch, shapes[cell]);
  }
  return true;
}

/// A device that is only the CPU again is timed if it is named, or if its tables are.
bool wants_device(const model::WorkerJob& job) {
  if (job.device == "none") return false;
  return !job.device.empty() ||
         (job.platform.empty() &&
          std::ranges::any_of(device::installed(), &device::Properties::is_accelerator));
}

/// The model counts launches apart, since a time that does not grow with the shape interpolates badly.
void leave_out_launch(std::vector<Shape>& shapes, double launch_seconds) {
  constexpr double least_share = 0.25;
  for (Shape& shape : shapes) {
    for (Readings& readings : shape) {
      for (double& seconds : readings.seconds)
        seconds = std::max(seconds - launch_seconds, least_share * seconds);
    }
  }
}

}  // namespace

model::Machine time_local_kernels(const model::WorkerJob& job, Transport& world, Host& host) {
  const bool simulated = !job.platform.empty();
  const TimingBudget budget(job.timing_seconds, world);
  Stopwatch stopwatch(world, host, simulated);
  const bool times_device = job.timed_kernels.empty() && wants_device(job);
  std::map<std::string, std::vector<Shape>> shapes;
  std::string device_trouble;
  for (Index pass = 0; pass < job.timing_passes; ++pass) {
    // The most used kernels come first in this list.
    for (const model::LocalKernel& kernel : model::local_kernels()) {
      const bool is_asked = job.timed_kernels.empty()
                                ? !kernel.is_on_device() || times_device
                                : std::ranges::count(job.timed_kernels, kernel.name) > 0;
      if (!is_asked || (pass > 0 && !shapes.contains(kernel.name))) continue;
      // A later pass that breaks off only leaves some shapes with fewer readings.
      if (!time_table(kernel, stopwatch, budget, world, shapes[kernel.name], device_trouble) && pass == 0)
        shapes.erase(kernel.name);
    }
    // A search needs the tables that it names. A whole calibration does without the device, and says so.
    if (!device_trouble.empty() && !job.timed_kernels.empty()) throw std::runtime_error(device_trouble);
    if (budget.allows(2 * budget.spent()) && stopwatch.starts_anew()) {
      shapes.clear();
      pass = -1;
    }
  }

  model::Machine machine{.reference_loop_seconds = stopwatch.reference_loop_seconds()};
  for (const model::LocalKernel& kernel : model::local_kernels()) {
    // A kernel whose library is missing has no calls, and gets no table.
    if (!shapes.contains(kernel.name) || shapes[kernel.name].front().empty()) continue;
    if (kernel.is_on_device()) {
      if (!machine.device)
        machine.device = probe_device([&](const TimedCall& call) { return stopwatch.seconds(call); });
      leave_out_launch(shapes[kernel.name], machine.device->launch_seconds);
    }
    machine.rates[kernel.name] = rate_table(kernel, shapes[kernel.name], !simulated);
  }
  if (!device_trouble.empty()) machine.notes.push_back("the device was not timed in full: " + device_trouble);
  summarise_rates(machine);

  // Most blocks that are cleared or copied lie in the last cache.
  constexpr std::size_t bytes = 1 << 22;
  AlignedBuffer<char> memory(bytes);
  machine.memory_bytes_per_second =
      bytes / stopwatch.seconds({.call = [&] { std::memset(memory.data(), 0, bytes); }});
  AlignedBuffer<double> distant(1 << 24);
  const std::size_t half = distant.size() / 2;
  const auto add_halves = [&] {
    std::transform(&distant[0], &distant[half], &distant[half], &distant[half], std::plus());
  };
  machine.distant_bytes_per_second =
      sizeof(double) * static_cast<double>(distant.size()) / stopwatch.seconds({.call = add_halves});
  return machine;
}

}  // namespace catune::kernels
