#include <fcntl.h>
#include <unistd.h>

#include "support/benchmark_output.hpp"
#include "support/shell.hpp"

namespace catune::test {
namespace {

struct Benchmarks : Shell {
  Benchmarks() {
    write("latency.out", osu_latency(2));
    write("allreduce.out",
          osu_output("Allreduce Latency", "Avg Latency(us)", [](double bytes) { return 5 + bytes / 1e3; }));
  }
};

TEST_CASE("benchmarks become a profile, which predicts and is reported without a database") {
  const Benchmarks shell;
  check_refusal(shell.catune("calibrate --import latency.out allreduce.out --ranks-per-node 8"), "ranks=N");
  check_refusal(shell.catune("calibrate --import latency.out -o latency.out"), "give another -o");
  check_refusal(shell.catune("calibrate --import allreduce.out --ranks 64"), "ranks=N after");
  check_refusal(shell.catune("calibrate --machine edison"), "only with --import");
  CHECK(!std::filesystem::exists(shell / "machine.yaml"));

  CHECK_THAT(shell.output("calibrate --import *.out latency.out link=between allreduce.out ranks=64 "
                          "--ranks-per-node 8 --machine edison -o far.yaml"),
             says("far: imported from runs on up to 64 ranks") && says("those of edison"));
  const nlohmann::json answer = shell.answer("predict nbody n=4096 --ranks 256 --machine far.yaml");
  CHECK(answer["cases"][0]["best"]["predicted"]["extrapolated"] == true);

  shell.output("report --machine far.yaml");
  CHECK_THAT(read_file(shell / "report.html"), says("ping-pong") && says("allreduce"));
  CHECK(!std::filesystem::exists(shell / "catune.db"));
  check_refusal(shell.catune("report --machine far.yaml --db typo.db"), "typo.db");
}

TEST_CASE("on a terminal an import asks, and asks again after a bad answer") {
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
  SKIP_UNLESS(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0, "needs a pseudo-terminal");
  const std::string typed = "8\nnear\nbetween\n64\n\x04";
  REQUIRE(::write(terminal, typed.data(), typed.size()) == std::ssize(typed));

  const Benchmarks shell;
  const std::string line =
      fmt::format("cd '{0}' && '{1}/bin/catune' calibrate --import latency.out allreduce.out <{2} 2>{2} >out",
                  shell.path().string(), CATUNE_BINARY_DIR, ptsname(terminal));
  CHECK(std::system(line.c_str()) == 0);
  close(terminal);
  CHECK_THAT(read_file(shell / "out"), says("up to 64 ranks, 8 a node") && says("osu_latency between nodes"));
}

}  // namespace
}  // namespace catune::test
