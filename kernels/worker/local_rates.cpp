#include <catune/kernels/worker/local_rates.hpp>

#include <algorithm>
#include <cmath>
#include <cstring>

#include <catune/kernels/comm/call_timer.hpp>
#include <catune/kernels/comm/quiet_core.hpp>
#include <catune/kernels/rank_kernel.hpp>

namespace catune::kernels {
namespace {

/// The least of all ranks.
double common_yardstick(Wire& world) {
  double negative = -QuietCore::find_yardstick(2);
  world.allreduce({&negative, 1}, Combine::max);
  return -negative;
}

/// Times calls on all ranks at once, just as a simulated rank's are timed.
class Stopwatch {
 public:
  Stopwatch(Wire& world, Host& host, double yardstick_seconds, bool waits)
      : world_(world), host_(host), timer_(yardstick_seconds), core_(waits ? yardstick_seconds : 0) {}

  /// The mean over ranks, for each call.
  std::vector<double> seconds(const std::vector<TimedCall>& calls) {
    std::vector<double> all;
    for (const TimedCall& timed : calls) {
      host_.align();
      core_.wait();
      all.push_back(median_seconds({timed.call, [] { return [] {}; }}) / world_.size());
    }
    world_.allreduce({all}, Combine::sum);
    return all;
  }

 private:
  double median_seconds(const Call& call) {
    const double first = timer_.seconds(call, 0);
    std::vector<double> readings(first > 1e-2 ? 1 : first > 1e-3 ? 3 : 7);
    for (double& each : readings) each = timer_.seconds(call, first);
    std::ranges::sort(readings);
    return readings[readings.size() / 2];
  }

  Wire& world_;
  Host& host_;
  CallTimer timer_;
  QuietCore core_;
};

/// One shape of one local kernel.
struct Readings {
  std::vector<TimedCall> calls;              ///< without their functions
  std::vector<std::vector<double>> seconds;  ///< by call and pass

  void take(std::vector<TimedCall> timed, Stopwatch& stopwatch) {
    const std::vector<double> now = stopwatch.seconds(timed);
    seconds.resize(now.size());
    for (std::size_t i = 0; i < now.size(); ++i) {
      seconds[i].push_back(now[i]);
      timed[i].call = nullptr;
    }
    calls = std::move(timed);
  }
};

model::RateTable rate_table(const model::LocalKernel& kernel, std::vector<Readings> shapes) {
  // A later tuning must win clearly, since the first needs no scratch and suits most shapes.
  constexpr double clearly = 0.95;
  // The smallest shape of a table need not be small.
  constexpr double longest_empty_call = 1e-6;
  model::RateTable table{.grid = model::Grid(kernel.axes), .call_seconds = longest_empty_call};
  std::vector<double> seconds_per_flop;
  for (Readings& shape : shapes) {
    std::vector<double> seconds;
    seconds.reserve(shape.seconds.size());
    for (std::vector<double>& passes : shape.seconds) {
      std::ranges::sort(passes);
      seconds.push_back(passes[(passes.size() - 1) / 2]);
    }
    auto best = std::min_element(seconds.begin(), seconds.end()) - seconds.begin();
    if (seconds[best] > clearly * seconds[0]) best = 0;
    table.flops_per_second.push_back(shape.calls[best].flops / seconds[best]);
    seconds_per_flop.push_back(seconds[best] / shape.calls[best].flops);
    if (!shape.calls[best].tuning.empty()) table.tuning.push_back(shape.calls[best].tuning);
    table.call_seconds = std::min(table.call_seconds, seconds[best]);
  }
  table.error = table.grid.interpolation_error(seconds_per_flop);
  return table;
}

}  // namespace

model::Machine time_local_kernels(const model::Job& job, Wire& world, Host& host) {
  const double yardstick = common_yardstick(world);
  // Real ranks wait for quiet cores before each lap. Simulated ones take the core as it comes.
  Stopwatch stopwatch(world, host, yardstick, job.platform.empty());
  std::map<std::string, std::vector<Readings>> readings;
  for (Index pass = 0; pass < job.timing_passes; ++pass) {
    for (const model::LocalKernel& kernel : model::local_kernels()) {
      const model::Grid grid(kernel.axes);
      readings[kernel.name].resize(grid.size());
      for (Index cell = 0; cell < grid.size(); ++cell)
        readings[kernel.name][cell].take(timed_calls(kernel.name, grid.point(cell)), stopwatch);
    }
  }

  model::Machine machine{.yardstick_seconds = yardstick};
  // The textbook model has one rate for all work: the geometric mean of the kernels' medians.
  machine.flops_per_second = 1;
  for (const model::LocalKernel& kernel : model::local_kernels()) {
    std::vector<double> rates =
        (machine.rates[kernel.name] = rate_table(kernel, readings[kernel.name])).flops_per_second;
    std::sort(rates.begin(), rates.end());
    machine.flops_per_second *=
        std::pow(rates[rates.size() / 2], 1 / static_cast<double>(model::local_kernels().size()));
  }

  // Most blocks that are cleared or copied lie in the last cache.
  constexpr std::size_t bytes = 1 << 22;
  AlignedBuffer<char> memory(bytes);
  const TimedCall clear{.call = [&] { std::memset(memory.data(), 0, bytes); }};
  machine.memory_bytes_per_second = bytes / stopwatch.seconds({clear})[0];
  return machine;
}

}  // namespace catune::kernels
