// What calibration makes of platforms that it can only probe.
#include <fmt/format.h>

#include <catune/model/machine_file.hpp>
#include <catune/tuner/calibrate/calibrate.hpp>
#include <catune/tuner/calibrate/network_probes.hpp>
#include <catune/tuner/tune.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/ranks.hpp"

using namespace catune;
using model::Index;
using model::Wiring;

namespace {

/// 24 nodes of 2 cores, with links of 700 MB/s and 3.5 us.
std::string platform_in(const test::Scratch& scratch, const std::string& wiring) {
  return "sim:" + scratch
                      .write("own.xml", fmt::format(R"(<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="own" prefix="n" suffix="" radical="0-23" core="2" speed="1Gf" bw="700MBps" lat="3.5us" {}
           sharing_policy="SPLITDUPLEX" loopback_bw="3GBps" loopback_lat="1us"/>
</platform>)",
                                                    wiring))
                      .string();
}

/// The median and the largest error in the communication of many products, none of which calibration has
/// seen.
std::pair<double, double> errors_of(tuner::Launcher& launcher, const model::Machine& machine) {
  const tuner::Problem problem = tuner::parse_problem(
      "spmm",
      test::words_of("rows=3000 density=0.002 cols=200 algorithm=col-abc,inner-abc,summa overlap=off"));
  tuner::Trials trials(problem, 36, launcher, machine, {});
  const test::Scratch scratch;
  results::Database database(scratch / "trials.db", results::Database::Access::write);
  tuner::Progress silent;
  std::vector<double> errors;
  for (const results::Candidate& each :
       tune(problem, trials, {.exhaustive = true}, 600, database, silent).candidates) {
    const model::Seconds ran = test::measured(each).seconds;
    const model::Seconds said = each.predicted.seconds;
    errors.push_back(std::abs((said.total - said.compute) / (ran.total - ran.compute) - 1));
  }
  REQUIRE(errors.size() > 15);
  std::ranges::sort(errors);
  return {errors[errors.size() / 2], errors.back()};
}

}  // namespace

TEST_CASE("calibration finds a platform's figures by probing, and predicts runs that it has not seen") {
  NEEDS_SIMULATOR();
  const test::Scratch scratch;
  tuner::Launcher launcher({.on = platform_in(scratch, ""), .skeleton = true});
  tuner::Progress silent;
  const model::Machine machine = model::read_machine(
      write_machine(calibrate(launcher, {.pace = tuner::Pace::quick}, silent)), "own.yaml");
  CHECK(machine.ranks_per_node == 2);
  CHECK(machine.probed_ranks == 48);
  CHECK(machine.within_node.latency_seconds == Approx(1e-6).epsilon(0.02));
  CHECK(machine.within_node.bytes_per_second == Approx(3e9).epsilon(0.02));
  CHECK(machine.between_nodes.latency_seconds == Approx(7e-6).epsilon(0.02));
  CHECK(machine.between_nodes.bytes_per_second == Approx(7e8).epsilon(0.02));
  CHECK(machine.between_nodes.shared_bytes_per_second == 0);
  // These two are SimGrid's own.
  CHECK(machine.between_nodes.eager_bytes == 65535);
  CHECK(machine.fabric.reverse_share == 0.05);
  CHECK(machine.fabric.levels.size() == 1);
  CHECK(errors_of(launcher, machine).second < 0.05);
}

TEST_CASE("calibration infers how nodes are wired") {
  NEEDS_SIMULATOR();
  using Levels = std::vector<std::pair<Wiring, Index>>;
  const auto [wiring, levels] = GENERATE(table<std::string, Levels>({
      {R"(topology="TORUS" topo_parameters="6,4")", {{Wiring::ring, 6}, {Wiring::ring, 4}}},
      {R"(topology="FAT_TREE" topo_parameters="2;4,6;1,1;1,1")",
       {{Wiring::switched, 4}, {Wiring::switched, 6}}},
      {R"(topology="DRAGONFLY" topo_parameters="1,1;1,1;6,1;4")",
       {{Wiring::switched, 4}, {Wiring::direct, 6}}},
  }));
  INFO(wiring);
  const test::Scratch scratch;
  tuner::Launcher launcher({.on = platform_in(scratch, wiring), .skeleton = true});
  tuner::Progress silent;
  model::Machine machine{.probed_ranks = 48, .ranks_per_node = 2};
  probe_node(launcher, 2, tuner::Pace::quick, machine, silent);
  probe_cluster(launcher, tuner::Pace::quick, machine, silent);
  Levels found;
  for (const model::Level& level : machine.fabric.levels) {
    found.emplace_back(level.wiring, level.size);
    CHECK(level.bytes_per_second == Approx(7e8).epsilon(0.06));
  }
  CHECK(found == levels);
  // Without a replay, the tables alone must show that strided shifts cross the network less.
  const tuner::Problem ring = tuner::parse_problem("nbody", test::words_of("n=48000"));
  const auto first_price = [&](const std::string& teams) {
    const model::Settings config{{"algorithm", "ring"}, {"c", 2}, {"teams", teams}};
    return tuner::Judge{machine}.predict(*ring.workload, 48, config, model::Detail::summary).seconds.shift;
  };
  CHECK(first_price("strided") < 0.7 * first_price("adjacent"));
  CHECK(errors_of(launcher, machine).first < 0.05);
}
