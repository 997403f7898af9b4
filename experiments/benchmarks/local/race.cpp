#include "race.hpp"

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <stdexcept>

namespace catune::bench {
namespace {

/// Keeps the time of every repetition, and leaves printing to the program.
class Collector : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context&) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      seconds_[run.run_name.function_name].push_back(run.real_accumulated_time / run.iterations);
    }
  }

  double median(const std::string& name) {
    std::vector<double>& seconds = seconds_[name];
    if (seconds.empty()) throw std::runtime_error(name + " did not run, so there is nothing to compare");
    std::sort(seconds.begin(), seconds.end());
    return (seconds[(seconds.size() - 1) / 2] + seconds[seconds.size() / 2]) / 2;
  }

 private:
  std::map<std::string, std::vector<double>> seconds_;
};

}  // namespace

int benchmark_main(int argc, char** argv, const std::function<void(std::vector<std::string>)>& program) {
  // The defaults come first, so that the command line overrides them.
  std::string defaults[] = {"--benchmark_repetitions=7", "--benchmark_min_time=0.1",
                            "--benchmark_enable_random_interleaving=true"};
  std::vector<char*> arguments{argv[0]};
  for (std::string& flag : defaults) arguments.push_back(flag.data());
  arguments.insert(arguments.end(), argv + 1, argv + argc);
  int count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  try {
    program({arguments.begin() + 1, arguments.begin() + count});
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}: {}\n", argv[0], error.what());
    return 1;
  }
}

std::vector<double> race(const std::string& job, const std::vector<Runner>& runners) {
  for (const Runner& runner : runners) {
    benchmark::RegisterBenchmark((job + "/" + runner.name).c_str(), [&runner](benchmark::State& state) {
      for ([[maybe_unused]] auto iteration : state) runner.run();
    })->UseRealTime();
  }
  Collector collector;
  benchmark::RunSpecifiedBenchmarks(&collector);
  benchmark::ClearRegisteredBenchmarks();

  std::vector<double> medians;
  medians.reserve(runners.size());
  for (const Runner& runner : runners) medians.push_back(collector.median(job + "/" + runner.name));
  return medians;
}

double trial_seconds(const std::function<void()>& run) {
  using Clock = std::chrono::steady_clock;
  double best = 0, spent = 0;
  for (int trial = 0; trial < 5 && spent < 0.2; ++trial) {
    const Clock::time_point start = Clock::now();
    run();
    const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    best = trial == 0 ? seconds : std::min(best, seconds);
    spent += seconds;
  }
  return best;
}

}  // namespace catune::bench
