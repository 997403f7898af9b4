#include <catune/kernels/engine/worker/device_probes.hpp>

#include <catune/kernels/local/device/opencl.hpp>

namespace catune::kernels {

model::Device probe_device(const std::function<double(const TimedCall&)>& seconds) {
  constexpr int repeats = 20;
  const auto latency_of = [&](const std::function<void()>& call) {
    return seconds({.call =
                        [&] {
                          for (int i = 0; i < repeats; ++i) call();
                        }}) /
           repeats;
  };
  model::Device found{.name = device::own().name};
  const device::Kernel nothing("kernel void nothing() {}", "", "nothing", 1);
  nothing.launch(1, {});
  found.launch_seconds = latency_of([&] {
    nothing.launch(1, {});
    device::finish();
  });

  // From and to ordinary memory, as in a run.
  std::vector<double> words(1 << 22);
  const double bytes = model::bytes_per_word * static_cast<double>(words.size());
  device::Buffer buffer, copy;
  const auto round_trip = [&](std::span<double> some) {
    buffer.write<double>(some);
    buffer.read(some);
  };
  found.transfer_bytes_per_second = 2 * bytes / seconds({.call = [&] { round_trip(words); }});
  found.transfer_seconds = latency_of([&] { round_trip(std::span(words).first(1)); }) / 2;
  found.memory_bytes_per_second = 2 * bytes / seconds({.call = [&] {
                                    buffer.copy_to(copy, words.size() * sizeof(double));
                                    device::finish();
                                  }});
  return found;
}

}  // namespace catune::kernels
