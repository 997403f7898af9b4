#include <fmt/format.h>

#include <algorithm>

#include <catune/results/tables/ranking.hpp>
#include <catune/tuner/analysis/regimes.hpp>
#include <catune/tuner/search/choice.hpp>
#include <catune/tuner/search/sweep.hpp>
#include <catune/tuner/trials.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/ranks.hpp"

using namespace catune;
using model::Index;

namespace {

tuner::Problem problem_of(const std::string& kernel, const std::string& keys) {
  return tuner::parse_problem(kernel, test::words_of(keys));
}

tuner::Forecast forecast_of(const tuner::Problem& problem, Index ranks, const tuner::Predictor& predictor) {
  return forecast(problem.kernel, *problem.workload, problem.narrowing, ranks, predictor);
}

Index runs(const tuner::Forecast& forecast) {
  return std::count_if(forecast.candidates.begin(), forecast.candidates.end(), results::was_run);
}

}  // namespace

TEST_CASE("the textbook's words give the winners of Figure 5.4") {
  const auto [g, ranks, f, algorithm, c] =
      GENERATE(table<double, Index, double, std::string, Index>({{1, 1024, 0.01, "col-a", 1},
                                                                 {1, 1024, 0.1, "col-abc", 4},
                                                                 {1, 1024, 0.5, "summa", 4},
                                                                 {1, 65536, 0.01, "col-abc", 8},
                                                                 {11.67, 4096, 0.01, "col-a", 1},
                                                                 {11.67, 4096, 0.25, "summa", 4},
                                                                 {0.38, 16384, 0.05, "col-abc", 8}}));
  const std::string keys = fmt::format(
      "rows={0:.0f} cols={0:.0f} inner=100000 density={1} algorithm=col-a,col-abc,summa", g * 1e5, f);
  const tuner::Predictor predictor{.textbook = true, .cost = tuner::Cost::words, .checks_memory = false};
  const model::Settings best =
      forecast_of(problem_of("spmm", keys), ranks, predictor).candidates.front().config;
  CHECK(best.text("algorithm") == algorithm);
  CHECK(best.integer("c") == c);
}

TEST_CASE("what does not fit in memory is ruled out, with the reason") {
  // A rank needs 16 n c / p words: 125 kB for each copy.
  const tuner::Problem problem = problem_of("nbody", "n=250000 algorithm=ring overlap=off");
  const tuner::Forecast some = forecast_of(problem, 256, {{.ranks_per_node = 1, .node_memory_bytes = 6e5}});
  CHECK(some.candidates.size() == 3);
  REQUIRE(some.ruled_out.size() == 2);
  CHECK_THAT(some.ruled_out.front().failure, says("of memory a rank, and generic has 586 KiB"));
  CHECK_THROWS_WITH(forecast_of(problem, 256, {{.ranks_per_node = 1, .node_memory_bytes = 1e5}}),
                    says("nothing fits on 256 ranks: even algorithm=ring c=1 needs"));
}

TEST_CASE("a map from shortlists is as good as pricing everything") {
  const model::Kernel& kernel = model::find_kernel("spmm");
  const tuner::RegimeAxis x = tuner::parse_axis(kernel, "density=1e-5:1e-1", 28);
  const tuner::RegimeAxis y = tuner::parse_axis(kernel, "cols=16:65536", 28);
  const std::vector<tuner::Regime> regimes =
      simplest_regimes(find_standings(kernel, {{{"rows", 65536}}}, x, y, 1024, {}).points);
  REQUIRE(regimes.size() == 28 * 28);
  for (std::size_t cell = 5; cell < regimes.size(); cell += 13) {
    const tuner::Problem problem = problem_of(
        "spmm", fmt::format("rows=65536 density={} cols={}", x.values[cell % 28], y.values[cell / 28]));
    double least = 1e300;
    for (const model::Settings& config :
         problem.workload->configurations(1024, {}, model::Search::everything)) {
      const model::Prediction predicted =
          tuner::Predictor{}.predict(*problem.workload, 1024, config, model::Detail::summary);
      if (tuner::Predictor{}.fits(predicted, 1024)) least = std::min(least, predicted.seconds.total);
    }
    CHECK(regimes[cell].cost == Approx(least).epsilon(0.01));
  }
}

TEST_CASE("a map leaves out the points where a problem is not valid, unless that is all of them") {
  const model::Kernel& kernel = model::find_kernel("nbody");
  const tuner::RegimeAxis x = tuner::parse_axis(kernel, "n=1000:1e6", 2);
  const tuner::RegimeAxis y = tuner::parse_axis(kernel, "cutoff=1:6", 2);
  std::vector<bool> drawn;
  for (const tuner::Regime& regime :
       simplest_regimes(find_standings(kernel, {{{"density", 1.0}}}, x, y, 8, {}).points))
    drawn.push_back(regime.fits);
  CHECK(drawn == std::vector<bool>{true, true, false, true});
  CHECK_THROWS_WITH(simplest_regimes(find_standings(kernel, {{{"box", 1.0}}}, x, y, 8, {}).points),
                    says("too long"));
}

TEST_CASE("a search runs as many trials as asked, one with c = 1, and a resumed one runs none again") {
  NEEDS_SIMULATOR();
  const test::Scratch scratch;
  const tuner::Problem problem = problem_of("nbody", "n=512");
  tuner::Launcher launcher({.on = "sim:torus", .skeleton = true});
  tuner::Trials trials(problem, 128, launcher, {}, {});
  results::Database database(scratch / "trials.db", results::Database::Access::write);
  tuner::Progress silent;

  const tuner::Forecast tuned = tune(trials, {.trials = 3}, database, silent).forecast;
  CHECK(runs(tuned) == 3);
  CHECK(tuned.candidates.front().replication > 1);
  const results::Gain gain =
      results::gain_over_c1({trials.where(), tuned.candidates}).value_or(results::Gain{});
  CHECK(gain.factor > 2);
  CHECK(gain.source == model::Source::skeleton);
  REQUIRE(database.all_trials().size() == 3);
  CHECK(database.all_trials().front().runtime.integer("blas_threads") == 1);

  CHECK(runs(tune(trials, {.trials = 3, .resume = true}, database, silent).forecast) == 3);
  CHECK(database.all_trials().size() == 3);
  CHECK(run_best_known(trials, &database).forecast.candidates.front().config ==
        tuned.candidates.front().config);
}

TEST_CASE("a trial that hangs is ended, and the next still runs") {
  NEEDS_SIMULATOR();
  tuner::Launcher launcher({.on = "sim:ethernet", .timeout_seconds = 5});
  const tuner::Problem endless = problem_of("probe", "op=alltoall rounds=1e6 bytes=4096");
  const tuner::Problem quick = problem_of("probe", "op=shift");
  std::vector<model::Outcome> outcomes;
  launcher.run(
      64, {}, {{"probe", endless.settings}, {"probe", quick.settings}},
      [&](std::size_t /*trial*/, const model::Outcome& outcome, const model::WorkerInfo& /*worker_info*/) {
        outcomes.push_back(outcome);
      },
      true);
  REQUIRE(outcomes.size() == 2);
  CHECK(outcomes[0].failure == "timed out after 5 s");
  CHECK(outcomes[1].measured);
}

TEST_CASE("a sweep multiplies lists of problem values, and finds files beside itself") {
  const test::Scratch scratch;
  scratch.write("a.mtx", "");
  const tuner::Sweep sweep = tuner::read_sweep(
      scratch.write("s.yaml",
                    "on: sim:own.xml\nskeleton: true\ntune:\n"
                    "  - kernel: spmm\n"
                    "    keys: {matrix: a.mtx, cols: [8, 16], iterations: [1, 2, 3], c: [1, 2]}\n"
                    "    ranks: [3, '4:16']\n"));
  CHECK(sweep.placement.on == "sim:" + (scratch / "own.xml").string());
  CHECK(sweep.placement.skeleton);
  REQUIRE(sweep.tunings.size() == 6);
  const tuner::SweepTuning& last = sweep.tunings.back();
  CHECK(last.request.problem ==
        model::Settings{{"matrix", (scratch / "a.mtx").string()}, {"cols", 16}, {"iterations", 3}});
  CHECK(last.request.narrowing.to_string() == "c=1,2");
  CHECK(last.ranks == std::vector<Index>{3, 4, 8, 16});
}

TEST_CASE("a slip in a sweep is named with its line") {
  const auto [text, cause] = GENERATE(table<std::string, std::string>({
      {"tune:\n  - kernel: nbody\n    keys: {m: 4}\n    ranks: 4\n", "s.yaml:3: unknown key 'm'"},
      {"tune:\n  - kernel: nbody\n    keys: {n: many}\n    ranks: 4\n", "s.yaml:3: n needs one whole number"},
      {"tune:\n  - kernel: nbody\n    keys: {particles: gone.csv}\n    ranks: 4\n",
       "s.yaml:3: there is no file"},
      {"tune:\n  - kernel: nbody\n    keys: {n: 4}\n", "s.yaml:2: tune has no 'ranks'"},
      {"maps:\n  - {kernel: nbody, x: 'n=9:3', y: 'ranks=2:8', output: m.png}\n",
       "s.yaml:2: the axis n=9:3 is logarithmic"},
      {"on: local\n", "nothing under 'tune' or 'maps'"},
      {"tune: [", "not valid YAML"},
  }));
  const test::Scratch scratch;
  CHECK_THROWS_WITH(tuner::read_sweep(scratch.write("s.yaml", text)), says(cause));
}

TEST_CASE("the shipped experiments are valid") {
  Index files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(CATUNE_SOURCE_DIR "/experiments/thesis")) {
    if (entry.path().extension() != ".yaml") continue;
    CHECK_NOTHROW(tuner::Target(tuner::read_sweep(entry.path()).placement));
    ++files;
  }
  CHECK(files >= 4);
}
