// Races the orders that the model chooses against none, on 2 million items in random order and one core. The
// time of reordering is included.
#include <fmt/core.h>

#include <sstream>

#include <catune/tuner/calibrate/calibrate.hpp>
#include <catune/tuner/trials.hpp>

namespace catune::bench {
namespace {

void compete(const std::string& keys, const std::string& sum, tuner::Launcher& launcher,
             const model::Machine& machine) {
  std::istringstream line(keys);
  const tuner::Problem problem = tuner::parse_problem(
      "pairlist", std::vector<std::string>(std::istream_iterator<std::string>(line), {}));
  tuner::Trials trials(problem, 1, launcher, machine, {.repetitions = 1});
  results::Candidate chosen = trials.forecast().candidates.front(),
                     plain{{{"data_order", "none"}, {"work_order", "none"}}};
  trials.run(std::array{&chosen, &plain}, [](const results::Trial& /*trial*/) {});
  if (!chosen.measured || !plain.measured) throw std::runtime_error(chosen.failure + plain.failure);
  if (!(std::abs(chosen.result.at(sum) / plain.result.at(sum) - 1) < 1e-9))
    throw std::runtime_error("the results differ");
  const double ours = chosen.measured->seconds.total, theirs = plain.measured->seconds.total;
  fmt::print(
      "{}: {:.0f} pairs\n  {}: {:.2f} s against {:.2f} s, {:.1f}x (predicted: {:.2f} s and {:.2f} s)\n", keys,
      plain.result.at("pairs"), to_string(chosen.config), ours, theirs, theirs / ours,
      chosen.predicted.seconds.total, plain.predicted.seconds.total);
  std::fflush(stdout);
}

}  // namespace
}  // namespace catune::bench

int main(int /*argc*/, char** argv) {
  using namespace catune;
  try {
    tuner::Launcher launcher({});
    tuner::Progress silence;
    const model::Machine machine = tuner::calibrate(launcher, {1, tuner::Pace::quick}, silence);
    const std::string particles = "n=2e6 density=1 cutoff=2 softening=0.5 ";
    bench::compete(particles + "workload=list steps=19", "potential_energy", launcher, machine);
    bench::compete(particles + "workload=cells steps=2", "potential_energy", launcher, machine);
    bench::compete("n=2e6 workload=scatter shuffle=on steps=199", "sum_of_squares", launcher, machine);
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}: {}\n", argv[0], error.what());
    return 1;
  }
}
