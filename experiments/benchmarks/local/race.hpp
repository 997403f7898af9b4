// Times several ways of doing one job, side by side, with Google Benchmark.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace catune::bench {

struct Runner {
  std::string name;
  std::function<void()> run;
};

/// The main() of a benchmark: hands `program` the arguments that are not Google Benchmark's own, and turns
/// an exception into a message and exit status 1.
int benchmark_main(int argc, char** argv, const std::function<void(std::vector<std::string>)>& program);

/// The median wall-clock seconds of each runner, in order. Repetitions are interleaved at random, so that a
/// change in the machine's load falls on all runners alike.
std::vector<double> race(const std::string& job, const std::vector<Runner>& runners);

/// A quick timing, for choosing among the variants of a peer.
double trial_seconds(const std::function<void()>& run);

}  // namespace catune::bench
