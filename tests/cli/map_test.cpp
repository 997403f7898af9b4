#include <set>
#include <sstream>
#include "support/shell.hpp"

#include <catune/plots/drawing/gnuplot.hpp>

namespace catune::test {
namespace {

const std::string particles = "map nbody --x n=256:1e6 --y ranks=4:1024 --points 13 --machine generic ";

TEST_CASE("a map's table names the exact winners, unless ties or ratios are asked for") {
  const Shell shell;
  for (const char* options :
       {"-o usual.csv", "--tie 0 -o exact.csv", "--tie 0.5 -o merged.csv", "--colours gain -o gain.csv"})
    shell.output(particles + options);
  CHECK(read_file(shell / "usual.csv") == read_file(shell / "exact.csv"));
  CHECK(read_file(shell / "usual.csv") != read_file(shell / "merged.csv"));
  shell.write(
      "sweep.yaml",
      "format: 1\nmaps: [{kernel: nbody, x: n=256:1e6, y: ranks=4:1024, tie: 0.5, output: swept.csv}]\n");
  shell.output("sweep sweep.yaml --machine generic");
  shell.output("map nbody --x n=256:1e6 --y ranks=4:1024 --machine generic --tie 0.5 -o same.csv");
  CHECK(read_file(shell / "swept.csv") == read_file(shell / "same.csv"));
  CHECK_THAT(read_file(shell / "gain.csv"), says("seconds,source,gain\n") && says(",predicted,1\n"));

  shell.output(particles + "--regions overlap -o keys.csv");
  CHECK_THAT(read_file(shell / "keys.csv"), says(",overlap=on,") && says(",overlap=off,"));
  check_refusal(shell.catune(particles + "--regions n"), "choose from: winner, limit, algorithm");
  check_refusal(shell.catune(particles + "--colours gian"), "did you mean 'gain'");
  check_refusal(shell.catune(particles + "--colours overlap --colours-up-to 8"), "for whole numbers");
}

/// The fields of each cell.
std::vector<std::vector<std::string>> cells_of(const Shell& shell, const std::string& command) {
  shell.output(command + " -o cells.csv");
  std::istringstream lines(read_file(shell / "cells.csv"));
  std::vector<std::vector<std::string>> cells;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream fields(line);
    cells.emplace_back();
    for (std::string field; std::getline(fields, field, ',');) cells.back().push_back(field);
  }
  cells.erase(cells.begin());
  return cells;
}
enum Column : std::uint8_t { across, up, region, factor, config, cost };

TEST_CASE("a map agrees with predict where summaries of a real pattern mislead") {
  const Shell shell;
  // A band, in an order that hides it. Only a partition of its graph shows how little it needs to send.
  constexpr int side = 2003;
  std::string matrix =
      fmt::format("%%MatrixMarket matrix coordinate pattern general\n{0} {0} {1}\n", side, 5 * side);
  for (int row = 0; row < side; ++row) {
    for (int ahead = 0; ahead < 5; ++ahead)
      matrix += fmt::format("{} {}\n", row * 611 % side + 1, (row + ahead) * 611 % side + 1);
  }
  shell.write("band.mtx", matrix);
  const std::string problem = "spmm matrix=band.mtx --machine edison ";
  for (const auto& cell : cells_of(shell, "map " + problem + "--x cols=4:1024 --y ranks=8:32 --points 3")) {
    const auto all = shell.answer(
        fmt::format("predict {} cols={} --ranks {}", problem, cell[across], cell[up]))["cases"][0];
    const auto own = std::ranges::find_if(
        all["candidates"], [&](const auto& each) { return each["config"]["algorithm"] == cell[region]; });
    CAPTURE(cell);
    REQUIRE(own != all["candidates"].end());
    CHECK((*own)["predicted"]["seconds"]["total"] <=
          1.03 * all["best"]["predicted"]["seconds"]["total"].get<double>());
  }
}

TEST_CASE("where each c is a region of a map, the least wins a tie") {
  const Shell shell;
  const auto usual = cells_of(shell, particles + "algorithm=ring --tie 0.03");
  const auto by_factor = cells_of(shell, particles + "algorithm=ring --tie 0.03 --regions c");
  for (std::size_t i = 0; i < usual.size(); ++i) CHECK(by_factor[i][region] == "c=" + usual[i][factor]);
}

TEST_CASE("an exact map has the winners of predict") {
  const Shell shell;
  const std::string problem = "spmm rows=1000 density=0.01 --machine edison ";
  const auto cells = cells_of(shell, "map " + problem + "--x cols=3:3000 --y ranks=6:24 --points 2 --exact");
  REQUIRE(cells.size() == 6);
  for (const auto& cell : cells) {
    const nlohmann::json answer =
        shell.answer(fmt::format("predict {} cols={} --ranks {}", problem, cell[across], cell[up]));
    const nlohmann::json& best = answer["cases"][0]["best"];
    CHECK(cell[region] == best["config"]["algorithm"].get<std::string>());
    CHECK(std::stod(cell[cost]) == Approx(best["predicted"]["seconds"]["total"].get<double>()).epsilon(1e-6));
  }
}

TEST_CASE("where workloads compete on a map, each cell has the cheaper of their own") {
  const Shell shell;
  const std::string axes = " --x n=100:1e6 --y ranks=8:64 --points 5 --machine generic";
  const auto direct = cells_of(shell, "map nbody" + axes), tree = cells_of(shell, "map fmm digits=3" + axes);
  const auto both = cells_of(shell, "map nbody --versus fmm digits=3" + axes);
  std::set<bool> winners;
  for (std::size_t i = 0; i < both.size(); ++i) {
    const bool is_direct = std::stod(direct[i][cost]) <= std::stod(tree[i][cost]);
    winners.insert(is_direct);
    CHECK(both[i][cost] == (is_direct ? direct : tree)[i][cost]);
    CHECK(both[i][region].starts_with(is_direct ? "nbody" : "fmm"));
  }
  CHECK(winners.size() == 2);
  check_refusal(shell.catune("map nbody --versus spmm" + axes), "spmm: unknown key 'n'");
  check_refusal(shell.catune("map nbody --versus fmm algorithm=ring" + axes), "fmm: unknown algorithm");
  for (const auto& cell :
       cells_of(shell, "map nbody --versus fmm nbody.algorithm=ring fmm.algorithm=fmm" + axes))
    CHECK((cell[region] == "nbody ring" || cell[region] == "fmm"));
  check_refusal(shell.catune("map nbody --versus nbody" + axes), "twice");
  check_refusal(shell.catune("map nbody --versus fmm --regions c" + axes), "with --versus");
}

TEST_CASE("a longer latency never makes a map's cell cheaper, and calls for more copies") {
  const Shell shell;
  const auto cells = cells_of(shell,
                              "map nbody n=4096 algorithm=ring --ranks 1024 --machine generic --tie 0.03 "
                              "--x latency_factor=0.01:100 --y bandwidth_factor=1:100 --points 5");
  for (std::size_t i = 1; i < 5; ++i) CHECK(std::stod(cells[i][cost]) >= std::stod(cells[i - 1][cost]));
  CHECK(std::stoi(cells[24][factor]) > std::stoi(cells[20][factor]));
  CHECK(std::stod(cells[20][cost]) < std::stod(cells[0][cost]));
}

TEST_CASE("a map marks the stored cases of its problem, and whether they agree") {
  SKIP_UNLESS(plots::have_gnuplot(), "gnuplot is missing");
  const Shell shell;
  // The model prefers c = 1 for a million particles, and a large c for few on many ranks.
  shell.write("times.csv",
              "n,ranks,c,seconds\n"
              "1000000,4,1,1\n1000000,4,2,2\n"
              "1000000,16,1,2\n1000000,16,2,1\n"
              "256,1024,1,2\n256,1024,2,1\n"
              "256,4,1,1\n"
              "100,4,1,2\n100,4,2,1\n");
  shell.output("import times.csv nbody algorithm=ring overlap=off --machine generic --on sim:torus");
  shell.output(particles +
               "algorithm=ring --on sim:torus --title 'Rings_1' --width 500 --height 400 --colours-up-to 64");
  CHECK_THAT(read_file(shell / "map.svg.dat"),
             says("# agrees\n# x y of a case\n1000000 4\n\n") &&
                 says("# differs\n# x y of a case\n1000000 16\n\n") &&
                 Catch::Matchers::EndsWith("# not tried\n# x y of a case\n256 1024\n"));
  CHECK_THAT(read_file(shell / "map.svg"), says("viewBox=\"0 0 500 400\"") && says("Rings_1") && says("64+"));

  shell.output(particles + "algorithm=ring potential=lj --on sim:torus");
  CHECK_THAT(read_file(shell / "map.svg.dat"), !says("of a case"));
}

}  // namespace
}  // namespace catune::test
