// Closed-form costs and communication lower bounds, from chapters 3 and 4 of Koanantakool (2017).
#include <catune/model/algorithms/nbody/workload.hpp>

#include <algorithm>

#include <catune/model/algorithms/nbody/density.hpp>
#include <catune/model/algorithms/nbody/halo/plan.hpp>
#include <catune/model/algorithms/nbody/halo/shape.hpp>
#include <catune/model/algorithms/nbody/teams/decomposition.hpp>

namespace catune::model::nbody {
namespace {

/// The window size (2b + 1)^d, on this many teams.
double window_size(const Population& population, Index teams) {
  return static_cast<double>(best_torus(teams, population, 0).window_size());
}

/// The rounds of one team, summed over its layers.
double team_rounds(const Population& population, Index ranks, const Settings& config) {
  const auto window = static_cast<double>(torus_of(population, ranks, config).window_size());
  const std::string& algorithm = config.text("algorithm");
  if (algorithm == "ring") return window;
  if (algorithm == "naive") return window * window;
  if (algorithm == "unique") return (window + 1) * (window + 2) / 6;
  if (algorithm == "embedded") return (window - 1) * (window - 2) / 6;
  // k - 1 choices, with repetition, from the half of the window that lies ahead.
  double rounds = 1;
  for (int chosen = 0; chosen + 1 < population.problem().members; ++chosen)
    rounds *= ((window + 1) / 2 + chosen) / (chosen + 1);
  return rounds;
}

double all_flops(const Population& population, const std::string& algorithm) {
  const Problem& problem = population.problem();
  const auto n = static_cast<double>(problem.count);
  const bool mutual = problem.dispersion || algorithm == "symmetric" || algorithm == "halo";
  const double pairs = n * n * tuple_share(population, 2) / (mutual ? 2 : 1);
  const double tuples = std::pow(n, problem.members) * tuple_share(population, problem.members) /
                        (algorithm == "naive" ? 1 : std::tgamma(problem.members + 1));
  return problem.pair_flops(mutual) * pairs + problem.tuple_flops() * tuples;
}

/// Positions are imported across the upper faces, edges and corner, and forces are returned.
Textbook halo_traffic(const Population& population, Index ranks, const Settings& config) {
  const HaloSetup setup(population.problem(), ranks, config);
  const double own = static_cast<double>(population.problem().count) / static_cast<double>(ranks);
  Traffic ghost_count;
  for (const ImportedPart& part : imported_parts(setup.sides, population.domain().length, setup.region))
    ghost_count = ghost_count + Traffic{part.cells, own * part.share};
  return {
      .replicate = {ghost_count.messages, static_cast<double>(3 + setup.strength_words) * ghost_count.words},
      .collect = {ghost_count.messages, setup.force_words * ghost_count.words},
      .memory_words = 2 * words_per_particle * (own + ghost_count.words)};
}

/// The largest particle count of a halo's cell, over the mean. A clump within one cell needs no messages.
double fullest_cell(const Population& population, Index ranks) {
  const Problem& problem = population.problem();
  if (problem.dispersion || population.sample().empty()) return 1;
  std::vector<Offset> grids =
      promising_grids(ranks, occupied_lengths(population), problem.dims, region_of(problem, "halo", 0));
  for (int axis = 0; axis < problem.dims; ++axis) grids.emplace_back(Offset{1, 1, 1})[axis] = ranks;
  double fullest = 1;
  for (const Offset& sides : grids) fullest = std::max(fullest, density_ratios(population, sides).peak);
  return fullest;
}

/// One evaluation of the forces, without its flops.
Textbook traffic(const Population& population, Index ranks, const Settings& config) {
  const Problem& problem = population.problem();
  const std::string& algorithm = config.text("algorithm");
  const auto p = static_cast<double>(ranks);
  if (algorithm == "halo") return halo_traffic(population, ranks, config);
  const double c = algorithm == "neutral-territory"
                       ? static_cast<double>(closed_form_copies(population, ranks, algorithm))
                       : config.real("c");
  const double own = static_cast<double>(problem.particle_words() * problem.count) / p;
  const Traffic block{1, own * c};
  const double force_words = block.words * static_cast<double>(problem.force_words()) /
                             static_cast<double>(problem.particle_words());

  if (algorithm == "allgather") return {.replicate = (p - 1) * block, .memory_words = own * (p + 1)};
  if (algorithm == "spatial")
    return {.propagate = window_size(population, ranks) * block, .memory_words = 3 * own};
  // Two blocks are spread over a row and a column of the grid, and the forces are summed along the row.
  if (algorithm == "force")
    return {.replicate = 2 * std::log2(c) * block,
            .collect = std::log2(c) * Traffic{1, force_words},
            .memory_words = 2 * block.words + force_words};
  // Two regions are imported, each the square root of the window, and forces are exported.
  if (algorithm == "neutral-territory")
    return {.replicate = 2 * block, .collect = block, .memory_words = 3 * block.words};

  const double slot_words = block.words + (algorithm == "ring" || algorithm == "naive" ? 0 : force_words);
  const double slots = algorithm == "unique" || algorithm == "embedded" ? 3 : problem.members - 1;
  return {.replicate = std::log2(c) * block,
          .propagate = std::max(team_rounds(population, ranks, config) / c, 1.0) * Traffic{1, slot_words},
          .collect = std::log2(c) * Traffic{1, force_words},
          .memory_words = block.words + force_words + slots * slot_words};
}

}  // namespace

Index closed_form_copies(const Population& population, Index ranks, const std::string& algorithm) {
  if (algorithm == "force") {
    const Index root = std::llround(std::sqrt(static_cast<double>(ranks)));
    return root * root == ranks ? root : 0;
  }
  if (!population.problem().has_cutoff()) return 0;
  return algorithm == "spatial" ? 1 : std::llround(std::sqrt(window_size(population, ranks)));
}

Textbook ParticleWorkload::textbook(Index ranks, const Settings& config) const {
  Textbook costs = traffic(population_, ranks, config);
  const auto evaluations = static_cast<double>(problem().steps + 1);
  for (Traffic* phase : {&costs.replicate, &costs.propagate, &costs.collect}) *phase = evaluations * *phase;
  costs.flops = evaluations * all_flops(population_, config.text("algorithm")) / static_cast<double>(ranks);
  costs.overlapped = config.is("overlap", "on");
  return costs;
}

// Equation 4.16 of Koanantakool (2017), of which 3.4, 3.9 and 4.2 are cases. Copies beyond (f p)^((k - 1) /
// k) are of no use (4.19), and a rank need not fetch its own share.
LowerBound ParticleWorkload::lower_bound(Index ranks, double memory_words) const {
  constexpr std::string_view caveat = "asymptotic";
  const Problem& problem = population_.problem();
  const auto p = static_cast<double>(ranks);
  const double k = problem.members;
  const double near_ranks = tuple_share(population_, 2) * p;
  if (near_ranks <= 1 || problem.count == 0) return {{}, caveat};

  const double own = static_cast<double>(problem.particle_words() * problem.count) / p;
  const double copies = std::clamp(memory_words / own, 1.0, std::pow(near_ranks, (k - 1) / k));
  const double blocks = std::pow(near_ranks / copies, k - 1);
  const double fetched = blocks - fullest_cell(population_, ranks);
  if (fetched < 0) return {{}, caveat};
  const Traffic once{std::min(blocks / copies, std::pow(p, k - 1) - 1), own * fetched};
  return {static_cast<double>(problem.steps + 1) * once, caveat};
}

}  // namespace catune::model::nbody
