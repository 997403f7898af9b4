// The program as a user meets it: arguments in; exit status, output and files out.
#include "support/shell.hpp"

using namespace catune::test;
using nlohmann::json;

TEST_CASE("bad usage gets one line that names the cause, and leaves no file") {
  const auto [arguments, cause] = GENERATE(table<std::string, std::string>({
      {"predikt", "unknown command 'predikt' (did you mean 'predict'?)"},
      {"predict nbody n=8 --rank 4", "unknown option '--rank' (did you mean '--ranks'?)"},
      {"predict nbody n=8", "--ranks is required"},
      {"predict nbody n=8 --ranks 0", "ranks=0 is too small"},
      {"predict nbody n=8 --ranks 4 --cost flops", "choose from: time, words, messages"},
      {"predict nbody n=8 --ranks 4 --machine cray",
       "choose from: edison, edison-concord, edison-flat, generic, hopper, lecture"},
      {"tune nbody m=8 --ranks 4", "unknown key 'm'"},
      {"tune nbody n=8 c=4 --ranks 8,6", "c=4 does not divide 6 ranks; choose from: 1, 2, 3, 6"},
      {"run nbody n=8 c=4 --ranks 6", "c=4 does not divide 6 ranks"},
      {"run nbody n=8 --ranks 2,4", "takes one count"},
      {"predict nbody n=2^40 --ranks 2,4", "nothing fits on 4 ranks"},
      {"explain nbody n=2^40 --ranks 2", "nothing fits on 2 ranks"},
      {"predict nbody n=8 --ranks 2 --on sim:mesh --machine generic", "unknown cluster 'mesh'"},
      {"run nbody n=8 --ranks 2 --on sim:torus --trace gone/trace", "gone"},
      {"map nbody c=4 --x n=1:9 --y ranks=2:8", "c=4 does not divide 2 ranks"},
      {"run nbody n=2^40 --ranks 2", "nothing fits on 2 ranks"},
      {"run nbody n=8 --ranks 2 --skeleton", "--skeleton goes with --on sim:NAME"},
      {"run nbody n=8 --ranks 2 --on sim:mesh", "choose from: dragonfly, ethernet, fat-tree, torus"},
      {"run nbody n=8 --ranks 2 --on sim:gone.xml", "gone.xml"},
      {"run nbody n=8 --ranks 2 --output forces.txt", ".csv"},
      {"run nbody particles=twins.csv --ranks 2", "two particles are in one place"},
      {"run spmm matrix=gone.mtx cols=4 --ranks 2", "gone.mtx"},
      {"tune spmm matrix=short.mtx cols=4 --ranks 2", "short.mtx"},
      {"map nbody --x n=1:9 --y softening=1:2", "needs --ranks P"},
      {"map nbody --x n=1:9 --y c=1:2 --ranks 4", "choose from: ranks, n, softening"},
      {"table", "catune.db"},
      {"report", "catune.db"},
  }));
  const Shell shell;
  shell.write("short.mtx", "%%MatrixMarket matrix coordinate real general\n3 3 4\n1 1 2\n");
  shell.write("twins.csv", "x,y,z\n1,2,3\n1,2,3\n");
  INFO(arguments);
  check_refusal(shell.catune(arguments), cause);
  CHECK(std::distance(std::filesystem::directory_iterator(shell.path()), {}) == 4);
}

TEST_CASE("a missing or failing mpirun is named") {
  const Shell shell;
  check_refusal(shell.catune("tune nbody n=8 --ranks 2", "PATH=/nowhere CATUNE_MPIRUN=mpirun"),
                "mpirun was not found; install openmpi-bin");
  std::filesystem::permissions(shell.write("broken", "#!/bin/sh\necho '-----'\necho 'no slots'\nexit 3\n"),
                               std::filesystem::perms::owner_all);
  check_refusal(shell.catune("run nbody n=8 --ranks 2", "CATUNE_MPIRUN=./broken"),
                "(exit status 3): no slots", 1);
}

TEST_CASE("a simulation that cannot run says why") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const Shell shell;
  shell.write("cut.xml", read_file(CATUNE_SOURCE_DIR "/experiments/clusters/torus.xml").substr(0, 300));
  check_refusal(shell.catune("run nbody n=8 --ranks 2 --on sim:cut.xml"), "cut.xml");
  check_refusal(shell.catune("run nbody n=8 --ranks 4097 --on sim:torus"),
                "sim:torus has room for 4096 ranks");
  check_refusal(shell.catune("run nbody n=8 --ranks 4 --on sim:torus --skeleton --verify"),
                "a skeleton computes nothing");
}

TEST_CASE("what is passed over is noted: columns of a particle file, and rank counts that nothing fits") {
  const Shell shell;
  shell.write("p.csv", "x,y,z,masses\n1,2,3,4\n");
  CHECK_THAT(shell.catune("predict nbody particles=p.csv --ranks 1").err,
             says("ignoring the columns 'masses'"));
  const Reply reply = shell.catune("predict nbody n=1e10 --ranks 4,4096 --json");
  CHECK_THAT(reply.err, says("nothing fits on 4 ranks"));
  CHECK(parse_json(reply.out).at("cases").at(0).at("ranks") == 4096);
}

TEST_CASE("a look-up trusts neither another platform, nor a far neighbour, nor a slip") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const Shell shell;
  const std::string platform = read_file(CATUNE_SOURCE_DIR "/experiments/clusters/torus.xml");
  shell.write("own.xml", platform);
  const std::string tune =
      "tune spmm rows=4 cols=4 density=1 algorithm=outer --ranks 6 --on sim:own.xml --machine generic";
  shell.output(tune);
  // A timeout does not displace the result.
  CHECK(shell.catune(tune + " --repetitions 1e6 --timeout 3").status == 1);
  shell.output("table -o best.yaml");
  const std::string same = "best best.yaml spmm rows=4 cols=4 density=1 --ranks 6 --on sim:own.xml";
  CHECK(shell.answer(same).at("match") == "exact");
  CHECK(shell.answer("best best.yaml spmm rows=1e6 cols=64 density=1e-4 --ranks 1020").at("match") ==
        "model");
  shell.write("own.xml", platform + "\n");
  CHECK(shell.answer(same).at("match") == "nearest");

  std::string table = read_file(shell / "best.yaml");
  shell.write("best.yaml", table.replace(table.find("overlap"), 7, "overlp"));
  check_refusal(shell.catune(same), "unknown key 'overlp'");
}

TEST_CASE("each kernel's example can be predicted and explained") {
  const Shell shell;
  const json kernels = shell.answer("kernels").at("kernels");
  CHECK(kernels.size() >= 4);
  for (const json& kernel : kernels) {
    const std::string text = shell.output("kernels " + kernel.at("name").get<std::string>());
    const std::size_t start = text.find("catune predict ") + 15;
    const std::string example = text.substr(start, text.find('\n', start) - start);
    CHECK(shell.answer("predict " + example)
              .at("cases")
              .at(0)
              .at("best")
              .at("predicted")
              .at("seconds")
              .at("total") > 0);
    CHECK_THAT(shell.output("explain " + example), says("Why it wins"));
  }
}

TEST_CASE("JSON has the fields of the contract") {
  const Shell shell;
  const Reply reply = shell.catune("run nbody n=100 algorithm=ring c=1 --ranks 1 --verify --json");
  CHECK_THAT(reply.err, says("generic"));
  const json answer = parse_json(reply.out);
  CHECK(answer.at("format") == 1);
  CHECK(answer.at("kernel") == "nbody");
  const json& one = answer.at("cases").at(0);
  CHECK(one.at("ranks") == 1);
  CHECK(one.at("problem").at("n") == 100);
  CHECK(one.at("lower_bound").at("words") == 0);
  CHECK(one.at("candidates").at(0) == one.at("best"));
  const json& best = one.at("best");
  CHECK(best.at("config").at("algorithm") == "ring");
  CHECK(best.at("measured").at("source") == "measured");
  CHECK(best.at("predicted").at("extrapolated") == true);
  CHECK(best.at("result").at("error") < 1e-12);
  for (const char* side : {"predicted", "measured"}) {
    const json& seconds = best.at(side).at("seconds");
    double sum = 0;
    for (const char* phase : {"compute", "shift", "collective", "idle"})
      sum += seconds.at(phase).get<double>();
    CHECK(sum == Approx(seconds.at("total").get<double>()));
    CHECK(best.at(side).at("interval").at(0) <= seconds.at("total"));
    CHECK(best.at(side).at("counts").at("flops") == 20 * 100 * 100);
    CHECK(best.at(side).at("counts").at("memory_bytes") == 6400);
  }
}

TEST_CASE("tuning leads to a table, a look-up and a report") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const Shell shell;
  const std::string where = " --on sim:ethernet --skeleton --machine generic";
  const json tuned = shell.answer("tune nbody n=256 --ranks 32,64 --trials 3" + where).at("cases").at(1);
  const json& winner = tuned.at("best").at("config");
  CHECK(winner.at("c") > 1);
  CHECK(tuned.at("gain_over_c1").at("factor") > 1);

  shell.output("table -o best.yaml");
  const json exact = shell.answer("best best.yaml nbody n=256 --ranks 64");
  CHECK(exact.at("config") == winner);
  CHECK(exact.at("match") == "exact");
  const json nearest = shell.answer("best best.yaml nbody n=300 --ranks 128");
  CHECK(nearest.at("config") == winner);
  CHECK(nearest.at("match") == "nearest");
  // The table's entry ran with adjacent teams.
  CHECK(shell.answer("best best.yaml nbody n=256 teams=strided --ranks 64").at("match") == "model");
  const json prime = shell.answer("best best.yaml nbody n=256 --ranks 7");
  CHECK(prime.at("match") == "model");
  CHECK(prime.at("config").at("c") == 1);
  CHECK_THAT(shell.output("best best.yaml nbody n=256 --ranks 64 --format env"),
             says(fmt::format("CATUNE_C={}\n", winner.at("c").get<int>())));

  shell.output("report");
  CHECK_THAT(read_file(shell / "report.html"), says("nbody n=256"));
  shell.output("map nbody --x n=64:65536 --y ranks=4:64 --points 8 -o map.csv");
  const std::string map = read_file(shell / "map.csv");
  CHECK(std::count(map.begin(), map.end(), '\n') == 1 + 8 * 5);
}

TEST_CASE("tune calibrates once, and ranks that share cores reach no table") {
  const Shell shell;
  const std::string tune = "tune gram samples=8 features=32 --ranks 2 --threads 1 --trials 2";
  // One core makes two ranks share it on any machine.
  const std::string one_core = "taskset -c $(taskset -pc $$ | sed 's/.*: //; s/[-,].*//')";
  const Reply first = shell.catune(tune, one_core);
  CHECK(first.status == 0);
  CHECK_THAT(first.err, says("calibrating first"));
  CHECK_THAT(first.out, says("oversubscribed"));
  CHECK_THAT(shell.catune(tune, one_core).err, says("using the profile"));
  CHECK_THAT(shell.catune("table").err, says("the table is empty"));
  check_refusal(shell.catune("calibrate --ranks 2", one_core), "would share cores");
}

TEST_CASE("a sweep draws its figures, and resumes") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const Shell shell;
  shell.write("s.yaml",
              "on: sim:torus\nskeleton: true\nmachine: generic\n"
              "tune: [{kernel: nbody, keys: {n: 100, algorithm: ring}, ranks: [4, 8], trials: 2, scaling: "
              "scaling.csv}]\n"
              "maps: [{kernel: nbody, x: 'n=10:1000', y: 'ranks=2:8', output: map.csv}]\n");
  const Reply first = shell.catune("sweep s.yaml -o figures");
  CHECK(first.status == 0);
  CHECK_THAT(first.err, says("nbody on 8 ranks"));
  CHECK_THAT(read_file(shell / "figures/scaling.csv"), says("ring"));
  CHECK_THAT(read_file(shell / "figures/map.csv"), says("ring"));
  const Reply second = shell.catune("sweep s.yaml -o figures");
  CHECK(second.out == first.out);
  CHECK_THAT(second.err, !says("nbody on 8 ranks"));
  // Another profile gives a skeleton other compute times.
  CHECK_THAT(shell.catune("sweep s.yaml -o figures --machine edison").err, !says("from the database"));
  CHECK_THAT(shell.catune("sweep s.yaml -o figures --on sim:ethernet --ranks-per-node 2").out,
             says("sim:ethernet, 8 ranks, 2 a node"));
}
