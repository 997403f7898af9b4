// Faults made on purpose, and what explain says of them.
#include "support/shell.hpp"

namespace catune::test {
namespace {

TEST_CASE("explain finds the runs of its place, and blames a network that is slower than its profile") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const Shell shell;
  const std::string problem =
      " spmm rows=4096 density=0.004 cols=512 algorithm=col-a c=8 overlap=off --ranks 8 --ranks-per-node 1"
      " --machine edison";
  shell.output("tune" + problem + " --on sim:ethernet --skeleton --trials 1");
  CHECK_THAT(shell.output("explain" + problem + " --on sim:ethernet"),
             says("Runs on sim:ethernet") && says("collective (replicate): a slow collective") &&
                 says("an assumed or extrapolated profile"));
  CHECK_THAT(shell.output("explain" + problem + " --on sim:torus"), !says("Runs on"));
}

TEST_CASE("a run knows its busiest rank") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const nlohmann::json measured = Shell().answer(
      "run spmm rows=512 density=1 cols=1 algorithm=col-a c=1 --ranks 4 --on sim:torus "
      "--skeleton")["cases"][0]["best"]["measured"];
  // Only one of the four ranks has a column.
  CHECK(measured["busiest_compute_seconds"].get<double>() > 2 * measured["seconds"]["compute"].get<double>());
}

TEST_CASE("two real ranks that are pinned to one core are noticed") {
  const Shell shell;
  const std::filesystem::path launcher = shell.write("one-core", R"(#!/bin/sh
core=$(sed -n 's/^Cpus_allowed_list:[^0-9]*\([0-9]*\).*/\1/p' /proc/self/status)
exec mpirun "$1" "$2" taskset -c "$core" "$3" "$4"
)");
  std::filesystem::permissions(launcher, std::filesystem::perms::owner_all);
  const Reply reply =
      shell.catune("run nbody n=64 --ranks 2 --repetitions 1 --json", "CATUNE_MPIRUN=" + launcher.string());
  INFO(reply.err);
  REQUIRE(reply.status == 0);
  CHECK(parse_json(reply.out)["cases"][0]["best"]["measured"]["crowded_ranks"] == 2);
}

}  // namespace
}  // namespace catune::test
