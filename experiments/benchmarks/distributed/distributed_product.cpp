// Sparse times dense on two real ranks: catune's tuned product against PETSc's MatMatMult.
//
//     CATUNE_TEST_DATA=FOLDER bench_distributed_product [--benchmark_...] [LAUNCHES]
//
// FOLDER/matrices holds pubmed.mtx, bcsstk13.mtx and bayer10.mtx; an R-MAT matrix is generated. After one
// calibration, both sides are tuned for each matrix. They then take turns, so that a busy machine slows both
// alike: an iteration is one launch of each, and a side's time is the median of its launches. catune's time
// includes replication, shifts and collection; PETSc's includes its messages and not its symbolic phase.
#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <optional>

#include <catune/formats/atomic_file.hpp>
#include <catune/model/spmm/generator.hpp>
#include <catune/tuner/calibrate/calibrate.hpp>

#include "contenders.hpp"

namespace catune::bench {
namespace {

namespace fs = std::filesystem;

constexpr Index ranks = 2;
constexpr Index cols = 256;
constexpr int default_launches = 5;

/// The seconds of each launch of one side.
struct Times {
  std::string configuration;
  std::vector<double> seconds;

  double median() const {
    std::vector<double> sorted = seconds;
    std::ranges::sort(sorted);
    return (sorted[(sorted.size() - 1) / 2] + sorted[sorted.size() / 2]) / 2;
  }

  /// "1.25 (1.21 to 1.32)"
  std::string milliseconds() const {
    const auto [least, most] = std::ranges::minmax(seconds);
    return fmt::format("{:.2f} ({:.2f} to {:.2f})", 1e3 * median(), 1e3 * least, 1e3 * most);
  }
};

struct Comparison {
  std::string matrix;
  Times catune;
  Times petsc;

  double speedup() const { return petsc.median() / catune.median(); }
};

fs::path public_matrix(const std::string& name) {
  const char* data = std::getenv("CATUNE_TEST_DATA");
  const fs::path file = fs::path("matrices") / (name + ".mtx");
  if (data != nullptr && fs::exists(data / file)) return data / file;
  throw std::runtime_error(fmt::format("set CATUNE_TEST_DATA to a folder that holds {}", file.string()));
}

/// It goes through a file, so that both sides read it as they read the others.
fs::path write_rmat(const fs::path& folder) {
  constexpr Index rows = 65'536;
  constexpr Index nonzeros = 16 * rows;
  const model::spmm::Problem problem{
      .rows = rows, .inner = rows, .nonzeros = nonzeros, .pattern = model::spmm::Pattern::rmat};

  fs::path path = folder / "rmat.mtx";
  formats::AtomicFile file(path);
  file.write(fmt::format("%%MatrixMarket matrix coordinate real general\n{0} {0} {1}\n", rows, nonzeros));
  model::spmm::generate(problem, {0, rows}, {0, rows}, [&](model::Position at) {
    const double value = model::random_entry(problem.seed, at.row, at.col);
    file.write(fmt::format("{} {} {}\n", at.row + 1, at.col + 1, value));
  });
  file.commit();
  return path;
}

class Contest {
 public:
  const fs::path& scratch() const { return launcher_.scratch(); }
  const std::vector<Comparison>& comparisons() const { return comparisons_; }

  void compare(benchmark::State& state, const fs::path& matrix) {
    const Product product{matrix, cols, ranks};
    const Contender catune = tuned_catune(product, launcher_, profile());
    const Contender petsc = tuned_petsc(product, launcher_);

    Comparison found{matrix.stem(), {catune.configuration}, {petsc.configuration}};
    while (state.KeepRunning()) {
      state.SetIterationTime(found.catune.seconds.emplace_back(catune.launch()));
      found.petsc.seconds.push_back(petsc.launch());
    }
    state.counters["catune_ms"] = 1e3 * found.catune.median();
    state.counters["petsc_ms"] = 1e3 * found.petsc.median();
    state.counters["speedup"] = found.speedup();
    state.SetLabel(catune.configuration);
    comparisons_.push_back(found);
  }

 private:
  /// Calibration refuses ranks that would share cores, so every time here is a measured one.
  const model::Machine& profile() {
    tuner::Progress silent;
    if (!profile_) profile_ = tuner::calibrate(launcher_, {ranks}, silent);
    return *profile_;
  }

  tuner::Launcher launcher_{tuner::Placement{}};
  std::optional<model::Machine> profile_;
  std::vector<Comparison> comparisons_;
};

/// On standard error, which leaves standard output to --benchmark_format.
void print_summary(const std::vector<Comparison>& all, int launches) {
  if (all.empty()) return;
  constexpr auto row = "{:<10}{:<28}{:<30}{:<9}{:<20}{}\n";
  fmt::print(stderr, "\n{} columns on {} ranks: median (least to most) of {} launches\n", cols, ranks,
             launches);
  fmt::print(stderr, row, "matrix", "catune, ms", "PETSc, ms", "speedup", "PETSc's choice",
             "catune's choice");
  double log_sum = 0;
  for (const Comparison& each : all) {
    fmt::print(stderr, row, each.matrix, each.catune.milliseconds(), each.petsc.milliseconds(),
               fmt::format("{:.2f}x", each.speedup()), each.petsc.configuration, each.catune.configuration);
    log_sum += std::log(each.speedup());
  }
  fmt::print(stderr, "geometric mean: {:.2f}x\n", std::exp(log_sum / static_cast<double>(all.size())));
}

void run(int launches) {
  Contest contest;
  for (const fs::path& matrix : {public_matrix("pubmed"), public_matrix("bcsstk13"), public_matrix("bayer10"),
                                 write_rmat(contest.scratch())}) {
    const auto compare = [&contest, matrix](benchmark::State& state) { contest.compare(state, matrix); };
    benchmark::RegisterBenchmark(matrix.stem().c_str(), compare)
        ->Iterations(launches)
        ->UseManualTime()
        ->Unit(benchmark::kMillisecond);
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
  print_summary(contest.comparisons(), launches);
}

}  // namespace
}  // namespace catune::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  const int launches = argc > 1 ? std::atoi(argv[1]) : catune::bench::default_launches;
  if (argc > 2 || launches < 1) {
    fmt::print(stderr, "usage: {} [--benchmark_...] [LAUNCHES]\n", argv[0]);
    return 2;
  }
  try {
    catune::bench::run(launches);
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}: {}\n", argv[0], error.what());
    return 1;
  }
}
