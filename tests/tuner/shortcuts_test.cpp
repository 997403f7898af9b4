// Pilots that try fewer sub-cycles and lower orders than the rules give.
#include "support/catch.hpp"
#include "support/shell.hpp"

using namespace catune::test;

namespace {

nlohmann::json best_config(const Reply& reply) {
  INFO(reply.err);
  REQUIRE(reply.status == 0);
  return parse_json(reply.out)["cases"][0]["best"]["config"];
}

const std::string quickly = " --ranks 1 --machine generic --repetitions 1 --json";

}  // namespace

TEST_CASE("tune takes the fewest sub-cycles that keep to force_error, and run follows it") {
  SKIP_UNLESS(CATUNE_FOUND_FFTW, "built without FFTW");
  const Shell shell;
  const std::string problem =
      "treepm n=4096 distribution=zeldovich a_start=0.1 leaf=32 short_range=p3m overload=4 ";
  const std::string gentle = problem + "a_end=0.2 steps=4 softening=0.02 force_error=0.02" + quickly;
  const int by_rule = best_config(shell.catune("run " + gentle))["subcycles"];
  REQUIRE(by_rule > 2);
  const Reply tuned = shell.catune("tune " + gentle);
  CHECK(best_config(tuned)["subcycles"] == 1);
  CHECK_THAT(tuned.err, says(fmt::format("subcycles=1 will do in place of {}", by_rule)));
  CHECK(best_config(shell.catune("run " + gentle))["subcycles"] == 1);
  CHECK_THAT(shell.catune("tune " + gentle).err, !says("pilot"));

  shell.output("table -o t.yaml");
  const Reply near = shell.catune("best t.yaml " + problem +
                                  "a_end=0.2 steps=4 softening=0.02 force_error=0.02 seed=3 --ranks 1");
  CHECK_THAT(near.err, says("nearest"));
  CHECK_THAT(near.out, says(fmt::format("subcycles={}", by_rule)));

  const std::string violent = problem + "steps=20 softening=0.001" + quickly;
  // Three pilots, a trial and its confirmation.
  CHECK_THAT(shell.output("tune " + problem +
                          "steps=20 softening=0.001 pencils=1 interlace=on filter=smooth,plain --ranks 1 "
                          "--machine generic --trials 1 --dry-run"),
             says("5 runs"));
  const Reply kept = shell.catune("tune " + violent);
  CHECK(best_config(kept)["subcycles"] == 4);
  CHECK_THAT(kept.err, says("subcycles=4 stays: 2 is off by"));
  CHECK_THAT(shell.catune("tune seed=2 subcycles=2 " + violent).err, !says("pilot"));
}

TEST_CASE("tune tries a lower order only if it gives the digits, and tables keep it to that problem") {
  const Shell shell;
  const Reply tuned = shell.catune(
      "tune fmm n=4000 algorithm=fmm digits=6 leaf=64 grain=32 schedule=dynamic "
      "--exhaustive" +
      quickly);
  CHECK_THAT(tuned.err, says("order=7 will do in place of 8") && says("6 is off by"));
  const nlohmann::json all = parse_json(tuned.out)["cases"][0]["candidates"];
  REQUIRE(all.size() == 2);
  for (const nlohmann::json& each : all) {
    if (each["config"]["order"] == 7) CHECK(each["result"]["error"] <= 1e-6);
  }
  shell.output("table -o t.yaml");
  CHECK_THAT(shell.output("best t.yaml fmm n=4400 algorithm=fmm --ranks 1 --machine generic"),
             says("order=8"));
}
