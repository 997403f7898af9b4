// validate and the diagnosis, as a user runs them.
#include "support/shell.hpp"

namespace catune::test {
namespace {

using nlohmann::json;

const std::string grid = R"(format: 1
repetitions: 1
lists:
  - &pairs
    - {kernel: nbody, keys: {n: 96, algorithm: ring, overlap: "off", c: [1, 2]}, ranks: [4, 8]}
groups:
  - {group: "a <b> 'c'", on: "sim:torus", machine: generic, problems: *pairs}
  - {group: hollow, on: "sim:ethernet", skeleton: on, machine: generic, problems: *pairs}
  - group: files
    on: sim:ethernet
    machine: generic
    problems:
      - *pairs
      - {kernel: spmm, keys: {matrix: m.mtx, cols: 4, algorithm: col-a, c: 1}, ranks: 2}
)";

std::string replaced(std::string text, const std::string& old, const std::string& with) {
  return text.replace(text.find(old), old.size(), with);
}

struct GridShell : Shell {
  GridShell() {
    std::filesystem::create_directory(*this / "data");
    write("data/m.mtx", "%%MatrixMarket matrix coordinate real general\n4 4 3\n1 1 2\n2 4 -1\n4 3 5\n");
    write("grid.yaml", grid);
  }
};

TEST_CASE("a grid is filled in parts, scored by source and group, and never run twice") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const GridShell shell;
  const json part = shell.answer("validate grid.yaml --only sim:torus");
  CHECK(part["cases"].size() == 2);
  const json stored = shell.answer("validate grid.yaml --data data --stored");
  CHECK(stored["cases"] == part["cases"]);
  CHECK(stored["cases_not_run"] == 5);

  const json whole = shell.answer("validate grid.yaml --data data -o points.csv");
  const json& simulated = whole["sources"]["simulated"];
  CHECK(simulated["all"]["cases"] == 5);
  CHECK(simulated["all"]["stand_ins"] == 0);
  CHECK(simulated["all"]["noise_90"] > 0);
  CHECK(simulated["groups"]["files"]["kernels"]["spmm"]["cases"] == 1);
  CHECK(whole["sources"]["skeleton"]["all"]["calibrated"]["error_median"].is_number());
  CHECK(whole["sources"]["skeleton"]["all"]["calibrated"]["regret_median"].is_null());
  CHECK_THAT(read_file(shell / "points.csv"), says("simulated,a <b> 'c',"));

  const json& first = whole["cases"][0];
  const auto factor_of = [&](const char* chooser) {
    return first["candidates"][first["picks"][chooser]["without_trials"]["candidate"].get<int>()]["config"]
                ["c"];
  };
  CHECK(factor_of("c1") == 1);
  CHECK(factor_of("largest_c") == 2);

  const std::string database = read_file(shell / "catune.db");
  const Reply again = shell.catune("validate grid.yaml --json", "CATUNE_TEST_DATA=data");
  CHECK(parse_json(again.out) == whole);
  CHECK(read_file(shell / "catune.db") == database);
  check_refusal(shell.catune("validate grid.yaml --data data --stored --repetitions 2"),
                "leave out --stored");
}

TEST_CASE("what would outlast the timeout is counted, and so is what fails") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const Shell shell;
  const Reply reply =
      shell.catune("validate nbody n=1e6 c=1,2 --ranks 4 --on sim:torus --machine generic --timeout 1");
  CHECK(reply.status == 1);
  CHECK_THAT(reply.out, says("0 configurations ran; 1 failed;") && says("would outlast --timeout") &&
                            says("timed out after 1 s"));
}

TEST_CASE("a bad grid is refused with its line, before anything runs") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const GridShell shell;
  const auto refuses = [&](const std::string& old, const std::string& with, const std::string& cause) {
    shell.write("bad.yaml", replaced(grid, old, with));
    check_refusal(shell.catune("validate bad.yaml --data data"), cause);
  };
  refuses("skeleton:", "skeletn:", "bad.yaml:8: unknown key 'skeletn' (did you mean 'skeleton'?)");
  refuses("on: sim:ethernet", "on: sim:ether", "bad.yaml:10: unknown cluster 'ether'");
  refuses("c: 1}", "c: 3}", "bad.yaml:14: ");
  refuses("m.mtx", "n.mtx", "bad.yaml:14: there is no file");
  refuses("hollow,", "hollow, calibrate_ranks: 4,", "bad.yaml:8: give calibrate_ranks or machine");
  check_refusal(shell.catune("validate grid.yaml --only file"), "choose from: a <b> 'c', sim:torus, hollow");
  check_refusal(shell.catune("validate grid.yaml --on local"), "--on goes with a kernel");
  check_refusal(shell.catune("validate nbody n=64"), "--ranks is required");
  CHECK_FALSE(std::filesystem::exists(shell / "catune.db"));
}

}  // namespace
}  // namespace catune::test
