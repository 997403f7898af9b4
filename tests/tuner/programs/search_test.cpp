// The search on made-up programs whose every time is known.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include <catune/model/program/space.hpp>
#include <catune/model/random.hpp>
#include <catune/results/tables/ranking.hpp>
#include <catune/tuner/program/cost_model.hpp>
#include <catune/tuner/program/learned_surrogate.hpp>
#include <catune/tuner/search/importance.hpp>
#include <catune/tuner/search/search.hpp>

#include "support/catch.hpp"
#include "tuner/programs/samples.hpp"

namespace catune::test {
namespace {

using model::Index;
using model::Settings;
using model::program::Definition;
using model::program::Space;
using results::Candidate;

/// The random constants of one made-up program.
struct Draw {
  std::uint64_t seed;

  double uniform(int which, double low, double high) const {
    return std::lerp(low, high, model::unit_real(model::mix(seed, which)));
  }
  double normal(int which) const {
    return std::sqrt(-2 * std::log(uniform(2 * which + 100, 1, 0))) *
           std::cos(uniform(2 * which + 101, 0, 2 * std::numbers::pi));
  }
  /// Up to this many times more or less than 1.
  double factor(int which, double most) const { return std::pow(most, uniform(which, -1, 1)); }
};

struct Family {
  std::string name;
  std::string sections;
  Index ranks;
  /// 0 for a crash.
  double (*seconds)(const Settings& config, const Draw& draw);
};

/// Its formulas know nothing of the cache, nor that replication contends for links.
double product_seconds(const Settings& config, const Draw& draw) {
  const double c = config.real("c");
  const double panel = config.real("panel");
  const double cache = 1 + 0.04 * std::pow(std::log2(panel / 128 * draw.factor(0, 4)), 2);
  return 2e-6 * draw.factor(1, 10) * 8192 / panel / c * 12 +
         4e-9 * draw.factor(2, 5) * 0x1p26 *
             (2 / std::sqrt(c * 4096) + 3 * std::pow(c, draw.uniform(3, 1, 1.5)) / 4096) +
         1e-10 * draw.factor(4, 3) * 0x1p40 / 4096 * cache;
}

/// Its formulas do not know that faces across x are slow to pack, nor that a grid may suit the nodes.
double stencil_seconds(const Settings& config, const Draw& draw) {
  const double x = 256 / config.real("px");
  const double y = 256 / config.real("py");
  const double z = 256 / config.real("pz");
  const double halo = config.real("halo");
  const double placement = config.real("px") <= std::exp2(std::floor(draw.uniform(0, 1, 5))) ? 1 : 1.6;
  return 2e-6 * draw.factor(1, 30) * 6 / halo +
         4e-9 * draw.factor(2, 5) * placement * 2 * (x * y + x * z + draw.uniform(3, 1, 6) * y * z) +
         1e-9 * draw.factor(4, 3) * (x + halo) * (y + halo) * (z + halo);
}

/// The best may lie anywhere, also at the edge, and two parameters act together.
double tiles_seconds(const Settings& config, const Draw& draw) {
  const double a = std::log2(config.real("a")) / 7 - draw.uniform(0, -0.1, 1.1);
  const double b = std::log2(config.real("b")) / 7 - draw.uniform(1, -0.1, 1.1);
  const double modes = config.is("mode", "x") ? 1 : draw.factor(config.is("mode", "y") ? 2 : 3, 1.4);
  return modes * (1 + draw.uniform(4, 1, 6) * a * a + draw.uniform(5, 1, 6) * b * b +
                  draw.uniform(6, -1.5, 1.5) * a * b);
}

/// Each configuration is off by its own 10%, and large tiles crash.
double rough_seconds(const Settings& config, const Draw& draw) {
  if (config.real("a") * config.real("b") > 512) return 0;
  const int own =
      static_cast<int>(config.integer("a") * 1000 + config.integer("b") * 3) + config.text("mode")[0];
  return tiles_seconds(config, draw) * std::exp(0.1 * draw.normal(own));
}

/// Its formulas know nothing of where a team outgrows a node, nor of where messages change their protocol.
double two_factor_seconds(const Settings& config, const Draw& draw) {
  const double a = config.real("a");
  const double b = config.real("b");
  const auto step = [&](int which, double size) {
    return size > std::exp2(draw.uniform(which, 1, 7)) ? draw.factor(which + 1, 1.6) : 1;
  };
  return (2e-3 * draw.factor(0, 10) * 1024 / (a * b) + 1e-2 * draw.factor(1, 3) * (8 / a + 8 / b) +
          1e-2 * draw.factor(2, 3) * (a + b) / 16 + 1e-2 * draw.factor(3, 3)) *
         step(4, a) * step(6, b) * step(8, std::sqrt(a * b)) *
         std::exp(0.05 * draw.normal(static_cast<int>(a * 2000 + b)));
}

const std::string two_factors =
    R"(parameters: {a: {divisors: ranks, default: 1}, b: {divisors: ranks / a, default: 1}}
command: [p, '{a}{b}']
costs: {S: ranks / (a * b), W: 2^20 * (8 / a + 8 / b + (a + b) / 16), F: 2^34 / ranks})";
const std::string product = R"(parameters:
  c: {powers_of_two: [1, 64], default: 1}
  panel: {powers_of_two: [8, 2048], default: 8}
command: [p, '{c}{panel}']
costs: {S: 8192 / panel / c * 12, W: 2^26 * (2 / sqrt(c * ranks) + 3 * c / ranks), F: 2^40 / ranks})";
const std::string stencil = R"(parameters:
  px: {divisors: ranks, default: 1}
  py: {divisors: ranks / px, default: 1}
  pz: {formula: ranks / px / py}
  halo: {values: [1, 2, 4, 8], default: 1}
command: [p, '{px}{py}{halo}']
costs: {S: 6 / halo, W: 2 * 256^2 * (px + py + pz) / ranks, F: (256 / px + halo) * (256 / py + halo) * (256 / pz + halo)})";
const std::string tiles =
    R"(parameters: {a: {powers_of_two: [1, 128]}, b: {powers_of_two: [1, 128]}, mode: [x, y, z]}
command: [p, '{a}{b}{mode}'])";

const std::vector<Family> families{
    {"product, with formulas", product, 4096, product_seconds},
    {"product, without", without_costs(product), 4096, product_seconds},
    {"stencil, with formulas", stencil, 256, stencil_seconds},
    {"stencil, without", without_costs(stencil), 256, stencil_seconds},
    {"two factors with steps, with formulas", two_factors, 1024, two_factor_seconds},
    {"two factors with steps, with formulas that lack a term", replaced(two_factors, " + (a + b) / 16", ""),
     1024, two_factor_seconds},
    {"two factors with steps, without", without_costs(two_factors), 1024, two_factor_seconds},
    {"tiles", tiles, 1, tiles_seconds},
    {"tiles, rough and crashing", tiles, 1, rough_seconds}};

constexpr Index trials = 10;

/// Means over the programs of a family.
struct Score {
  double within_tenth = 0;
  double regret = 0;
  double trials = 0;

  void add(double weight, double seconds_over_best, Index ran) {
    within_tenth += seconds_over_best <= 1.1 ? weight : 0;
    regret += weight * (seconds_over_best - 1);
    trials += weight * static_cast<double>(ran);
  }
};

/// Of the search, whose runs have 2% of noise, and of as many distinct random draws without noise.
std::pair<Score, Score> play(const Family& family, int first_seed, int programs) {
  const Definition definition =
      model::program::read_definition("name: p\noutput: {total: (.+)}\n" + family.sections, "p.yaml");
  const Space space(definition, {}, family.ranks);
  const model::Machine machine;
  std::pair<Score, Score> scores;
  for (int seed = first_seed; seed < first_seed + programs; ++seed) {
    const Draw draw{model::mix(seed, 0)};
    std::vector<Candidate> candidates;
    std::vector<double> times;
    for (const Settings& config : space.configurations()) {
      candidates.push_back({config});
      if (const double seconds = family.seconds(config, draw); seconds > 0) times.push_back(seconds);
    }
    std::ranges::sort(times);
    double left = 1;
    for (std::size_t i = 0; i < times.size() && i + trials <= candidates.size(); ++i) {
      const double chance = left * trials / static_cast<double>(candidates.size() - i);
      scores.second.add(chance / programs, times[i] / times[0], trials);
      left -= chance;
    }

    int runs = 0;
    const auto run = [&](Candidate& each, double /*hopeless_seconds*/) {
      const double seconds =
          family.seconds(each.config, draw) * std::exp(0.02 * draw.normal(1'000'000 + runs++));
      if (seconds > 0) each.measured = model::Measurement{.seconds = {seconds}, .repetitions = 1};
      if (seconds == 0) each.failure = "crashed";
    };
    const auto surrogate = tuner::program::learned_surrogate(
        definition, machine, {"p", {}, "", family.ranks, family.ranks}, candidates, {});
    search(*surrogate, candidates,
           {.trials = trials, .baseline = false, .first = space.default_configuration(), .lookahead = 20},
           {run, [](const Candidate& /*each*/) { return 0.0; }});
    REQUIRE(results::succeeded(candidates.front()));
    scores.first.add(1.0 / programs, family.seconds(candidates.front().config, draw) / times[0],
                     std::ranges::count_if(candidates, results::was_run));
  }
  return scores;
}

TEST_CASE("the search beats random search on made-up programs, with formulas and without") {
  for (const Family& family : families) {
    const auto [search, random] = play(family, 0, 20);
    INFO(family.name);
    CHECK(search.trials <= trials + 1e-9);
    CHECK(search.regret < 0.7 * random.regret);
  }
}

/// A search of 1,296 configurations whose times span 600x. The best is in a corner, and the default in the
/// opposite one.
struct Corner {
  const Definition definition = model::program::read_definition(
      "name: p\nproblem: {n: 1}\ncommand: [p, '{a}{b}{idle}{mode}']\nparameters: {a: {powers_of_two: [1, "
      "32]}, "
      "b: {powers_of_two: [1, 32]}, idle: {range: [1, 6]}, mode: [u, v, w, x, y, z]}",
      "p.yaml");
  std::vector<Candidate> candidates;
  std::vector<double> times;  ///< over the best, in the order of the runs; infinite for a crash
  tuner::SearchEnd end;

  static double slowdown(const Settings& config) {
    return std::pow(32 / config.real("a"), 1.2) * std::pow(config.real("b"), 0.4) *
           (config.is("mode", "y") ? 1 : 1.3 + 0.2 * (config.text("mode")[0] - 'u'));
  }

  /// Returns the trials.
  std::vector<results::Trial> search_with(Index n, Index most,
                                          const std::vector<results::Trial>& history = {},
                                          bool crashes = false) {
    const results::Case where{"p", {{"n", n}}};
    candidates.clear();
    times.clear();
    for (const Settings& config : Space(definition, where.problem, 1).configurations())
      candidates.push_back({config});
    std::vector<results::Trial> made;
    const auto run = [&](Candidate& each, double /*hopeless_seconds*/) {
      times.push_back(crashes && each.config.real("idle") > 2 ? HUGE_VAL : slowdown(each.config));
      if (std::isinf(times.back())) return each.fail(results::FailureKind::error, "crashed");
      each.measured =
          model::Measurement{.seconds = {static_cast<double>(n) * times.back()}, .repetitions = 1};
      made.push_back({where, each});
    };
    const model::Machine machine;
    const auto surrogate = tuner::program::learned_surrogate(definition, machine, where, candidates, history);
    const Settings worst{{"a", Index{1}}, {"b", Index{32}}, {"idle", Index{6}}, {"mode", "z"}};
    end = search(*surrogate, candidates,
                 {.trials = most, .baseline = false, .confirm = false, .first = worst, .lookahead = 20},
                 {run, [](const Candidate& /*each*/) { return 0.0; }});
    for (Candidate& each : candidates) each.predicted = surrogate->prediction(each);
    return made;
  }

  Index trials_to_best() const { return std::ranges::find(times, 1.0) - times.begin() + 1; }
};

TEST_CASE_METHOD(Corner, "the search reaches a corner from the worst default, stops, and says what matters") {
  search_with(1, 200);
  CHECK(trials_to_best() <= 15);
  CHECK(end.converged);
  CHECK(times.size() < 60);
  const std::vector<tuner::Importance> found = tuner::importances(candidates);
  REQUIRE(found.size() == 4);
  CHECK((found.front().key == "a" && found.front().share > 0.7));
  CHECK((found.back().key == "idle" && found.back().share < 0.02));
}

TEST_CASE_METHOD(Corner, "the search learns which parameter crashes the program") {
  search_with(1, 30, {}, true);
  CHECK(trials_to_best() <= 30);
  // Two in three configurations crash.
  CHECK(3 * std::ranges::count(times, HUGE_VAL) < std::ssize(times));
}

TEST_CASE_METHOD(Corner, "the trials of another size at least halve those that are needed") {
  const std::vector<results::Trial> smaller = search_with(1000, 20);
  const Index alone = trials_to_best();
  search_with(4000, 20, smaller);
  CHECK(2 * trials_to_best() <= alone);
}

TEST_CASE("print the scores on made-up programs", "[.scores]") {
  for (const int first_seed : {0, 1000}) {
    fmt::print("seeds from {}: within 10%, mean regret and trials; and the first two of random search\n",
               first_seed);
    for (const Family& family : families) {
      const auto [search, random] = play(family, first_seed, 200);
      fmt::print("| {} | {:.0f}% | {:.1f}% | {:.1f} | {:.0f}% | {:.1f}% |\n", family.name,
                 100 * search.within_tenth, 100 * search.regret, search.trials, 100 * random.within_tenth,
                 100 * random.regret);
    }
  }
}

TEST_CASE("coefficients are found however far they are from the profile's, and are never negative") {
  const Definition definition = model::program::read_definition(ring_definition, "ring.yaml");
  const double word_seconds = GENERATE(1e-5, -2e-8);
  std::vector<results::Trial> runs;
  for (const Index n : {500, 2000}) {
    for (const Index c : model::divisors(64)) {
      const results::Case where{"ring", {{"n", n}}, "", 64, 64};
      const std::vector<double> terms = Space(definition, where.problem, 64).terms({{"c", c}});
      const double seconds = 1e-3 * terms[0] + word_seconds * terms[1] + 1e-6 * terms[2];
      runs.push_back({where, {.config = {{"c", c}}, .measured = model::Measurement{.seconds = {seconds}}}});
    }
  }
  const tuner::program::CostModel fitted(definition, {}, runs[0].where, runs, {});
  const std::vector<tuner::Coefficient> found = fitted.formulas().coefficients;
  CHECK(found[0].seconds == Approx(1e-3).epsilon(0.1));
  CHECK(found[2].seconds == Approx(1e-6).epsilon(0.1));
  CHECK(found[1].seconds > 0);
  CHECK(found[1].seconds == Approx(std::max(word_seconds, 0.0)).margin(1e-6));

  const model::Prediction beyond =
      fitted.predict({"ring", {{"n", Index{8000}}}, "", 256, 256}, {{"c", Index{1}}});
  const double truth = 1e-3 * 256 + word_seconds * 125 + 0.25;
  CHECK(beyond.extrapolated);
  CHECK(beyond.seconds.total == Approx(truth).epsilon(0.1));
  CHECK((beyond.interval.low < truth && truth < beyond.interval.high));

  // Here arithmetic swamps the rest, and a map must still follow the formulas.
  const auto mapped = [&](Index c) {
    return fitted.predict({"ring", {{"n", Index{100'000}}}, "", 8, 8}, {{"c", c}}, true).seconds.total;
  };
  if (word_seconds > 0) CHECK(mapped(1) < std::min({mapped(2), mapped(4), mapped(8)}));
}

}  // namespace
}  // namespace catune::test
