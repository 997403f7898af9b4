// The command scaling, and sweeps that only predict.
#include "support/shell.hpp"

using namespace catune::test;
using nlohmann::json;

TEST_CASE("scaling finds the lecture's best rank count, and writes its figures") {
  const Shell shell;
  const std::string command = "scaling nbody n=2000 algorithm=ring c=1 overlap=off --machine lecture";
  CHECK_THAT(shell.output(command + " -o s.csv"), says("best rank count: 20,"));
  CHECK_THAT(read_file(shell / "s.csv"), says("\n20,predicted,"));
  const json answer = shell.answer(command + " --ranks 8,16");
  CHECK(answer["base"]["ranks"] == 1);
  CHECK(answer["best"]["ranks"] == 16);
  CHECK(answer["cases"][0]["sizeup"]["factor"] > 7);
  CHECK(!std::filesystem::exists(shell / "catune.db"));
}

TEST_CASE("scaling says that a problem from a file cannot grow") {
  const Shell shell;
  shell.write("a.mtx", "%%MatrixMarket matrix coordinate real general\n3 3 1\n1 1 2\n");
  CHECK_THAT(shell.output("scaling spmm matrix=a.mtx cols=4"),
             says("not available: the problem comes from a file"));
}

TEST_CASE("scaling refuses bad input in one line") {
  const auto [arguments, cause] = GENERATE(table<std::string, std::string>({
      {"nbody n=64 --size m", "unknown size key 'm'"},
      {"nbody n=64 --size seed", "the work does not grow with seed"},
      {"spmm rows=64 cols=4 density=0.1 --size inner", "needs inner=N"},
      {"nbody n=64 --efficiency 0", "must be above 0"},
      {"nbody n=64 --efficiency 2", "too large"},
      {"nbody n=64 c=4 --ranks 6", "c=4 does not divide 6 ranks"},
      {"nbody n=2^40 --ranks 2", "nothing fits on 2 ranks"},
      {"nbody n=0", "takes no time"},
      {"nbody n=64 -o s.txt", "figure format"},
  }));
  INFO(arguments);
  check_refusal(Shell().catune("scaling " + arguments), cause);
}

TEST_CASE("scaling and an efficiency figure show stored trials with their source") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const Shell shell;
  shell.write("s.yaml",
              "on: sim:torus\nskeleton: true\nmachine: generic\n"
              "tune: [{kernel: nbody, keys: {n: 256}, ranks: [4, 6], trials: 2, efficiency: e.csv}]\n");
  shell.output("sweep s.yaml");
  CHECK_THAT(read_file(shell / "e.csv"), says(",4,skeleton,"));
  const json trials = shell.answer("scaling nbody n=256 --on sim:torus --machine generic")["trials"];
  REQUIRE(trials.size() == 1);
  CHECK(trials[0]["source"] == "skeleton");
  CHECK(trials[0]["base"]["ranks"] == 4);
  CHECK(trials[0]["cases"].size() == 2);
  CHECK(shell.answer("scaling nbody n=256 --machine generic")["trials"].empty());
}

TEST_CASE("a sweep predicts and draws without running") {
  const Shell shell;
  shell.write("s.yaml", R"(machine: edison
predict:
  - {kernel: nbody, keys: {n: 1e5, algorithm: ring, overlap: off}, ranks: 2^14, breakdown: b.csv}
  - {kernel: nbody, keys: {n: 2000}, ranks: "1:16", machine: lecture, scaling: s.csv, efficiency: e.csv}
)");
  const std::string text = shell.output("sweep s.yaml");
  CHECK_THAT(text,
             says("on edison, 16384 ranks") && says("on lecture, 16 ranks") && says("gain over c = 1: "));
  const std::string bars = read_file(shell / "b.csv");
  CHECK(bars.find(",2,predicted") < bars.find(",16,predicted"));
  CHECK(bars.find(",16,predicted") < bars.find(",128,predicted"));
  CHECK_THAT(read_file(shell / "e.csv"), says("\n1,1,1,") && says("\n4,16,") && says(",predicted,"));
  CHECK(!std::filesystem::exists(shell / "catune.db"));
}

TEST_CASE("a sweep's bad prediction is refused before anything is printed") {
  const auto [entry, cause] = GENERATE(table<std::string, std::string>({
      {"ranks: 4, trials: 2", "trials"},
      {"ranks: 4, machine: cray", "unknown machine 'cray'"},
      {"ranks: 4, efficiency: e.csv", "several numbers of ranks"},
      {"ranks: [4, 8], breakdown: b.csv", "one number of ranks"},
      {"ranks: 5", "c=2 does not divide 5 ranks"},
  }));
  const Shell shell;
  shell.write(
      "s.yaml",
      "predict:\n  - {kernel: nbody, keys: {n: 64}, ranks: 4}\n  - {kernel: nbody, keys: {n: 64, c: 2}, " +
          entry + "}\n");
  check_refusal(shell.catune("sweep s.yaml"), cause);
}
