#include <catune/kernels/worker/local_rates.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstring>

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

std::vector<double> mean_seconds(const std::vector<TimedCall>& calls, Wire& world, Host& host) {
  std::vector<double> seconds;
  for (const TimedCall& timed : calls) {
    host.align();
    seconds.push_back(seconds_per_call(timed.call) / world.size());
  }
  world.allreduce({seconds}, Combine::sum);
  return seconds;
}

model::RateTable time_table(const model::LocalKernel& kernel, Wire& world, Host& host) {
  // A later tuning must win clearly, since the first needs no scratch and suits most shapes.
  constexpr double clearly = 0.95;
  model::RateTable table{.grid = model::Grid(kernel.axes), .call_seconds = 1};
  for (Index cell = 0; cell < table.grid.size(); ++cell) {
    const std::vector<TimedCall> calls = timed_calls(kernel.name, table.grid.point(cell));
    const std::vector<double> seconds = mean_seconds(calls, world, host);
    auto best = std::min_element(seconds.begin(), seconds.end()) - seconds.begin();
    if (seconds[best] > clearly * seconds[0]) best = 0;
    table.flops_per_second.push_back(calls[best].flops / seconds[best]);
    if (!calls[best].tuning.empty()) table.tuning.push_back(calls[best].tuning);
    table.call_seconds = std::min(table.call_seconds, seconds[best]);
  }
  table.error = table.grid.interpolation_error(table.flops_per_second);
  return table;
}

}  // namespace

model::Machine time_local_kernels(Wire& world, Host& host) {
  model::Machine machine;
  // The textbook model has one rate for all work: the geometric mean of the kernels' medians.
  machine.flops_per_second = 1;
  for (const model::LocalKernel& kernel : model::local_kernels()) {
    std::vector<double> rates =
        (machine.rates[kernel.name] = time_table(kernel, world, host)).flops_per_second;
    std::sort(rates.begin(), rates.end());
    machine.flops_per_second *=
        std::pow(rates[rates.size() / 2], 1 / static_cast<double>(model::local_kernels().size()));
  }

  constexpr std::size_t bytes = 1 << 26;
  AlignedBuffer<char> memory(bytes);
  const TimedCall clear{.call = [&] { std::memset(memory.data(), 0, bytes); }};
  machine.memory_bytes_per_second = bytes / mean_seconds({clear}, world, host)[0];
  return machine;
}

}  // namespace catune::kernels
