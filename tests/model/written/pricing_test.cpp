// The counts and times of plans that are written in YAML.
#include <fmt/format.h>

#include <random>

#include "model/written/written.hpp"
#include "support/catch.hpp"

#include <catune/model/machine/machine_file.hpp>
#include <catune/model/pricing/price.hpp>
#include <catune/model/pricing/replay.hpp>
#include <catune/model/program/plan/rank_grid.hpp>

namespace catune::test {
namespace {

using namespace model;

/// One that is priced step by step, and one with rates and a network that plans are replayed on.
std::vector<Machine> both_kinds_of_machine() {
  std::vector<Machine> all;
  for (const char* name : {"experiments/machines/edison.yaml", "tests/model/machine-format-4.yaml"})
    all.push_back(read_machine(source_file(name), name));
  REQUIRE(can_replay(all.back(), 64));
  // Rates differ from cell to cell, so that a wrong shape shows.
  for (const LocalKernel& kernel : local_kernels()) {
    RateTable& table = all.back().rates[kernel.name] = {Grid(kernel.axes)};
    for (Index cell = 0; cell < table.grid.size(); ++cell)
      table.flops_per_second.push_back(1e9 * static_cast<double>(1 + cell % 7));
  }
  return all;
}

void check_alike(const Written& written, const Stated& built_in, Index ranks) {
  static const std::vector<Machine> machines = both_kinds_of_machine();
  const auto own = built_in.workload->schedule(ranks, built_in.configurations(ranks).at(0), Detail::blocks);
  for (const Machine& machine : machines) {
    const Prediction expected = price(*own, Detail::blocks, machine);
    const Prediction found = price(*written.schedule(ranks, Detail::blocks), Detail::blocks, machine);
    CHECK(found.counts.messages == expected.counts.messages);
    CHECK(found.counts.words == expected.counts.words);
    CHECK(found.counts.flops == expected.counts.flops);
    CHECK(found.counts.memory_bytes == expected.counts.memory_bytes);
    CHECK(found.seconds.total == Approx(expected.seconds.total).epsilon(0.02));
  }
}

/// Each column has as many nonzeros, in rows that are drawn at random.
OneMatrix with_even_columns(std::uint32_t side, std::uint32_t per_column) {
  OneMatrix matrix;
  matrix.size = {side, side, Index{side} * per_column};
  std::mt19937 random(7);
  const std::uint32_t band = side / per_column;
  for (std::uint32_t col = 0; col < side; ++col) {
    for (std::uint32_t i = 0; i < per_column; ++i)
      matrix.positions.push_back({i * band + static_cast<std::uint32_t>(random() % band), col});
  }
  std::ranges::sort(matrix.positions, {}, [](const Position& each) { return std::pair(each.row, each.col); });
  return matrix;
}

Counts counts_on(const Written& written, Index ranks, Detail detail) {
  return price(*written.schedule(ranks, detail), detail, {}).counts;
}

TEST_CASE("the ring in YAML has the built-in plan's counts and times") {
  const auto [ranks, c] =
      GENERATE(table<Index, Index>({{1, 1}, {12, 1}, {12, 2}, {16, 4}, {64, 1}, {64, 4}, {256, 2}}));
  const std::string keys =
      fmt::format("n={} c={} overlap={}", GENERATE(768, 49152), c, GENERATE("off", "on"));
  CAPTURE(ranks, keys);
  // Without a shift after work, the built-in kernel has nothing to overlap.
  if (keys.ends_with("on") && ranks == c * c) return;
  check_alike(Written(source_file("tests/model/written/ring.yaml"), keys),
              Stated("nbody", keys + " algorithm=ring"), ranks);
}

TEST_CASE("col-a in YAML has the built-in plan's counts and times") {
  const auto [ranks, c] =
      GENERATE(table<Index, Index>({{12, 1}, {12, 2}, {12, 6}, {64, 1}, {64, 8}, {192, 4}}));
  const std::string keys = fmt::format("cols=768 c={} overlap={}", c, GENERATE("off", "on"));
  CAPTURE(ranks, keys);
  check_alike(
      Written(source_file("tests/model/written/col-a.yaml"), keys + " rows=192 nonzeros=1536"),
      Stated("spmm", keys + " matrix=a algorithm=col-a partition=even order=none", with_even_columns(192, 8)),
      ranks);
}

TEST_CASE("Cannon's algorithm has its textbook counts, also where c does not divide the rounds") {
  const std::string cannon = source_file("examples/algorithms/cannon.yaml");
  // A skew and 7 shifts of two blocks of 100 x 100.
  CHECK(counts_on(Written(cannon, "n=800 c=1"), 64, Detail::blocks) == Counts{16, 16e4, 16e6, 4e5});
  // The second of two layers has 3 of 5 rounds, between a broadcast of two blocks and a reduction of one.
  CHECK(counts_on(Written(cannon, "n=500 c=2"), 50, Detail::blocks) == Counts{8, 9e4, 6e6, 4e5});
  CHECK(counts_on(Written(cannon, "n=102400 c=1"), 1 << 20, Detail::summary) ==
        Counts{2048, 2048e4, 2048e6, 4e5});
}

TEST_CASE("a summary of sampled ranks and rounds is near the price of all") {
  const auto [name, keys] =
      GENERATE(table<std::string, std::string>({{"cannon", "n=9000 c=4"},
                                                {"stencil", "n=512 depth=12 px=16 py=8"},
                                                {"lu", "n=32768 c=4 b=64"},
                                                {"lu", "n=8192 c=1 b=32"},
                                                {"krylov", "n=4096 s=16 px=32"},
                                                {"fft", "n=512 px=32"}}));
  CAPTURE(name, keys);
  const Written written(source_file("examples/algorithms/" + name + ".yaml"), keys);
  const Index ranks = name == "lu" ? 256 : 1024;
  const Prediction all = price(*written.schedule(ranks, Detail::blocks), Detail::blocks, {});
  const Prediction sampled = price(*written.schedule(ranks, Detail::summary), Detail::summary, {});
  CHECK(sampled.seconds.total == Approx(all.seconds.total).epsilon(0.03));
  CHECK(sampled.seconds.compute == Approx(all.seconds.compute).epsilon(0.05));
}

TEST_CASE("a summary finds the work of an owner that it has not sampled") {
  const Written written(
      "name: owners\nplan:\n  grid: {i: 100, j: 100}\n  steps:\n    - loop: {k: 1000}\n      steps:\n"
      "        - {work: 1e9, if: 'i == k % 100 && j == k % 100'}\n",
      "");
  CHECK(price(*written.schedule(10000, Detail::summary), Detail::summary, {}).seconds.total ==
        Approx(1e12 / Machine{}.flops_per_second));
}

Counts summary_of(const std::string& steps, Index ranks, const std::string& keys = "") {
  const Written written(
      "name: plan\nparameters: {fast: [off, on]}\nplan:\n  grid: {i: ranks}\n  steps:\n" + steps, keys);
  return counts_on(written, ranks, Detail::summary);
}

TEST_CASE("a summary counts what happens every few rounds, and a whole butterfly") {
  for (const int every : {7, 16, 64, 1000}) {
    const std::string steps =
        fmt::format("  - {{loop: {{k: 40000}}, steps: [{{allreduce: 1, if: (k + 1) % {} == 0}}]}}\n", every);
    CHECK(summary_of(steps, 2).messages == std::floor(40000.0 / every));
  }
  CHECK(summary_of("  - {loop: {k: 1e8}, steps: [{allreduce: 1, if: k % 8 == 0}]}\n", 2).messages ==
        Approx(1.25e7).epsilon(0.05));
  CHECK(summary_of("  - {loop: {k: log2(ranks)}, steps: [{shift: 2^k, by: {i: 2^k}}]}\n", 1 << 20).words ==
        (1 << 20) - 1);
  CHECK(summary_of(
            "  - exchange: [{send: 9, to: {i: 4}, if: i == 3}, {receive: 9, from: {i: 3}, if: i == 4}]\n",
            1 << 20)
            .words == 9);
}

TEST_CASE("in a plan, a switch is true only when it is on, and a remainder is never negative") {
  const std::string steps =
      "  - {work: 5, if: fast && ranks > 1}\n  - work: 2 * fast + (fast == 'off') + ('on' != fast)\n";
  CHECK(summary_of(steps, 2, "fast=off").flops == 2);
  CHECK(summary_of(steps, 2, "fast=on").flops == 7);
  CHECK(summary_of("  - work: (0 - 1) % 4 + part(10, -1, 4)\n", 1).flops == 6);
}

TEST_CASE("the samples of a grid stand for every rank once") {
  std::mt19937 random(3);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<Index> sides(1 + random() % 4);
    for (Index& side : sides) side = 1 + static_cast<Index>(random() % 5);
    const program::RankGrid grid(sides, program::RankGrid(sides, 1).size() + trial % 3);
    Index total = 0;
    for (const RankClass& each : grid.samples(trial % 2 == 0)) total += each.size;
    CAPTURE(sides);
    CHECK(total == grid.ranks());
  }
}

TEST_CASE("a plan's lower bound is that of its loop nest") {
  const Written written(source_file("examples/algorithms/cannon.yaml"), "n=4096");
  // A cube of a rank's iterations touches three faces, of which it has its share already.
  CHECK(written.workload->lower_bound(4096, 1e9).traffic.words == Approx(3 * 256 * 256 - 3 * 4096));
}

TEST_CASE("each example has fewer than 50 lines") {
  for (const auto& file : std::filesystem::directory_iterator(CATUNE_SOURCE_DIR "/examples/algorithms"))
    CHECK(std::ranges::count(read_file(file), '\n') < 50);
}

}  // namespace
}  // namespace catune::test
