// tune's budget, confirmation and splits, as a user sees them.
#include "support/shell.hpp"

using namespace catune::test;
using nlohmann::json;

namespace {

std::ptrdiff_t runs(const json& one) {
  const json& all = one.at("candidates");
  return std::count_if(all.begin(), all.end(), [](const json& each) { return each.contains("measured"); });
}

}  // namespace

TEST_CASE("options of a search that contradict each other are refused") {
  const auto [arguments, cause] = GENERATE(table<std::string, std::string>({
      {"tune nbody n=8", "--ranks is required, or --cores"},
      {"predict nbody n=8 --ranks 2 --cores 2", "not both"},
      {"tune nbody n=8 --cores 2 --threads 2", "leave out --threads"},
      {"predict nbody n=8 --cores 0", "--cores"},
      {"predict nbody n=8 c=3 --cores 4", "c=3 does not divide 4 ranks"},
      {"tune nbody n=8 --cores 100000", "--cores 100000 is more than"},
      {"tune nbody n=8 --ranks 2 --budget 0", "--budget"},
      {"tune nbody n=8 --ranks 2 --budget 5 --exhaustive", "has no budget"},
  }));
  check_refusal(Shell().catune(arguments), cause);
}

TEST_CASE("predict names the best split, and says which rates it assumed") {
  const Shell shell;
  const json answer = shell.answer("predict nbody n=512 --cores 64");
  const json& cases = answer.at("cases");
  REQUIRE(cases.size() == 5);
  const json& best = answer.at("best_splits").at(0);
  CHECK(cases.at(best.at("case").get<std::size_t>()).at("threads") == best.at("threads"));
  for (const json& one : cases) {
    CHECK(one.at("ranks").get<int>() * one.at("threads").get<int>() == 64);
    CHECK(one.at("rates_assumed") == (one.at("threads") != 1));
    CHECK(best.at("seconds") <= one.at("best").at("predicted").at("seconds").at("total"));
  }
  const Reply narrowed = shell.catune("predict nbody n=512 c=4 --cores 8");
  CHECK_THAT(narrowed.out, says("best split of 8 cores: "));
  CHECK_THAT(narrowed.err, says("leaving out the split 2 x 4"));
}

TEST_CASE("tune runs each split of real cores within its trials") {
  const Shell shell;
  const Reply reply =
      shell.catune("tune nbody n=256 --cores 2 --trials 2 --repetitions 3 --machine generic --json");
  SKIP_UNLESS(reply.err.find("is more than") == std::string::npos, "there is only one core");
  const json answer = parse_json(reply.out);
  REQUIRE(answer.at("cases").size() == 2);
  for (const json& one : answer.at("cases")) CHECK(runs(one) == 1);
  const json& best = answer.at("cases").at(answer.at("best_splits").at(0).at("case").get<std::size_t>());
  CHECK(best.at("best").contains("confirmation"));
  CHECK(shell.answer("table").at("entries").size() == 2);
}

TEST_CASE("a trial whose first lap drags on is cut off, and a resumed sweep does not wait for it again") {
  const Shell shell;
  // The second launch reports that its ranks are up, and nothing more.
  std::filesystem::permissions(shell.write("stalling", R"(#!/bin/sh
log=$(dirname "$4")/log
echo >>launches
if [ $(wc -l <launches) = 2 ]; then cat survey >>"$log"; exec sleep 100; fi
mpirun "$@" && head -1 "$log" >survey
)"),
                               std::filesystem::perms::owner_all);
  shell.write("s.yaml", "machine: generic\ntune: [{kernel: nbody, keys: {n: 64}, ranks: [1], trials: 2}]\n");
  const std::string sweep = "sweep s.yaml --repetitions 3";
  const Reply first = shell.catune(sweep, "CATUNE_MPIRUN=./stalling");
  CHECK(first.status == 0);
  CHECK_THAT(first.out, says(": cut off after "));
  CHECK(shell.catune(sweep, "CATUNE_MPIRUN=./stalling").out == first.out);
  CHECK(read_file(shell / "launches").size() == 3);
}

TEST_CASE("a simulated cluster has one split, and a budget leaves one trial at least") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const Reply reply =
      Shell().catune("tune nbody n=256 --cores 16 --budget 0.001 --on sim:torus --machine generic --json");
  CHECK_THAT(reply.err, says("a simulated rank has one thread"));
  const json cases = parse_json(reply.out).at("cases");
  REQUIRE(cases.size() == 1);
  CHECK(runs(cases.at(0)) == 1);
  CHECK(!cases.at(0).at("best").contains("confirmation"));
}

TEST_CASE("a sweep confirms its winners, and when resumed runs nothing again") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const Shell shell;
  const std::string search = GENERATE("budget: 100", "exhaustive: true");
  shell.write("s.yaml",
              fmt::format("on: sim:torus\nmachine: generic\nranks_per_node: 2\n"
                          "tune: [{{kernel: nbody, keys: {{n: 100, algorithm: ring}}, ranks: [4, 8], {}}}]\n",
                          search));
  const std::string first = shell.output("sweep s.yaml");
  CHECK_THAT(first, says("a fresh run"));
  const std::string database = read_file(shell / "catune.db");
  CHECK(shell.output("sweep s.yaml") == first);
  CHECK((read_file(shell / "catune.db") == database));
}
