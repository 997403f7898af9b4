#include "lammps_search.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace catune::bench {
namespace {

constexpr int searched_steps = 20;

enum Setting { balancing, processors, neighbours, newton, style, setting_count };
using Choices = std::array<std::string, setting_count>;

/// LAMMPS's own, and then the squarest grids of two axes, in both orders, and slabs.
std::vector<std::string> grids(int ranks) {
  int small = 1;
  for (int factor = 1; factor * factor <= ranks; ++factor) small = ranks % factor == 0 ? factor : small;
  std::vector<std::string> all{"* * *", fmt::format("{} * *", small),
                               fmt::format("{} {} 1", small, ranks / small),
                               fmt::format("{} {} 1", ranks / small, small), fmt::format("{} 1 1", ranks)};
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

/// "rcb neigh" weighs each atom by its neighbours, and "tiled" only changes the way to communicate.
std::vector<std::string> balancing_commands(const std::string& choice) {
  if (choice == "brick" || choice == "tiled") return {"comm_style " + choice};
  const bool bisects = choice.starts_with("rcb");
  const std::string method = bisects ? "rcb" : "shift xyz 20 1.02";
  const std::string how =
      fmt::format("1.05 {}{}", method, choice.ends_with("neigh") ? " weight neigh 0.8" : "");
  // The first balancing is not timed. Weights need the lists of a run before it, and an atom on every rank.
  return {bisects ? "comm_style tiled" : "comm_style brick", "balance 1.0 " + method, "run 0",
          "balance " + how, "fix 2 all balance 100 " + how};
}

LammpsJob job_with(LammpsJob job, const Choices& choices) {
  const std::string& lists = choices[neighbours];
  const std::size_t space = lists.find(' ');
  job.early_commands = {"newton " + choices[newton], "processors " + choices[processors]};
  job.commands = {fmt::format("pair_style {} 2.5", choices[style]),
                  "pair_coeff 1 1 1.0 1.0 2.5",
                  fmt::format("neighbor {} bin", lists.substr(0, space)),
                  "neigh_modify delay 0" + lists.substr(space),
                  "timestep 0.005",
                  "fix 1 all nve"};
  for (std::string& command : balancing_commands(choices[balancing]))
    job.commands.push_back(std::move(command));
  return job;
}

}  // namespace

TunedLammps tuned_lammps(const LammpsJob& atoms, int ranks, bool balances) {
  // The first lists are those of LAMMPS's own benchmark. Like the second, they miss a few pairs.
  const std::array<std::vector<std::string>, setting_count> all{
      balances ? std::vector<std::string>{"rcb", "rcb neigh", "shift", "shift neigh"}
               : std::vector<std::string>{"brick", "tiled"},
      grids(ranks),
      {"0.3 every 20 check no", "0.15 every 10 check no", "0.4 every 1 check yes"},
      {"off", "on"},
      {"lj/cut/opt", "lj/cut"}};
  const auto seconds_with = [&](const Choices& choices) {
    LammpsJob job = job_with(atoms, choices);
    job.steps = std::min(job.steps, searched_steps);
    double seconds = HUGE_VAL;
    try {
      seconds = run_lammps(job).loop_seconds;
    } catch (const std::runtime_error& refusal) {
      fmt::print(stderr, "  {}\n", refusal.what());
    }
    fmt::print(stderr, "  LAMMPS, {} steps: {:.3f} s with {}\n", job.steps, seconds,
               fmt::join(choices, ", "));
    return seconds;
  };

  Choices best;
  for (std::size_t setting = 0; setting < best.size(); ++setting) best[setting] = all[setting].front();
  double least = seconds_with(best);
  for (std::size_t setting = 0; setting < best.size(); ++setting) {
    // Recursive bisection has no grid.
    if (setting == processors && best[balancing].starts_with("rcb")) continue;
    for (std::size_t other = 1; other < all[setting].size(); ++other) {
      Choices tried = best;
      tried[setting] = all[setting][other];
      if (const double seconds = seconds_with(tried); seconds < least) {
        least = seconds;
        best = tried;
      }
    }
  }
  return {job_with(atoms, best), fmt::format("{}", fmt::join(best, ", "))};
}

}  // namespace catune::bench
