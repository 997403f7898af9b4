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
  CHECK_THAT(read_file(shell / "gain.csv"), says("seconds,source,gain\n") && says(",predicted,1\n"));

  shell.output(particles + "--regions overlap -o keys.csv");
  CHECK_THAT(read_file(shell / "keys.csv"), says(",overlap=on,") && says(",overlap=off,"));
  check_refusal(shell.catune(particles + "--regions n"), "choose from: winner, limit, algorithm");
  check_refusal(shell.catune(particles + "--colours gian"), "did you mean 'gain'");
  check_refusal(shell.catune(particles + "--colours overlap --colours-up-to 8"), "for whole numbers");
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
  shell.output("import times.csv nbody algorithm=ring overlap=off --machine generic --on local");
  shell.output(particles + "algorithm=ring --title 'Rings_1' --width 500 --height 400 --colours-up-to 64");
  CHECK_THAT(read_file(shell / "map.svg.dat"),
             says("# agrees\n# x y of a case\n1000000 4\n\n") &&
                 says("# differs\n# x y of a case\n1000000 16\n\n") &&
                 Catch::Matchers::EndsWith("# not tried\n# x y of a case\n256 1024\n"));
  CHECK_THAT(read_file(shell / "map.svg"), says("viewBox=\"0 0 500 400\"") && says("Rings_1") && says("64+"));

  shell.output(particles + "algorithm=ring potential=lj");
  CHECK_THAT(read_file(shell / "map.svg.dat"), !says("of a case"));
}

}  // namespace
}  // namespace catune::test
