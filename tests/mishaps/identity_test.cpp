// What a resumed sweep may take for its own.
#include "mishaps/driver.hpp"

namespace catune::test {

namespace fs = std::filesystem;

TEST_CASE(
    "a sweep takes trials of the same file under any name, and none of another file, machine or build") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const Driver driver;
  const auto runs_anew = [&](const std::string& file, const std::string& variables = "") {
    driver.write("s.yaml",
                 fmt::format("on: sim:own.xml\nskeleton: true\nmachine: generic\n"
                             "tune: [{{kernel: nbody, keys: {{particles: {}}}, ranks: 2, trials: 1}}]",
                             file));
    const std::size_t before = driver.trials().size();
    REQUIRE(driver.catune("sweep s.yaml", variables).status == 0);
    return driver.trials().size() > before;
  };
  const std::string platform = read_file(CATUNE_SOURCE_DIR "/experiments/clusters/ethernet.xml");
  driver.write("own.xml", platform);
  driver.write("a.csv", "x,y\n1,2\n3,4\n5,7\n");
  CHECK(runs_anew("a.csv"));
  driver.write("b.csv", "x;y\r\n1;2\r\n3;4\r\n5;7,0\r\n");
  CHECK_FALSE(runs_anew("b.csv"));
  driver.write("a.csv", "x,y\n1,2\n3,4\n5,8\n");
  CHECK(runs_anew("a.csv"));
  driver.write("own.xml", std::string(platform).replace(platform.find("1.25GBps"), 4, "2.50"));
  CHECK(runs_anew("a.csv"));

  const fs::path worker = "libexec/catune/catune-simulator";
  fs::create_directories(driver / "other" / worker.parent_path());
  fs::copy(CATUNE_BINARY_DIR / worker, driver / "other" / worker);
  fs::create_directory_symlink(CATUNE_BINARY_DIR "/share", driver / "other/share");
  CHECK_FALSE(runs_anew("a.csv", "CATUNE_HOME=other"));
  std::ofstream(driver / "other" / worker, std::ios::app) << "rebuilt";
  CHECK(runs_anew("a.csv", "CATUNE_HOME=other"));
  CHECK_THAT(read_file(driver / "err"), says("of another build"));
  CHECK_FALSE(runs_anew("a.csv"));
}

TEST_CASE("calibration leaves a profile of a newer format, or a database, as it is") {
  const Driver driver;
  driver.write("machine.yaml", "format: 99\n");
  check_refusal(driver.catune("calibrate --quick"), "newer catune in format 99");
  CHECK(read_file(driver / "machine.yaml") == "format: 99\n");
  driver.trials();
  check_refusal(driver.catune("calibrate --quick -o catune.db"), "left as it is");
}

TEST_CASE("a look-up names the kernels and keys that are misspelt in its table") {
  const Driver driver;
  std::string table = read_file(CATUNE_SOURCE_DIR "/tests/results/fixtures/format-1.yaml");
  for (const char* kernel : {"nbdy", "nbody"}) table.replace(table.find("demo"), 4, kernel);
  driver.write("best.yaml", table);
  CHECK_THAT(driver.catune("best best.yaml nbody n=8 --ranks 2").err,
             says("unknown kernel 'nbdy' (did you mean 'nbody'?)") && says("unknown key 'file'"));
}

}  // namespace catune::test
