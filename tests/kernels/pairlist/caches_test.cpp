// Predicted misses against a simulated cache, and caches from the times of a probe.
#include <algorithm>
#include <cmath>
#include "support/catch.hpp"
#include "support/inputs.hpp"

#include <catune/model/algorithms/pairlist/schedule.hpp>
#include <catune/model/pricing/price.hpp>
#include <catune/tuner/calibrate/cache_fit.hpp>

namespace catune::model {

namespace {

/// Of the second of two passes over the addresses.
double simulated_misses(const Cache& cache, const std::vector<Index>& addresses) {
  const Index sets = static_cast<Index>(cache.bytes) / cache.line_bytes / cache.ways;
  std::vector<std::vector<Index>> held(sets, std::vector<Index>(cache.ways, -1));
  double misses = 0;
  for (const int pass : {0, 1}) {
    for (const Index address : addresses) {
      const Index line = address / cache.line_bytes;
      std::vector<Index>& set = held[line % sets];
      const auto found = std::find(set.begin(), set.end() - 1, line);
      misses += *found != line ? pass : 0;
      *found = line;
      std::rotate(set.begin(), found, found + 1);
    }
  }
  return misses;
}

}  // namespace

TEST_CASE("the locality model predicts the misses of a mesh's loop") {
  using namespace pairlist;
  const std::string data = GENERATE("none", "hilbert", "rcm");
  const Cache cache = GENERATE(Cache{"L1", 8192, 64, 4}, Cache{"TLB", 65536, 4096, 16});
  const catune::test::Stated stated("pairlist", "workload=scatter n=8000 shuffle=on");
  const Problem problem = read_problem(stated.settings, stated.inputs);
  const Orders orders(Settings{{"data_order", data}, {"work_order", "lexicographic"}});
  const Misses predicted = LocalityModel(problem, nullptr, stated.inputs).misses(orders, 0, cache);

  Mesh mesh = read_mesh(problem, stated.inputs);
  order::renumber(mesh.edges, order::inverse(data_order(
                                  orders.data, order::items_of(points_of(mesh.points), mesh.edges))));
  std::ranges::sort(mesh.edges);
  std::vector<Index> addresses;
  for (Index edge = 1 << 20; const Pair& ends : mesh.edges) {
    addresses.push_back(edge++ * edge_bytes);
    for (const Item end : ends)
      addresses.insert(addresses.end(), {end * node_bytes, (end + 1) * node_bytes - 1});
  }
  CAPTURE(data, cache.name);
  CHECK(predicted.irregular + predicted.streamed == Approx(simulated_misses(cache, addresses)).epsilon(0.15));
}

TEST_CASE("pairlist prices each step by the profile's rate for it") {
  const catune::test::Stated stated("pairlist", "n=2000 density=1 cutoff=1.5");
  const auto seconds = [&](const std::string& data_order, double rate_of_rcm) {
    const Grid grid(rates::pairlist_steps.axes);
    RateTable table{grid};
    for (Index cell = 0; cell < grid.size(); ++cell) {
      const bool is_rcm = grid.point(cell)[0] == static_cast<double>(rates::PairStep::rcm);
      table.flops_per_second.push_back(is_rcm ? rate_of_rcm : 1e10);
    }
    const Settings config{{"data_order", data_order}, {"work_order", "none"}};
    return price(*stated.workload->schedule(1, config, Detail::summary), Detail::summary,
                 {.rates = {{"pairlist_steps", table}}})
        .seconds.total;
  };
  CHECK(seconds("rcm", 1e8) > 10 * seconds("rcm", 1e10));
  CHECK(seconds("sloan", 1e8) == seconds("sloan", 1e10));
}

TEST_CASE("arrays cost more beyond the profile's last cache, whatever its TLB covers") {
  const auto [kernel, keys] =
      GENERATE(table<std::string, std::string>({{"pairlist", "workload=scatter n=1e5"},
                                                {"treepm", "n=262144"},
                                                {"concord", "samples=50 features=2000"}}));
  const catune::test::Stated stated(kernel, keys);
  const auto schedule = stated.workload->schedule(1, stated.configurations(1).at(0), Detail::summary);
  const auto seconds = [&](double cache_bytes, double distant_rate) {
    const Machine machine{.distant_bytes_per_second = distant_rate,
                          .caches = {{"L3", cache_bytes}, {"TLB", 1e12, 4096}}};
    return price(*schedule, Detail::summary, machine).seconds.total;
  };
  CAPTURE(kernel);
  CHECK(seconds(1e9, 1e8) == seconds(1e9, 1e9));
  CHECK(seconds(1e6, 1e8) > seconds(8e6, 1e8));
  CHECK(seconds(8e6, 1e8) > seconds(1e9, 1e8));
}

TEST_CASE("caches are found from the times that they cause") {
  const std::vector<Cache> truth{{"L1", 0x1p15, 64, 8, 0.5e-9},
                                 {"L2", 0x1p19, 64, 16, 3e-9},
                                 {"L3", 0x1p24, 64, 16, 20e-9},
                                 {"TLB", 0x1p22, 4096, 0, 5e-9}};
  RateTable table;
  Axis counts{"items", {}};
  for (int bits = 8; bits <= 22; ++bits) {
    counts.points.push_back(std::exp2(bits));
    double seconds = 4e-9;
    for (const Cache& cache : truth) {
      seconds +=
          cache.miss_seconds * std::max(1 - cache.bytes / (std::exp2(bits) * cache_probe_item_bytes), 0.0);
      // With huge pages, and then with usual ones.
      if (cache.name == "L3" || cache.name == "TLB")
        table.flops_per_second.push_back(cache_probe_flops / seconds);
    }
  }
  table.grid = Grid({counts, {"pages", {1, 2}}});
  const std::vector<Cache> found = catune::tuner::fit_caches(table);
  for (std::size_t level = 0; level < truth.size(); ++level) {
    CAPTURE(level);
    CHECK(found[level].bytes == truth[level].bytes);
    CHECK(found[level].miss_seconds == Approx(truth[level].miss_seconds).epsilon(0.05));
  }
}

}  // namespace catune::model

TEST_CASE("scatter takes between its calibrated times in the best and the worst order") {
  catune::model::Machine machine;
  machine.rates["scattered_edges"] = {catune::model::Grid({{"nodes", {1e5}}, {"order", {1, 2}, true}}),
                                      {6e9, 6e8}};
  const auto nanoseconds_an_edge = [&](const std::string& orders) {
    const catune::test::Stated stated("pairlist", "workload=scatter n=100000 shuffle=on " + orders);
    const catune::model::Result details =
        stated.workload->schedule(1, stated.configurations(1).at(0), catune::model::Detail::blocks)
            ->details(machine);
    return 1e9 * details.at("step_seconds") / details.at("pairs");
  };
  // Clearing the nodes adds 0.8 ns an edge.
  CHECK(nanoseconds_an_edge("data_order=none work_order=none") == Approx(10.8).epsilon(0.05));
  CHECK(nanoseconds_an_edge("data_order=hilbert work_order=lexicographic") == Approx(2.5).margin(0.7));
}
