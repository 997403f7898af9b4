// Long messages within a simulated node, against the platform's 8 GB/s.
#include "support/shell.hpp"

using namespace catune::test;

namespace {

nlohmann::json simulated(const std::string& arguments) {
  return Shell().answer("run " + arguments + " --on sim:torus --machine generic")["cases"][0]["best"];
}

double seconds_of(const nlohmann::json& best) { return best["measured"]["seconds"]["total"]; }

}  // namespace

TEST_CASE("a message within a node takes the time of its whole length") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  for (const auto& [arguments, seconds] :
       {std::pair("op=shift bytes=1e9 --ranks 2 --skeleton", 0.125),
        {"op=shift bytes=1e9 --ranks 2 --skeleton --chunk-words 1000000", 0.125},
        {"op=shift bytes=8e6 --ranks 2 --repetitions 1 --chunk-words 100000", 0.001},
        {"op=broadcast bytes=2e10 --ranks 2 --skeleton", 2.5},
        // The work, at 10 GB/s, is hidden.
        {"op=shift bytes=1e9 work_bytes=1e9 --ranks 2 --skeleton", 0.125},
        {"op=broadcast bytes=1e9 team=2 --ranks 4 --skeleton", 0.125},
        {"op=reduce bytes=1e8 --ranks 2 --skeleton", 0.0125},
        {"op=allreduce bytes=1e8 --ranks 2 --skeleton", 0.0125},
        {"op=gather bytes=2e9 --ranks 2 --skeleton", 0.125},
        {"op=allgather bytes=4e9 --ranks 4 --skeleton", 0.375},
        {"op=alltoall bytes=4e9 --ranks 4 --skeleton", 0.125}}) {
    CAPTURE(arguments);
    CHECK(seconds_of(simulated(std::string("probe ") + arguments)) == Approx(seconds).epsilon(0.002));
  }
}

TEST_CASE("a skeleton of a large product takes as long to shift as its words need") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const nlohmann::json best =
      simulated("spmm rows=2e6 density=1e-5 cols=64 algorithm=col-a c=1 overlap=off --ranks 4 --skeleton");
  const double words = best["measured"]["counts"]["words"];
  CHECK(words > 5e7);
  CHECK(best["measured"]["seconds"]["shift"].get<double>() == Approx(8 * words / 8e9).epsilon(0.01));
}
