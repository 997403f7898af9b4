#include <catune/kernels/worker/local_rates.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstring>

#include <catune/kernels/comm/quiet_core.hpp>
#include <catune/kernels/rank_kernel.hpp>

namespace catune::kernels {
namespace {

/// The time of one call. Interference only ever adds, so it is the best of a few batches.
double seconds_per_call(const std::function<void()>& call) {
  constexpr double batch_seconds = 2e-4;
  constexpr double long_seconds = 1e-2;
  const auto time = [&](Index calls) {
    const auto start = std::chrono::steady_clock::now();
    for (Index i = 0; i < calls; ++i) call();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() /
           static_cast<double>(calls);
  };
  double best = time(1);
  for (int batch = 0; batch < (best > long_seconds ? 1 : 3); ++batch) {
    best = std::min(best, time(1 + static_cast<Index>(batch_seconds / std::max(best, 1e-8))));
  }
  return best;
}

/// Times calls on all ranks at once, in spells when their cores are quiet.
class Stopwatch {
 public:
  Stopwatch(Wire& world, Host& host, double watch_seconds) : world_(world), host_(host), core_(0) {
    yardstick_ = -QuietCore::find_yardstick(watch_seconds);
    world.allreduce({&yardstick_, 1}, Combine::max);
    yardstick_ = -yardstick_;
    core_ = QuietCore(yardstick_);
  }

  double yardstick_seconds() const { return yardstick_; }

  /// The mean over ranks, for each call.
  std::vector<double> seconds(const std::vector<TimedCall>& calls) {
    std::vector<double> all;
    for (const TimedCall& timed : calls) {
      host_.align();
      core_.wait();
      double least = seconds_per_call(timed.call);
      if (core_.disturbed()) {
        core_.wait();
        least = std::min(least, seconds_per_call(timed.call));
      }
      all.push_back(least / world_.size());
    }
    world_.allreduce({all}, Combine::sum);
    return all;
  }

 private:
  Wire& world_;
  Host& host_;
  double yardstick_ = 0;
  QuietCore core_;
};

/// What a call takes longer on its own, between two readings of the clock, than in a loop.
double cold_seconds(const model::LocalKernel& kernel) {
  const TimedCall smallest = timed_calls(kernel.name, model::Grid(kernel.axes).point(0)).front();
  std::array<double, 101> seconds{};
  for (double& each : seconds) {
    const auto start = std::chrono::steady_clock::now();
    smallest.call();
    each = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }
  std::sort(seconds.begin(), seconds.end());
  return std::max(seconds[seconds.size() / 2] - seconds_per_call(smallest.call), 0.0);
}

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
  model::RateTable table{
      .grid = model::Grid(kernel.axes), .call_seconds = 1, .cold_seconds = cold_seconds(kernel)};
  std::vector<double> seconds_per_flop;
  for (Readings& shape : shapes) {
    std::vector<double> seconds;
    for (std::vector<double>& passes : shape.seconds) {
      std::sort(passes.begin(), passes.end());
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
  Stopwatch stopwatch(world, host, job.timing_passes > 1 ? 4 : 1.5);
  std::map<std::string, std::vector<Readings>> readings;
  for (Index pass = 0; pass < job.timing_passes; ++pass) {
    for (const model::LocalKernel& kernel : model::local_kernels()) {
      const model::Grid grid(kernel.axes);
      readings[kernel.name].resize(grid.size());
      for (Index cell = 0; cell < grid.size(); ++cell)
        readings[kernel.name][cell].take(timed_calls(kernel.name, grid.point(cell)), stopwatch);
    }
  }

  model::Machine machine{.yardstick_seconds = stopwatch.yardstick_seconds()};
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
