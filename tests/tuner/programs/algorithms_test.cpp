// Algorithms in plan files, as a user runs them.
#include "support/shell.hpp"
#include "support/skip.hpp"

namespace catune::test {
namespace {

const std::string every_step = CATUNE_SOURCE_DIR "/tests/formats/inputs/samples/plan/every-step.yaml";
const std::string cannon = CATUNE_SOURCE_DIR "/examples/algorithms/cannon.yaml";

std::string ring_of(const std::string& words) {
  return "name: mine\nproblem: {n: 4096}\nparameters: {c: {divisors: ranks, replication: on}}\nplan:\n"
         "  grid: {i: ranks / c, l: c}\n  steps:\n    - {broadcast: n, along: l}\n"
         "    - {loop: ranks / c, steps: [{shift: " +
         words + ", by: {i: 1}}]}\n";
}

TEST_CASE_METHOD(Shell, "a skeleton sends what its plan counts, on real and on simulated ranks") {
  const std::string place = GENERATE("local", "sim:fat-tree");
  if (place != "local" && !has_simulator) return;
  // Nine ranks leave one idle.
  for (const char* keys :
       {"c=2 overlap=on --ranks 8", "c=1 overlap=off --ranks 9", "c=2 teams=strided --ranks 12"}) {
    CAPTURE(place, keys);
    const auto best = answer(fmt::format("run {} {} --on {} --machine generic --repetitions 1", every_step,
                                         keys, place))["cases"][0]["best"];
    CHECK(best["measured"]["counts"] == best["predicted"]["counts"]);
    CHECK(best["measured"]["counts"]["messages"] > 40);
    CHECK((best["measured"]["source"] == "skeleton") == (place != "local"));
  }
}

TEST_CASE_METHOD(Shell, "a plan's trials make a table, and a changed plan has none") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const std::string tune = "tune mine.yaml --ranks 8 --on sim:torus --machine generic --resume";
  write("mine.yaml", ring_of("n"));
  const double first = answer(tune)["cases"][0]["best"]["measured"]["seconds"]["total"];
  write("mine.yaml", "# A comment changes nothing.\n" + ring_of("n"));
  output("table -o best.yaml");
  CHECK(answer("best best.yaml mine --ranks 8")["match"] == "exact");
  CHECK(answer("best best.yaml mine n=5000 --ranks 16")["seconds"] > 0);
  CHECK(answer("predict mine --ranks 8")["kernel"] == "mine");

  write("mine.yaml", ring_of("n") + "    - work: 1e9\n");
  const double second = answer(tune)["cases"][0]["best"]["measured"]["seconds"]["total"];
  CHECK(second > 100 * first);
  output("table -o new.yaml");
  CHECK(answer("best new.yaml mine --ranks 8")["seconds"] == second);
}

TEST_CASE_METHOD(Shell, "a faulty plan starts no rank, and draws no map") {
  write("mine.yaml", ring_of("n + i") + "    - work: n\n");
  for (const char* command :
       {"predict mine.yaml c=1 --ranks 1048576", "run mine.yaml --ranks 4",
        "scaling mine.yaml c=1 --ranks 4,8", "map mine.yaml --x n=8:64 --y ranks=4:16 -o map.csv"})
    check_refusal(catune(std::string(command) + " --machine generic"), "mine.yaml:8: a mismatched size");
  check_refusal(catune("run " + cannon + " n=64 --ranks 4 --verify"), "computes nothing");
  check_refusal(catune("predict " + cannon + " n=64 --ranks 6"), "no configuration on 6 ranks");
}

TEST_CASE_METHOD(Shell, "explain and maps show how far a plan is from its bound") {
  CHECK_THAT(output("explain " + cannon + " n=4096 c=1 --ranks 64"),
             says("7 x dense_product") && says("from the loop nest") &&
                 says("The plan's words are 1.78x the bound"));
  output("map " + cannon + " c=1 --x n=4096:8192 --y ranks=64:128 --points 2 --colours bound -o map.csv");
  CHECK_THAT(read_file(*this / "map.csv"), says("words_over_bound") && says(",predicted,1.777"));
}

TEST_CASE_METHOD(Shell, "a program's plan is its model before any run, and is fitted to its runs") {
  write("app.yaml",
        ring_of("n") + "command: [echo, 'took 0.{c}']\noutput: {total: 'took (\\S+)'}\nrecorder: off\n");
  write("mine.yaml", ring_of("n"));
  const auto predicted = [&](const std::string& file) {
    return answer("predict " + file + " c=2 --ranks 4096 --machine edison")["cases"][0]["best"]["predicted"];
  };
  CHECK(predicted("app.yaml")["counts"] == predicted("mine.yaml")["counts"]);
  CHECK(predicted("app.yaml")["seconds"]["total"].get<double>() ==
        Approx(predicted("mine.yaml")["seconds"]["total"].get<double>()).epsilon(0.02));
  output("tune app.yaml --ranks 2");
  CHECK_THAT(output("explain app.yaml --ranks 2"),
             says("best: c=1") && says("shift 4096 words") && says("the plan's shift seconds"));
}

}  // namespace
}  // namespace catune::test
