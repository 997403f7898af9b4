// Ranks a node and threads in one search, the objective, and a limit on memory.
#include <algorithm>

#include "support/shell.hpp"

namespace catune::test {
namespace {

using nlohmann::json;

/// Fastest with 4 ranks of 2 threads on each node, and the largest block. Each node adds a second.
struct Hybrid : Shell {
  Hybrid() {
    write("hybrid.sh", R"sh(echo "$@" >> "$(dirname "$0")/runs"
awk -v p="$1" -v node="$2" -v t="$3" -v block="$4" 'BEGIN {
  work = 800 / (p * t) * (1 + 0.2 * (log(t / 2) / log(2)) ^ 2) * (1 + 8 / block)
  print "work", work; print "time", work + p / node }'
)sh");
    write("hybrid.yaml", R"(name: hybrid
parameters: {block: {powers_of_two: [8, 64], default: 8}}
command: [sh, '{here}/hybrid.sh', '{ranks}', '{ranks_per_node}', '{threads}', '{block}']
runs_on: big
output: {total: 'time (\S+)', regions: {main.work: 'work (\S+)'}}
costs: {memory_bytes: block * 2^20}
)");
  }
};

TEST_CASE_METHOD(Hybrid, "the layouts of some nodes share one search, and a table compares them") {
  const json tuned = answer("tune hybrid.yaml --nodes 2 --node-cores 8 --trials 14");
  CHECK(tuned["cases"].size() == 9);
  const json& best = tuned["best_splits"][0];
  CHECK(best["ranks_per_node"] == 4);
  CHECK(best["threads"] == 2);
  CHECK(best["config"]["block"] == 64);
  CHECK(std::ranges::count(read_file(*this / "runs"), '\n') <= 16);
  const json& won = tuned["cases"][best["case"].get<std::size_t>()];
  CHECK(won["importance"].size() == 3);
  CHECK(won["best"]["measured"]["regions"]["main.work"] == Approx(56.25));
  CHECK_THAT(output("table"), says("nodes  layout") && says("2    best      8       4        2"));
  CHECK(answer("predict hybrid --nodes 2")["best_splits"][0]["ranks"] == 8);

  const std::string runs = read_file(*this / "runs");
  output("tune hybrid.yaml --nodes 2 --node-cores 8 --trials 14 --resume");
  CHECK(read_file(*this / "runs") == runs);
}

TEST_CASE_METHOD(Hybrid, "time and node-hours choose different counts of nodes") {
  const std::string tune = "tune hybrid.yaml block=64 --nodes 1,8,64 --node-cores 8 --threads 2";
  CHECK(answer(tune)["objective"]["nodes"] == 8);
  const json cheapest = answer(tune + " --objective node-hours")["objective"];
  CHECK(cheapest["nodes"] == 1);
  CHECK(cheapest["node_hours"] == Approx(113.5 / 3600));
  CHECK_THAT(output(tune + " --objective node-hours"), says("least node-hours: 1 node"));
}

TEST_CASE_METHOD(Hybrid, "a limit on memory counts all ranks of a node") {
  const json best =
      answer("tune hybrid.yaml --nodes 1 --node-cores 8 --node-memory 128MiB --trials 30")["best_splits"][0];
  CHECK(best["config"]["block"].get<int>() * best["ranks_per_node"].get<int>() == 128);
  CHECK_THAT(read_file(*this / "runs"), !says("4 4 2 64") && !says("8 8 1 32"));
  output("tune hybrid.yaml --ranks 4 --threads 2");
  CHECK_THAT(output("table"), says("block=64"));
  CHECK_THAT(output("table --node-memory 40M"), !says("block=64"));
  output("table -o best.yaml");
  output("table -o best.yaml --node-memory 40M");
  CHECK(answer("best best.yaml hybrid --ranks 4 --threads 2")["config"]["block"] == 8);
  check_refusal(catune("tune hybrid.yaml --ranks 4 --node-memory 1K"), "nothing fits");
}

TEST_CASE_METHOD(Hybrid, "bad counts of nodes are refused before any run") {
  check_refusal(catune("tune hybrid.yaml --nodes 2"), "give its --node-cores");
  check_refusal(catune("tune hybrid.yaml --nodes 2 --ranks 4"), "not both");
  check_refusal(catune("tune hybrid.yaml --nodes 2 --node-cores 2 --threads 4"),
                "more than a node's 2 cores");
  check_refusal(catune("tune hybrid.yaml --ranks 4 --node-memory lots"), "--node-memory takes a size");
  check_refusal(catune("tune nbody n=64 --nodes 2"), "--on local is one node");
  CHECK_FALSE(std::filesystem::exists(*this / "runs"));
}

TEST_CASE_METHOD(Shell, "a kernel's layouts are predicted and tuned for some nodes") {
  const json predicted = answer("predict nbody n=4096 --nodes 2 --node-cores 4 --machine generic");
  CHECK(predicted["cases"].size() == 6);
  CHECK(predicted["best_splits"][0]["nodes"] == 2);
  const json tuned =
      answer("tune nbody n=64 --nodes 1 --machine generic --repetitions 1 --threads 1 --ranks-per-node 1");
  CHECK(tuned["best_splits"][0]["source"] == "measured");
}

}  // namespace
}  // namespace catune::test
