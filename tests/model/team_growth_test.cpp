// Collectives on more ranks than were benchmarked.
#include <cmath>

#include <catune/model/machine/machine.hpp>

#include "support/catch.hpp"

namespace catune::test {
namespace {

using model::Op;
using Growth = double (*)(double ranks);

/// On 16 to 256 ranks of 8 a node. Only the latency matters.
model::Machine benchmarked(Op op, Growth seconds) {
  model::Machine machine{.source = "imported", .ranks_per_node = 8};
  model::TimeTable& table = machine.between_nodes.adjacent.at(static_cast<std::size_t>(op));
  table.grid = model::Grid({{"team", {16, 32, 64, 128, 256}}, {"bytes", {8, 1e9}}});
  for (const double ranks : table.grid.axes()[0].points)
    table.seconds.insert(table.seconds.end(), 2, seconds(ranks));
  table.busy.assign(table.seconds.size(), 1);
  return machine;
}

TEST_CASE("an imported collective goes on as its own rows grow, whatever the textbook says") {
  const auto [op, law] =
      GENERATE(table<Op, Growth>({{Op::allgather, [](double p) { return 1e-6 * p; }},
                                  {Op::allgather, [](double p) { return 1e-6 * std::log2(p); }},
                                  {Op::alltoall, [](double p) { return 1e-6 * p * std::sqrt(p); }},
                                  {Op::allreduce, [](double p) { return 1e-6 * p; }}}));
  const model::Machine machine = benchmarked(op, law);
  const model::StepTime next = collective_time(machine, 512, op, {.size = 512}, 4096);
  CHECK(next.seconds == Approx(law(512)).epsilon(0.1));
  CHECK(next.extrapolated);
  CHECK(collective_time(machine, 256, op, {.size = 256}, 4096).seconds == Approx(law(256)));
}

TEST_CASE("far beyond its rows, an imported collective grows as the usual algorithm does") {
  const model::Machine machine = benchmarked(Op::allreduce, [](double p) { return 1e-6 * p; });
  const auto seconds = [&](model::Index ranks) {
    return collective_time(machine, ranks, Op::allreduce, {.size = ranks}, 8).seconds;
  };
  CHECK(seconds(1 << 20) / seconds(1 << 10) == Approx(2));
}

}  // namespace
}  // namespace catune::test
