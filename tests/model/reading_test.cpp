// Keys and machine profiles, as users write them.
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/inputs.hpp"

#include <catune/model/algorithms/nbody/local_kernels.hpp>
#include <catune/model/algorithms/spmm/local_kernels.hpp>
#include <catune/model/machine/machine_file.hpp>
#include <catune/model/pricing/transfers.hpp>

using namespace catune::model;
using catune::test::Stated;

namespace {

const std::string stored_profile =
    catune::test::read_file(CATUNE_SOURCE_DIR "/tests/model/machine-format-1.yaml");

std::string edited(const std::string& old_text, const std::string& new_text) {
  std::string text = stored_profile;
  return text.replace(text.find(old_text), old_text.size(), new_text);
}

}  // namespace

TEST_CASE("counts, lists and ranges are read in every spelling") {
  CHECK(Stated("nbody", "n=2^20").settings.integer("n") == 1048576);
  CHECK(Stated("nbody", "n=1e6 potential=Coulomb").settings.text("potential") == "coulomb");
  CHECK(Stated("nbody", "n=9 algorithm=ring c=4,2 overlap=true").configurations(16).back() ==
        Settings{{"algorithm", "ring"}, {"c", 4}, {"overlap", "on"}});
  CHECK(parse_ranks("3, 16:70,1..3") == std::vector<Index>{3, 16, 32, 64, 1, 2});
}

TEST_CASE("bad keys are named, with the valid choices") {
  const auto [kernel, keys, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"spmm", "colz=4", "unknown key 'colz' (did you mean 'cols'?); choose from: matrix, rows"},
      {"spmv", "", "choose from: spmm, gram, nbody, kbody, concord, pairlist, fmm, treepm, probe"},
      {"nbody", "n=8 c=5", "c=5 does not divide 12 ranks; choose from: 1, 2, 3, 4, 6, 12"},
      {"nbody", "n=8 c=0", "c=0 is too small"},
      {"nbody", "n=8 n=9", "n is given twice"},
      {"nbody", "n=1.5", "n needs one whole number"},
      {"nbody", "n=8 particles=p.csv", "n does not go with particles=FILE"},
      {"nbody", "", "nbody needs n=N or particles=FILE"},
      {"spmm", "rows=4 cols=4 density=2", "density=2 is too large"},
      {"spmm", "rows=4 cols=4", "spmm needs density"},
      {"spmm", "matrix=A.mtx cols=4 rows=7", "the 0 rows of A.mtx cannot match rows=7"},
      {"spmm", "rows=4 cols=4 density=1 algorithm=row c=2",
       "c goes only with these algorithms: col-a, col-abc, inner-abc, summa"},
      {"spmm", "rows=4 cols=4 density=1 c=3 grid_rows=3", "choose from: 1, 2, 4"},
      {"spmm", "rows=4 cols=5 density=1 transpose=on", "needs a square product"},
      {"spmm", "rows=4 cols=4 density=1 transpose=on algorithm=summa",
       "choose from: inner-abc, inner-a, inner-b"},
      {"probe", "op=reduce team=5 stride=3", "is more than the 12 ranks"},
  }));
  REQUIRE_THROWS_AS(Stated(kernel, keys).configurations(12), std::invalid_argument);
  CHECK_THROWS_WITH(Stated(kernel, keys).configurations(12), says(cause));
}

TEST_CASE("a profile of format 1 opens whole, and is written back the same") {
  const Machine machine = read_machine(stored_profile, "machine.yaml");
  CHECK(write_machine(machine) == edited("format: 1", "format: 4"));
  CHECK(machine.rank_memory_bytes(64) == 2e9);
  CHECK(machine.rates.at("sparse_product").tuning.back() == "32p");
}

TEST_CASE("a profile of format 2 opens whole, with its reference time in a note") {
  const std::string text = catune::test::read_file(CATUNE_SOURCE_DIR "/tests/model/machine-format-2.yaml");
  Machine machine = read_machine(text, "machine.yaml");
  CHECK(machine.reference_loop_seconds == 0);
  CHECK_THAT(machine.notes.back(), says("yardstick of 5e-07 s"));
  machine.notes.pop_back();
  machine.reference_loop_seconds = 5e-7;
  CHECK(write_machine(machine) == std::string(text).replace(text.find("format: 2"), 9, "format: 4"));
  CHECK(quiet_seconds(machine.between_nodes, 1000) == Approx(2e-6));
  CHECK(quiet_seconds(machine.between_nodes, 10000) == Approx(8e-6));
  CHECK(machine.fabric.levels.at(1).wiring == Wiring::ring);
  CHECK_THROWS_WITH(
      read_machine(std::string(text).replace(text.find("wiring: ring"), 12, "wiring: mesh"), "m.yaml"),
      says("unknown wiring 'mesh'"));
}

TEST_CASE("the particle tables of format 2 stand in for those that it lacks") {
  const Machine machine =
      read_machine(catune::test::read_file(CATUNE_SOURCE_DIR "/tests/model/machine-format-2.yaml") + R"(
  near_pairs: {points: [2, 2048], pairs_per_point: [4], call_seconds: 1e-7, flops_per_second: [[2e9], [2e9]]}
  triplets: {side: [8], call_seconds: 1e-7, flops_per_second: [8e9]}
  near_tuples: {members: [3], tuples_per_point: [4], call_seconds: 1e-7, flops_per_second: [[1e9]]}
)",
                   "machine.yaml");
  const auto seconds = [&](const Load& load) { return work_time(machine, load).seconds; };
  CHECK(seconds(rates::near_pairs.at(100, 4, rates::RadialLaw::yukawa, {8e9})) == Approx(4));
  CHECK(seconds(rates::facing_pairs.at(100, 0.1, rates::RadialLaw::lennard_jones, {8e9})) == Approx(4));
  CHECK(seconds(rates::triplets.at(8, 3, {8e9})) == Approx(1));
  CHECK(seconds(rates::near_triplets.at(30, 1, 3, {8e9})) == Approx(1));
  CHECK(seconds(rates::near_triplets.at(30, 0.001, 3, {8e9})) == Approx(8));
  CHECK(read_machine(write_machine(machine), "again.yaml").rates.size() == machine.rates.size());
}

TEST_CASE("a profile of format 3 opens whole") {
  const std::string text = catune::test::read_file(CATUNE_SOURCE_DIR "/tests/model/machine-format-3.yaml");
  const Machine machine = read_machine(text, "machine.yaml");
  CHECK(write_machine(machine) == std::string(text).replace(text.find("format: 3"), 9, "format: 4"));
  CHECK(machine.reference_loop_seconds == 8.3e-7);
  CHECK(work_time(machine, rates::facing_pairs.at(6, 1, rates::RadialLaw::yukawa, {8e9})).seconds ==
        Approx(4));
}

TEST_CASE("a profile of format 4 opens whole, and is written back the same") {
  const std::string text = catune::test::read_file(CATUNE_SOURCE_DIR "/tests/model/machine-format-4.yaml");
  const Machine machine = read_machine(text, "machine.yaml");
  CHECK(write_machine(machine) == text);
  REQUIRE(machine.caches.size() == 2);
  CHECK(machine.caches[1].line_bytes == 4096);
  CHECK(work_time(machine, {.touched_bytes = 5e9, .working_set_bytes = 1e18}).seconds == Approx(1));
}

TEST_CASE("a profile of format 5 opens whole, and is written back the same") {
  const std::string text = catune::test::read_file(CATUNE_SOURCE_DIR "/tests/model/machine-format-5.yaml");
  const Machine machine = read_machine(text, "machine.yaml");
  CHECK(write_machine(machine) == text);
  CHECK(machine.fabric.groups() == std::vector<std::vector<Index>>{{0, 2}, {1, 3}});
  CHECK(machine.fabric.bytes_per_second(0, 3, 4) == 6e6);
  CHECK(collective_time(machine, 4, Op::broadcast, {0, 1, 4, 0}, 1e6).algorithm == Algorithm::binomial);
  CHECK(collective_time(machine, 4, Op::broadcast, {0, 1, 4, 0}, 2e6).algorithm == Algorithm::linear);

  const auto [before, after, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"place: 3", "place: 1", "m.yaml:68: an earlier host has place 1"},
      {"   linear]", "bruck]", "unknown algorithm 'bruck'"},
      {"level: 1", "level: 2", "level 2 is no switch"},
      {"uplinks: 2", "uplinks: 3", "has no use for more uplinks"},
      {"[  0.0001,        0]", "[1]", "this has 1 items, but hosts lists 2"},
  }));
  CHECK_THROWS_WITH(
      read_machine(std::string(text).replace(text.find(before), before.size(), after), "m.yaml"),
      says(cause));
}

TEST_CASE("times are read between a profile's points, and marked beyond them") {
  const Machine machine = read_machine(stored_profile, "machine.yaml");
  CHECK(shift_time(machine, 16, 1, 504).seconds == Approx(1.5e-6));
  CHECK(shift_time(machine, 16, 2, 1000).seconds == Approx(4e-6));
  CHECK_FALSE(shift_time(machine, 16, 4, 1000).extrapolated);
  CHECK(shift_time(machine, 16, 1, 1992).seconds == Approx(3e-6));
  CHECK(shift_time(machine, 16, 1, 1992).extrapolated);
  // Four ranks are one node, for which this profile has only a latency and a bandwidth.
  CHECK(shift_time(machine, 4, 1, 8000).seconds == Approx(1.3e-6));

  CHECK(collective_time(machine, 16, Op::reduce, {0, 1, 8, 0}, 8).seconds == Approx(3e-6));
  CHECK(collective_time(machine, 16, Op::reduce, {0, 4, 2, 0}, 8).seconds == Approx(5e-6));
  CHECK(collective_time(machine, 64, Op::reduce, {0, 1, 64, 0}, 8).seconds == Approx(6e-6));
  CHECK(work_time(machine, rates::sparse_product.at(256, 4, 16, {6e6})).seconds == Approx(2e-3 + 1e-7));
}

TEST_CASE("a mistake in a profile is named with its line") {
  const auto read = [](const std::string& text) { return read_machine(text, "m.yaml"); };
  CHECK_THROWS_WITH(read(edited("threads:", "thread:")),
                    says("m.yaml:11: unknown key 'thread' (did you mean 'threads'?)"));
  CHECK_THROWS_WITH(read(edited("format: 1", "format: 7")),
                    says("m.yaml:2: written by a newer catune in format 7"));
  CHECK_THROWS_WITH(read(edited("latency_seconds: 3e-07", "latency_seconds: fast")),
                    says("m.yaml:15: latency_seconds needs one number"));
  CHECK_THROWS_WITH(read(edited("distance: [1, 4]", "distance: [1, 4, 8]")), says("its axes call for 6"));
  CHECK_THROWS_WITH(read(stored_profile.substr(0, stored_profile.find("compute:"))),
                    says("has no 'compute'"));
}

TEST_CASE("the generic preset is the machine that is assumed without a profile") {
  const std::string preset = catune::test::read_file(CATUNE_SOURCE_DIR "/experiments/machines/generic.yaml");
  CHECK(write_machine(read_machine(preset, "generic.yaml")) == write_machine({}));
}
