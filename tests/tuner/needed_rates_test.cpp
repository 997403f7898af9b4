// A calibration times only the local kernels that are needed, and as many as it has time for.
#include <catune/tuner/calibrate/needed_rates.hpp>

#include <chrono>

#include <catune/model/pricing/price.hpp>
#include <catune/tuner/calibrate/profiles.hpp>

#include "support/catch.hpp"
#include "support/ranks.hpp"

namespace catune::test {
namespace {

using Names = std::vector<std::string>;

tuner::NeededRates needed_by(const tuner::Problem& problem, model::Index ranks) {
  tuner::NeededRates needed;
  needed.add(*problem.workload, ranks,
             tuner::forecast(problem.kernel, *problem.workload, problem.narrowing, ranks, {}).candidates);
  return needed;
}

/// Each table has a rate of its own, which is not that of a missing one.
model::Machine with_tables(const Names& names) {
  model::Machine machine;
  double rate = 1e8;
  for (const model::LocalKernel& kernel : model::local_kernels()) {
    rate += 1e8;
    if (!names.empty() && std::ranges::count(names, kernel.name) == 0) continue;
    const model::Grid grid(kernel.axes);
    machine.rates[kernel.name] = {grid, std::vector(grid.size(), rate)};
  }
  return machine;
}

Names tables_of(const model::Machine& machine) {
  Names names;
  for (const auto& [name, table] : machine.rates) names.push_back(name);
  return names;
}

TEST_CASE("the needed tables price every block of every configuration as all tables do") {
  std::vector<std::pair<std::string, std::string>> problems{{"spmm", "rows=200 density=0.05 cols=16"},
                                                            {"nbody", "n=300 box=12 cutoff=2.5 potential=lj"},
                                                            {"kbody", "n=200 box=10 cutoff=2"},
                                                            {"kbody", "n=40"}};
  for (const model::Kernel& kernel : model::kernels()) problems.emplace_back(kernel.name, kernel.example);
  for (const auto& [kernel, keys] : problems) {
    const tuner::Problem problem = tuner::parse_problem(kernel, words_of(keys));
    for (const model::Index ranks : {1, 4}) {
      const Names needed = needed_by(problem, ranks).names();
      CAPTURE(kernel, keys, ranks, needed);
      CHECK(needed.size() <= 8);
      const model::Machine some = with_tables(needed), all = with_tables({});
      for (const model::Settings& config :
           problem.workload->configurations(ranks, {}, model::Search::everything)) {
        if (problem.workload->detail_effort(ranks, config) > 1e6) continue;
        const auto schedule = problem.workload->schedule(ranks, config, model::Detail::blocks);
        CHECK(price(*schedule, model::Detail::blocks, some).seconds.compute ==
              Approx(price(*schedule, model::Detail::blocks, all).seconds.compute).epsilon(1e-12));
      }
    }
  }
  CHECK(needed_by(tuner::parse_problem("gram", words_of("samples=8 features=32")), 4).names() ==
        Names{"dense_product"});
  CHECK(needed_by(tuner::parse_problem("pairlist", words_of(model::find_kernel("pairlist").example)), 1)
            .names() == Names{model::cache_probe, "pairlist_steps"});
}

TEST_CASE("timing stops on time, on all ranks, and leaves only whole tables") {
  tuner::Launcher launcher({});
  const auto start = std::chrono::steady_clock::now();
  const model::Machine machine = launcher.time_local_kernels(2, 1000, {}, 0.3);
  CHECK(std::chrono::steady_clock::now() - start < std::chrono::seconds(30));
  REQUIRE(machine.notes.size() == 1);
  for (const model::LocalKernel& kernel : model::local_kernels()) {
    if (kernel.is_on_device() && !machine.device) continue;
    const bool is_noted = (machine.notes[0] + ' ').find(' ' + kernel.name + ' ') != std::string::npos;
    CHECK(machine.rates.contains(kernel.name) != is_noted);
  }
  for (const auto& [name, table] : machine.rates) CHECK(std::ranges::min(table.flops_per_second) > 0);
  CHECK(launcher.time_local_kernels(1, 1, {}, 1e-9).flops_per_second == model::Machine{}.flops_per_second);
}

TEST_CASE("a profile is completed once, and stored") {
  const Scratch scratch;
  results::Database database(scratch / "c.db", results::Database::Access::write);
  tuner::Launcher launcher({});
  tuner::Progress silent;
  model::Machine first = launcher.time_local_kernels(1, 1, {"pairs_within"});
  REQUIRE(tables_of(first) == Names{"pairs_within"});
  const tuner::NeededRates needed =
      needed_by(tuner::parse_problem("gram", words_of("samples=8 features=32")), 1);
  const auto completed = [&] {
    return with_needed_rates(first, needed, launcher, tuner::Pace::quick, database, silent);
  };
  // The profile is not a calibration of this target.
  CHECK(tables_of(completed()) == Names{"pairs_within"});

  first.target_id = launcher.target().id();
  const model::Machine whole = completed();
  CHECK(tables_of(whole) == Names{"dense_product", "pairs_within"});
  CHECK(whole.rates.at("pairs_within").flops_per_second == first.rates.at("pairs_within").flops_per_second);
  CHECK_THAT(whole.notes.at(0), says("sparse_product") && !says("dense_product"));
  // The incomplete one may be a file, which is found first every time.
  CHECK(completed().rates.at("dense_product").flops_per_second ==
        whole.rates.at("dense_product").flops_per_second);
}

}  // namespace
}  // namespace catune::test
