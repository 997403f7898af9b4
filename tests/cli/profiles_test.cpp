// Outputs show the profile that they rest on, and say what kind it is.
#include "support/shell.hpp"

namespace catune::test {
namespace {

TEST_CASE_METHOD(Shell, "only a calibrated profile is called so") {
  std::string rates = read_file(CATUNE_SOURCE_DIR "/experiments/machines/generic.yaml");
  rates.replace(0, rates.find("ranks_per_node:"), "format: 1\n");
  write("measured.yaml", "name: mine\nsource: measured\n" + rates);
  write("imported.yaml", "name: far\nsource: imported\n" + rates);
  write("typed.yaml", "name: mine\n" + rates);
  const auto [machine, label] = GENERATE(table<std::string, std::string>({
      {"edison", "the model of the preset edison"},
      {"edison --model textbook", "the textbook model"},
      {"measured.yaml", "the calibrated model of mine"},
      {"imported.yaml", "the model of the imported profile far"},
      {"typed.yaml", "the model of the assumed profile mine"},
  }));
  const bool draws = std::system("command -v gnuplot >/dev/null") == 0;
  std::vector<std::string> texts{
      output("predict nbody n=512 --ranks 4 --machine " + machine),
      output("scaling nbody n=512 --ranks 1,4 --machine " + machine + (draws ? " -o scaling.svg" : ""))};
  if (draws) {
    output("map nbody --x n=512:1024 --y ranks=2:4 --points 2 -o map.svg --machine " + machine);
    texts.insert(texts.end(), {read_file(*this / "map.svg"), read_file(*this / "scaling.svg")});
  }
  for (const std::string& text : texts) {
    CHECK_THAT(text, says(label));
    CHECK((text.find("calibrated") != std::string::npos) == (machine == "measured.yaml"));
  }
}

TEST_CASE_METHOD(Shell, "a report shows a stored calibration that no trial has used") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  output("calibrate --on sim:ethernet --ranks 2 --quick --db c.db -o elsewhere.yaml");
  REQUIRE(catune("report --db c.db", "PATH=").status == 0);
  CHECK_THAT(read_file(*this / "report.html"), says("Machine profiles") && says("<h3>sim:ethernet"));
}

}  // namespace
}  // namespace catune::test
