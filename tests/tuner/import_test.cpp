#include <catune/tuner/calibrate/import/import.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include <catune/model/machine/machine_file.hpp>

#include "support/benchmark_output.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace catune::test {
namespace {

using model::Index;
using model::Machine;
using model::Op;

/// The words of an --import, with each file's text in its place.
tuner::Import import_texts(std::vector<std::string> words, Index ranks_per_node, const Machine& base = {}) {
  const Scratch scratch;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (words[i].starts_with('#')) words[i] = scratch.write(fmt::format("{}.out", i), words[i]);
  }
  tuner::Import result = tuner::import_machine({tuner::read_imports(words), ranks_per_node}, base);
  result.machine = model::read_machine(write_machine(result.machine), "the imported profile");
  return result;
}

std::string notes_of(const Machine& machine) { return fmt::format("{}", fmt::join(machine.notes, "\n")); }

model::StepTime whole_team(const Machine& machine, Op op, Index ranks, double bytes) {
  return collective_time(machine, ranks, op, {.size = ranks}, bytes);
}

Law tree(int ranks) {
  return [=](double bytes) { return std::log2(ranks) * (2 + bytes / 1000); };
}

TEST_CASE("ping-pongs give each level its curve, and the rest comes from the base and is noted") {
  const Machine base{.name = "mine", .target = "local", .flops_per_second = 3e9};
  const Machine machine = import_texts({osu_latency(2), "link=between"}, 8, base).machine;
  CHECK((machine.source == "imported" && machine.target.empty() && machine.probed_ranks == 2));
  REQUIRE(machine.between_nodes.pingpong.pieces.size() == 1);
  CHECK(machine.between_nodes.latency_seconds == Approx(2e-6).epsilon(0.01));
  CHECK(machine.between_nodes.bytes_per_second == Approx(1e10).epsilon(0.03));
  CHECK(machine.within_node.pingpong.empty());
  CHECK(machine.flops_per_second == 3e9);
  CHECK_THAT(notes_of(machine), says("within_node is that of mine") && says("compute rates"));

  const std::string both_ways =
      osu_output("Bi-Directional Bandwidth", "Bandwidth (MB/s)", [](double) { return 9000; });
  CHECK(import_texts({both_ways, "link=within"}, 8).machine.within_node.bytes_per_second == Approx(4.5e9));
  CHECK_THAT(
      notes_of(import_texts({osu_latency(1), "link=between", osu_latency(3), "link=within"}, 8).machine),
      says("implausible"));
}

TEST_CASE("a collective is predicted as it was read, by the bytes of its whole buffer") {
  const Machine machine =
      import_texts({imb_output("Allgather", 8, tree(8)) + imb_output("Allgather", 48, tree(48)) +
                    imb_output("Bcast", 48, tree(48))},
                   8)
          .machine;
  CHECK(machine.probed_ranks == 48);
  for (const int ranks : {8, 48}) {
    const model::StepTime time = whole_team(machine, Op::allgather, ranks, 4096.0 * ranks);
    CHECK(time.seconds == Approx(1e-6 * tree(ranks)(4096)).epsilon(0.002));
    CHECK(time.busy == Approx(0.5).epsilon(0.01));
    CHECK(!time.extrapolated);
  }
  CHECK(whole_team(machine, Op::broadcast, 48, 4096).seconds == Approx(1e-6 * tree(48)(4096)).epsilon(0.002));
  CHECK(whole_team(machine, Op::reduce, 48, 4096).extrapolated);
}

TEST_CASE("teams and distances that no file covers are priced sensibly, and marked") {
  const Law one_link = [](double bytes) { return 2 + bytes / 1e4; };
  const Machine machine = import_texts({osu_latency(2), "link=between", imb_output("Allreduce", 64, tree(64)),
                                        imb_output("Sendrecv", 64, one_link)},
                                       16)
                              .machine;
  const double bytes = 1e6;
  for (const int ranks : {32, 256}) {
    const model::StepTime time = whole_team(machine, Op::allreduce, ranks, bytes);
    CHECK(time.seconds == Approx(1e-6 * tree(ranks)(bytes)).epsilon(0.01));
    CHECK(time.extrapolated);
  }
  // Sixteen teams of two cross each link.
  const model::StepTime strided =
      collective_time(machine, 32, Op::allreduce, {.stride = 16, .size = 2}, bytes);
  CHECK(strided.seconds == Approx(16e-4).epsilon(0.03));
  CHECK(strided.extrapolated);

  CHECK(!shift_time(machine, 64, 1, bytes).extrapolated);
  for (const Index distance : {1, 4, 16, 32}) {
    const model::StepTime time = shift_time(machine, 64, distance, bytes);
    CHECK(time.seconds == Approx(1e-6 * one_link(std::min<Index>(distance, 16) * bytes)).epsilon(0.01));
    CHECK(time.extrapolated == (distance > 1));
  }
}

TEST_CASE("a run that was cut short grows as its neighbour does, and alone makes no table") {
  const std::string cut = imb_output("Allreduce", 32, tree(32), 1024);
  const Machine machine = import_texts({cut, imb_output("Allreduce", 64, tree(64))}, 8).machine;
  CHECK(whole_team(machine, Op::allreduce, 32, 1e6).seconds == Approx(1e-6 * tree(32)(1e6)).epsilon(0.01));
  CHECK_THAT(notes_of(machine), says("32 ranks above"));
  CHECK_THAT(notes_of(import_texts({cut}, 8).machine), says("allreduce is left out"));
}

TEST_CASE("repeated runs count by their median") {
  const Machine machine = import_texts({osu_latency(9) + osu_latency(2) + osu_latency(1)}, 1).machine;
  CHECK(machine.between_nodes.latency_seconds == Approx(2e-6).epsilon(0.01));
  CHECK_THAT(notes_of(machine), says("differs"));
}

TEST_CASE("leaving out a rank count finds no error in a tree, and finds a jump") {
  const auto check = [](double jump) {
    std::string text;
    for (const int ranks : {16, 32, 64, 128})
      text += imb_output("Allreduce", ranks,
                         [=](double bytes) { return tree(ranks)(bytes) * (ranks == 128 ? jump : 1); });
    return import_texts({text}, 4);
  };
  // Beyond the last count, several laws of growth are averaged, so a tree is not met exactly.
  const tuner::Import steady = check(1);
  for (const auto& [ranks, errors] : steady.checks.at(0).errors) {
    for (const double error : errors) CHECK(std::abs(error) < (ranks == 128 ? 0.015 : 0.005));
  }
  const tuner::Import jumping = check(4);
  CHECK(jumping.checks.at(0).errors.at(128).back() == Approx(-0.75).epsilon(0.01));
  CHECK(jumping.checks.at(0).errors.at(64).back() == Approx(16.5 / 6 - 1).epsilon(0.01));
  CHECK(jumping.machine.between_nodes.adjacent[2].error > 0.5);
}

TEST_CASE("what is missing, contradictory or implausible is refused") {
  const std::string allreduce = osu_output("Allreduce Latency", "Avg Latency(us)", tree(64));
  CHECK_THROWS_WITH(
      import_texts({osu_latency(0.3), allreduce}, 0),
      says("--ranks-per-node N") && says("link=between") && says("looks like one node") && says("ranks=N"));
  CHECK_THROWS_WITH(import_texts({osu_latency(0.3), "link=between"}, 8), says("too quick"));
  CHECK_NOTHROW(import_texts({osu_latency(0.3), "link=between", "check=no"}, 8));
  CHECK_THROWS_WITH(import_texts({osu_latency(1), "link=within"}, 1), says("--ranks-per-node is 1"));
  CHECK_THROWS_WITH(import_texts({osu_latency(1), "link=far"}, 8), says("within, between"));
  CHECK_THROWS_WITH(import_texts({osu_latency(1), "nodes=2"}, 8), says("link, ranks, check"));
  CHECK_THROWS_WITH(import_texts({"ranks=4", allreduce}, 8), says("must follow"));
  CHECK_THROWS_WITH(import_texts({allreduce, "link=within"}, 8), says("two ranks"));
  CHECK_THROWS_WITH(import_texts({imb_output("Bcast", 8, tree(8)), "ranks=4"}, 8),
                    says("ran on 8 ranks, not 4"));

  // Ranks 0 and 1 of this job were on two nodes, so its ranks did not fill nodes in turn.
  const Machine spread =
      import_texts({osu_latency(2) + imb_output("Bcast", 2, tree(2)), "link=between"}, 8).machine;
  CHECK(spread.within_node.adjacent[0].grid.empty());
  CHECK_THAT(notes_of(spread), says("left out Bcast"));
}

TEST_CASE("ARCHER's files make a profile, whose Allreduce has the documented leave-one-out error") {
  SKIP_UNLESS(public_data(), "needs CATUNE_TEST_DATA");
  const std::filesystem::path folder = public_data().value_or("") / "network/imb/archer_xc30";
  std::vector<std::string> words;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) words.push_back(entry.path());
  words.push_back(folder / "IMB_PingPong_2nodes_CrayMPICH_201905312005.out");
  words.emplace_back("link=between");
  CHECK_THROWS_WITH(import_texts(words, 24), says("too quick"));

  words.back() = "link=within";
  const tuner::Import archer = import_texts(words, 24);
  CHECK(archer.machine.probed_ranks == 1536);
  CHECK(whole_team(archer.machine, Op::allgather, 192, 192 * 1024).seconds ==
        Approx(784.19e-6).epsilon(1e-3));
  const tuner::LeaveOneOut& allreduce = archer.checks.at(0);
  CHECK((allreduce.op == Op::allreduce && allreduce.errors.size() == 6));
  CHECK(allreduce.quantile(0.5) == Approx(0.43).margin(0.005));
}

}  // namespace
}  // namespace catune::test
