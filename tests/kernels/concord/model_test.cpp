// The plans and the closed forms of Koanantakool (2017), chapter 7.
#include <fmt/format.h>

#include <catune/model/algorithms/concord/schedule.hpp>
#include <catune/model/pricing/price.hpp>
#include <catune/results/crossover.hpp>

#include "support/prover.hpp"

using namespace catune;
using namespace model;
using test::Stated;

namespace {

const std::string table_7_1 =
    "samples=100 features=40000 expect_iterations=28 expect_attempts=2.5357142857 expect_nonzeros=4";

Settings config(const std::string& algorithm, Index c_omega, Index c_x) {
  return {{"algorithm", algorithm}, {"c_omega", c_omega}, {"c_x", c_x}};
}

Machine with_rates(double dense, double sparse) {
  Machine machine{.memory_bytes_per_second = 1e30};
  const Grid one({{"a", {1}}, {"b", {1}}, {"c", {1}}});
  machine.rates = {{"dense_product", {one, {dense}}}, {"sparse_product", {one, {sparse}}}};
  return machine;
}

}  // namespace

TEST_CASE("each product of concord meets every tile once") {
  const Index ranks = GENERATE(range(1, 19), 24);
  const Stated stated("concord", "samples=5 features=29" + test::every_factor("c_omega", ranks) +
                                     test::every_factor("c_x", ranks));
  test::prove_all(stated, ranks, [&](const Settings& chosen, const std::vector<test::Done>& work) {
    std::map<int, std::multiset<std::vector<Index>>> tiles;
    for (const test::Done& done : work) {
      for (const int task : {concord::multiply_gram, concord::multiply_data, concord::multiply_covariance,
                             concord::multiply_scores, concord::sweep_tile, concord::recheck_tile}) {
        if (done.task == task) tiles[task].insert(done.blocks);
      }
    }
    const Index all = ranks / chosen.integer("c_omega") * ranks / chosen.integer("c_x");
    return tiles.size() >= 2 && std::ranges::all_of(tiles, [&](const auto& of_task) {
             return std::ssize(of_task.second) == all &&
                    std::ssize(std::set(of_task.second.begin(), of_task.second.end())) == all;
           });
  });
}

TEST_CASE("the closed forms are those of Koanantakool (2017)") {
  const Stated stated("concord", table_7_1);
  constexpr double n = 100, rho = 40000, d = 4, s = 28, st = 71, p = 512, c_omega = 16, c_x = 8, depth = 6;
  const auto counts = [&](const std::string& algorithm) {
    return price(stated.workload->textbook(512, config(algorithm, 16, 8)), 512, {}).counts;
  };
  const double transposed = s * rho * rho / p * 2 * depth;
  CHECK(counts("cov").flops == Approx((2 * n * rho * rho + 2 * d * rho * rho * (st + 1)) / p));
  CHECK(counts("obs").flops == Approx((2 * n * rho * rho * s + 2 * d * n * rho * (st + 1)) / p));
  CHECK(counts("cov").messages == Approx(p / (c_x * c_x) + st * p / (c_x * c_omega) + s * depth));
  CHECK(counts("cov").words == Approx(n * rho / c_x + st * d * rho / c_x + transposed));
  CHECK(counts("obs").messages == Approx((s + st) * p / (c_x * c_omega) + s * depth));
  CHECK(counts("obs").words == Approx((s + st) * n * rho / c_omega + transposed));
  CHECK(counts("cov").memory_bytes == Approx(8 * (c_omega * d * rho + 3 * c_x * rho * rho) / p));
  CHECK(counts("obs").memory_bytes ==
        Approx(8 * (2 * c_x * n * rho + c_omega * (d * rho + n * rho + 2 * rho * rho)) / p));
  CHECK(100 * concord::cov_density_limit(n, rho, st / s) == Approx(0.0988).margin(1e-4));

  // The plan halves the flops of S.
  const auto planned = [&](const std::string& algorithm) {
    return price(*stated.workload->schedule(512, config(algorithm, 16, 8), Detail::summary), Detail::summary,
                 {})
        .counts.flops;
  };
  CHECK(planned("obs") == Approx(counts("obs").flops));
  CHECK(planned("cov") == Approx(counts("cov").flops - n * rho * rho / p));
}

TEST_CASE("with Edison's two flop rates obs wins where the flop count says cov") {
  const Stated stated("concord", table_7_1);
  const auto seconds = [&](const std::string& algorithm, const Machine& machine) {
    return price(stated.workload->textbook(1, config(algorithm, 1, 1)), 1, machine).seconds.total;
  };
  CHECK(seconds("cov", with_rates(15e9, 15e9)) < seconds("obs", with_rates(15e9, 15e9)));
  CHECK(seconds("cov", with_rates(15e9, 0.7e9)) > seconds("obs", with_rates(15e9, 0.7e9)));
}

TEST_CASE("hybrid switches only for a sparse estimate with iterations to go") {
  const Stated stated("concord", "samples=1000 features=5000");
  const concord::Problem problem = concord::read_problem(stated.settings, stated.inputs);
  const concord::Layout layout(problem, 1, config("hybrid", 1, 1));
  const Machine machine = with_rates(40e9, 4e9);
  CHECK(switch_pays(layout, machine, 20, 2, 30));
  CHECK_FALSE(switch_pays(layout, machine, 20, 2, 100));
  CHECK_FALSE(switch_pays(layout, machine, 1, 2, 30));
}

TEST_CASE("overlap hides concord's shifts, and is searched only where there are some") {
  const auto listed = [](const std::string& keys) {
    return Stated("concord", table_7_1 + " algorithm=obs " + keys).configurations(16);
  };
  Settings hidden = config("obs", 2, 1);
  hidden.set("overlap", "on");
  CHECK(listed("c_omega=2 c_x=1") == std::vector{config("obs", 2, 1), hidden});
  CHECK(listed("c_omega=2 c_x=1 overlap=on") == std::vector{hidden});
  CHECK(listed("c_omega=2 c_x=1 overlap=off") == std::vector{config("obs", 2, 1)});
  CHECK(listed("c_omega=4 c_x=4") == std::vector{config("obs", 4, 4)});

  const Stated stated("concord", table_7_1);
  const auto priced = [&](const Settings& chosen) {
    return price(*stated.workload->schedule(16, chosen, Detail::blocks), Detail::blocks,
                 {.ranks_per_node = 1});
  };
  const Prediction plain = priced(config("obs", 2, 1));
  CHECK(priced(hidden).counts.words == plain.counts.words);
  CHECK(priced(hidden).seconds.total < plain.seconds.total);
}

TEST_CASE("the memory of blocked grows as the features do, and not as their square") {
  const auto bytes = [](const std::string& algorithm, Index features) {
    const Stated stated("concord", fmt::format("samples=100 features={}", features));
    return price(*stated.workload->schedule(1, config(algorithm, 1, 1), Detail::blocks), Detail::blocks, {})
        .counts.memory_bytes;
  };
  CHECK(bytes("blocked", 400000) < 10.01 * bytes("blocked", 40000));
  CHECK(bytes("obs", 400000) > 90 * bytes("obs", 40000));
}

TEST_CASE("a crossover is read between the points") {
  const results::Timings flat{{10, 4}, {100, 4}, {1000, 4}}, rising{{10, 0.2}, {100, 2}, {1000, 20}};
  CHECK(results::overtakes_at(flat, rising).value_or(0) == Approx(200));
  CHECK_FALSE(results::overtakes_at(rising, flat));
  CHECK_FALSE(results::overtakes_at(flat, {{10, 5}, {100, 50}}));
}
