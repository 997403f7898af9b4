// Times the choice of a program's next trial among 10,000 configurations.
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include <catune/model/program/space.hpp>
#include <catune/model/random.hpp>
#include <catune/tuner/program/learned_surrogate.hpp>
#include <catune/tuner/search/search.hpp>

namespace {

using namespace catune;
using Clock = std::chrono::steady_clock;

const std::string four_ranges =
    "parameters: {a: {range: [1, 10]}, b: {range: [1, 10]}, c: {range: [1, 10]}, d: {range: [1, 10]}}\n";

struct Scenario {
  std::string name;
  std::string sections;
  bool crashes = false;
  bool is_recorded = false;
};

/// Made-up times.
void run(const Scenario& scenario, results::Candidate& each) {
  const auto value = [&](const char* key) { return each.config.real(key); };
  if (scenario.crashes && value("a") * value("b") > 60)
    return each.fail(results::FailureKind::error, "crashed");
  const double compute =
      3 / value("a") + 0.2 * value("b") + std::sin(value("a") * 7 + value("c") * value("d")) + 2;
  const double shift = 0.1 * value("a") + 2 / value("c");
  each.measured = {.seconds = {compute + shift, compute, shift},
                   .repetitions = 1,
                   .peak_resident_bytes = scenario.is_recorded ? 1e6 : 0};
}

/// The slowest of 30 choices. `stored` trials of another size are in the database.
double slowest_milliseconds(const Scenario& scenario, std::size_t stored) {
  const model::program::Definition definition = model::program::read_definition(
      "name: p\nproblem: {n: 1}\ncommand: [p, '{a}{b}{c}{d}']\n" + scenario.sections, "p.yaml");
  const results::Case here{"p", {{"n", model::Index{1}}}};
  std::vector<results::Candidate> candidates;
  for (const model::Settings& config : model::program::Space(definition, here.problem, 1).configurations())
    candidates.push_back({config});
  std::vector<results::Trial> history;
  for (std::size_t i = 0; i < stored; ++i) {
    history.push_back({{"p", {{"n", model::Index{2}}}}, candidates[model::mix(0, i) % candidates.size()]});
    run(scenario, history.back().candidate);
  }
  const model::Machine machine;
  const auto surrogate = tuner::program::learned_surrogate(definition, machine, here, candidates, history);
  double slowest = 0;
  Clock::time_point start = Clock::now();
  const auto timed = [&](results::Candidate& each, double /*hopeless_seconds*/) {
    slowest = std::max(slowest, std::chrono::duration<double, std::milli>(Clock::now() - start).count());
    run(scenario, each);
    start = Clock::now();
  };
  search(*surrogate, candidates, {.trials = 30, .baseline = false, .confirm = false, .lookahead = 20},
         {timed, [](const results::Candidate& /*each*/) { return 0.0; }});
  return slowest;
}

}  // namespace

int main() try {
  fmt::print("| slowest choice, ms | no stored trials | 200 |\n|---|--:|--:|\n");
  for (const Scenario& scenario : {Scenario{"four parameters", four_ranges},
                                   {"with formulas", four_ranges + "costs: {F: 3 / a + b, W: [a, 1 / c]}\n"},
                                   {"with crashes", four_ranges, true},
                                   {"with the recorder's phases", four_ranges, false, true}}) {
    fmt::print("| {} | {:.0f} | {:.0f} |\n", scenario.name, slowest_milliseconds(scenario, 0),
               slowest_milliseconds(scenario, 200));
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
