// Times the choice of a program's next trial among 10,000 configurations, after ever more trials.
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include <catune/model/program/space.hpp>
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

/// Made-up times, rough enough that the search does not stop.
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

}  // namespace

int main() try {
  constexpr std::size_t trials = 130;
  fmt::print("| milliseconds for a choice, the most | up to trial 10 | 30 | {} |\n|---|--:|--:|--:|\n",
             trials);
  for (const Scenario& scenario : {Scenario{"four parameters", four_ranges},
                                   {"with formulas", four_ranges + "costs: {F: 3 / a + b, W: [a, 1 / c]}\n"},
                                   {"with crashes", four_ranges, true},
                                   {"with the recorder's phases", four_ranges, false, true}}) {
    const model::program::Definition definition = model::program::read_definition(
        "name: p\ncommand: [p, '{a}{b}{c}{d}']\n" + scenario.sections, "p.yaml");
    std::vector<results::Candidate> candidates;
    for (const model::Settings& config : model::program::Space(definition, {}, 1).configurations())
      candidates.push_back({config});
    const model::Machine machine;
    const auto surrogate = tuner::program::learned_surrogate(definition, machine, {"p"}, candidates, {});
    std::vector<double> longest{0};
    Clock::time_point start = Clock::now();
    const auto timed = [&](results::Candidate& each, double /*hopeless_seconds*/) {
      longest.push_back(
          std::max(longest.back(), std::chrono::duration<double, std::milli>(Clock::now() - start).count()));
      run(scenario, each);
      start = Clock::now();
    };
    search(*surrogate, candidates, {.trials = trials, .baseline = false, .confirm = false},
           {timed, [](const results::Candidate& /*each*/) { return 0.0; }});
    const auto after = [&](std::size_t count) {
      return count < longest.size()
                 ? fmt::format("{:.0f}", longest[count])
                 : fmt::format("{:.0f} (stopped at {})", longest.back(), longest.size() - 1);
    };
    fmt::print("| {} | {} | {} | {} |\n", scenario.name, after(10), after(30), after(trials));
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
