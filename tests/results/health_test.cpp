#include <catune/results/health_text.hpp>

#include "support/catch.hpp"
#include "support/fabrics.hpp"

namespace catune::test {
namespace {

using results::HostNames;

std::string joined(const std::vector<results::HealthLine>& lines) {
  std::string text;
  for (const auto& [subject, words] : lines) text += fmt::format("{}|{}\n", subject, words);
  return text;
}

std::string network_text(const model::Machine& machine) {
  return joined(network_lines(machine, results::health_of(machine)));
}

results::HealthChanges changes_between(const model::Machine& earlier, const model::Machine& now) {
  const std::optional<results::HealthChanges> changes = results::changes_since(earlier, now);
  REQUIRE(changes);
  return changes.value_or(results::HealthChanges{});
}

TEST_CASE("health names the switches, and the slow hosts, links, uplinks and cores") {
  model::Machine machine = two_racks();
  CHECK(results::health_of(machine).groups == std::vector<HostNames>{{"h1", "h3", "h5"}, {"h2", "h4", "h6"}});
  CHECK_THAT(network_text(machine), says("slow hosts|none") &&
                                        says("2 switches|3 hosts: h1 h3 h5\n|3 hosts: h2 h4 h6") &&
                                        says("3.0% in the median and 8.0%"));

  slow_down_link(machine, 4);
  machine.fabric.sites[0].slow_cores = {1};
  machine.fabric.sites[1].slow_cores = {0, 1};
  machine.fabric.sites[0].core_slowdown = machine.fabric.sites[1].core_slowdown = 2.5;
  machine.fabric.odd_uplinks = {{1, 0, 72e6}, {1, 3, 9e6}};
  machine.fabric.undetermined = {"what the spine carries"};
  machine.fabric.congestion = {{65536, 1e8, 1}};
  machine.shared_cores = 2;
  CHECK(results::health_of(machine).slow_hosts == HostNames{"h2", "h5"});
  CHECK_THAT(network_text(machine),
             says("slow links|h5: 6 MB/s in place of 24 MB/s") &&
                 says("slow uplinks|h2 h4 h6: 9 MB/s in place of 36 MB/s\nslow cores") &&
                 says("h1: core 1, up to 2.5x") && says("undetermined|what the spine carries") &&
                 says("beyond 100 MB/s") && says("2 ranks can compute"));
}

TEST_CASE("the network of 256 hosts takes a few lines") {
  model::Machine tree =
      shuffled_hosts({{model::Wiring::switched, 16, 1e-6, 5e9}, {model::Wiring::switched, 16, 1e-6, 5e9, 4}});
  // No error is stated unless probes were held out.
  CHECK(network_lines(tree, results::health_of(tree)).size() == 10);
  tree.fabric.error_90 = 0.1;
  CHECK(network_lines(tree, results::health_of(tree)).size() == 11);
  CHECK_THAT(network_text(tree), says("16 switches|16 hosts: node-[0,") && says("and 8 more"));
  CHECK_THAT(network_text(shuffled_hosts(
                 {{model::Wiring::ring, 16, 1e-6, 2e9}, {model::Wiring::ring, 16, 1e-6, 2e9}})),
             says("one group|256 hosts: node-[0-255]\n"));
  CHECK(results::host_list({"n10", "n09", "n08", "n12", "gpu", "gpu1", "a1", "a2", "a3", "a9", "a10", "7",
                            "b1.x"}) == "7 a[1-3,9-10] b1.x gpu gpu1 n[08-10,12]");
}

TEST_CASE("ranges of size and team that have one algorithm are merged") {
  using model::Algorithm;
  model::Machine machine;
  model::TimeTable& table = machine.between_nodes.adjacent[static_cast<std::size_t>(model::Op::allreduce)];
  table.grid = model::Grid({{"team", {2, 4, 8}}, {"bytes", {8, 1024, 65536}}});
  table.algorithms.assign(9, Algorithm::usual);
  table.algorithms[1] = Algorithm::recursive_doubling;
  table.algorithms[8] = Algorithm::ring;
  CHECK(
      joined(collective_lines(results::health_of(machine))) ==
      "allreduce|teams below 8: recursive-doubling\n|teams from 8: recursive-doubling, ring from 64.0 KiB\n");
}

TEST_CASE("only clear changes of the same place are reported") {
  model::Machine earlier = two_racks();
  earlier.between_nodes.pingpong.pieces = {{0, 1e-4, 4e-8}};
  earlier.rates["a"] = {.flops_per_second = {1e9}, .error = 0.02};
  earlier.rates["noisy"] = {.flops_per_second = {1e9}, .error = 0.3};
  slow_down_link(earlier, 0);
  model::Machine now = earlier;
  now.between_nodes.latency_seconds *= 1.1;
  now.rates["noisy"].flops_per_second = {0.5e9};
  std::ranges::reverse(now.fabric.sites);
  CHECK(changes_between(earlier, now).empty());

  now.fabric = two_racks().fabric;
  slow_down_link(now, 4);
  now.between_nodes.bytes_per_second /= 2;
  now.rates["a"].flops_per_second = {2e9};
  CHECK(joined(change_lines(changes_between(earlier, now))) ==
        "became slow|h5\nrecovered|h1\nbandwidth between nodes|1 GB/s, was 2 GB/s (-50%)\na|2 GFlop/s, was 1 "
        "GFlop/s (+100%)\n");

  // A host that only one of them had has neither recovered nor moved.
  now = earlier;
  now.fabric.sites[0] = {"h7", 0};
  CHECK(changes_between(earlier, now).empty());
  CHECK(changes_between(earlier, now).common_hosts == 5);
  std::swap(now.fabric.sites[1].place, now.fabric.sites[2].place);
  CHECK(changes_between(earlier, now).regrouped);

  now.threads = 2;
  CHECK(!results::changes_since(earlier, now));
  now = earlier;
  now.target_id = "5678";
  CHECK(!results::changes_since(earlier, now));
}

}  // namespace
}  // namespace catune::test
