#include <catune/model/algorithms/nbody/loads.hpp>

#include <algorithm>
#include <cmath>

#include <catune/model/algorithms/nbody/local_kernels.hpp>

namespace catune::model::nbody {
namespace {

/// The upper ends of the rate tables' axes.
constexpr double most_pairs_per_point = 256;
constexpr double longest_near_side = 250;

/// A point that is culled costs about as much as copying this many bytes.
constexpr double culled_pair_bytes = 64;
constexpr double culled_tuple_bytes = 320;

using rates::Fold;
using rates::RadialLaw;

RadialLaw law_of(const Problem& problem) {
  return problem.pair == Potential::lennard_jones ? RadialLaw::lennard_jones
         : problem.pair == Potential::yukawa      ? RadialLaw::yukawa
                                                  : RadialLaw::inverse;
}

/// Points that are sorted together and then swept. Both ends of a pair are summed even if only one is needed.
Load sorted_pairs(const Problem& problem, double points, double pairs, bool mutual) {
  return (mutual ? rates::near_pairs : rates::near_fields)
      .at(points, std::min(pairs / std::max(points, 1.0), most_pairs_per_point), law_of(problem),
          {problem.pair_flops(mutual) * pairs * (mutual ? 1 : 2)});
}

/// `sizes` are in the order of Interaction::multiplicity, which is decreasing.
Load all_triplets(std::span<const double> sizes, double flops) {
  const double longest = *std::ranges::max_element(sizes);
  if (sizes.size() == 3) {
    const double others = sizes[0] * sizes[1] * sizes[2] / std::max(longest, 1.0);
    return rates::triplets.at(longest, longest * longest / std::max(others, 1.0), {flops});
  }
  const Fold fold = sizes.size() == 1 ? Fold::both : sizes[0] > sizes[1] ? Fold::along : Fold::across;
  return rates::folded_triplets.at(longest, fold, {flops});
}

}  // namespace

bool is_plain_gravity(const Problem& problem) {
  return !problem.dispersion && !problem.has_cutoff() && problem.boundary != Boundary::periodic &&
         (problem.pair == Potential::gravity || problem.pair == Potential::coulomb);
}

Load pairs_within(const Problem& problem, double size, double share, bool mutual) {
  const double pairs = size * std::max(size - 1, 0.0) / 2 * share;
  if (!is_plain_gravity(problem)) return sorted_pairs(problem, size, pairs, mutual);
  if (!mutual) return rates::pair_field.at(size, size, {2 * problem.pair_flops(false) * pairs});
  Load load = rates::pairs_within.at(size, {problem.pair_flops(true) * pairs});
  load.shape[1] = size;  // for the fallback table
  return load;
}

Load pairs_between(const Problem& problem, double targets, double sources, const CutoffShare& in_range,
                   bool mutual) {
  const double pairs = targets * sources * in_range.share;
  const double flops = problem.pair_flops(mutual) * pairs;
  if (problem.is_single) return rates::single_field.at(targets, sources, {flops});
  if (is_plain_gravity(problem))
    return (mutual ? rates::mutual_pairs : rates::pair_field).at(targets, sources, {flops});
  const double first = targets * in_range.kept[0];
  const double second = sources * in_range.kept[1];
  return (mutual ? rates::facing_pairs : rates::facing_fields)
      .at(std::sqrt(first * second), pairs / std::max(first * second, pairs + 1e-9), law_of(problem),
          {flops, culled_pair_bytes * (targets + sources - first - second)});
}

Load pairs_among(const Problem& problem, double targets, double sources, double share) {
  if (!problem.has_cutoff()) return pairs_between(problem, targets, sources, {}, false);
  return sorted_pairs(problem, sources, targets * sources * share / 2, false);
}

Load pairs_on_device(const Problem& problem, double targets, double sources) {
  // The field of a target has as many numbers as the target.
  const auto bytes_each = static_cast<double>(bytes_per_word * problem.particle_words());
  return (problem.is_single ? rates::device_single_field : rates::device_field)
      .at(targets, sources,
          {.flops = problem.pair_flops(false) * targets * sources,
           .streamed_bytes = static_cast<double>(bytes_per_word * problem.force_words()) * targets,
           .device = {.launches = 1, .transfers = 2, .transferred_bytes = bytes_each * (targets + sources)}});
}

Load kept_pairs(const Problem& problem, double points, double in_range, double listed) {
  Load load = sorted_pairs(problem, points, listed, true);
  load.kernel = &rates::kept_pairs;
  load.flops = problem.pair_flops(true) * in_range;
  load.operations = problem.pair_flops(true) * (listed - in_range);
  return load;
}

Load pair_listing(double points, double listed) {
  Load load = sorted_pairs({.pair = Potential::lennard_jones}, points, listed, true);
  load.kernel = &rates::pair_listing;
  load.operations = std::exchange(load.flops, 0);
  return load;
}

Load tuples_of(const Problem& problem, const Interaction& interaction, std::span<const double> sizes,
               const CutoffShare& in_range) {
  const double tuples = interaction.tuples(sizes) * in_range.share;
  const double flops = problem.tuple_flops() * tuples;
  if (problem.members == 3 && !problem.has_cutoff()) return all_triplets(sizes, flops);

  double points = 0;
  double culled = 0;
  double volume = 1;
  double kept_tuples = 1;
  for (std::size_t block = 0; block < sizes.size(); ++block) {
    points += sizes[block] * in_range.kept[block];
    culled += sizes[block] * (1 - in_range.kept[block]);
    volume *= std::pow(sizes[block] * in_range.kept[block], interaction.multiplicity[block]);
    kept_tuples *= std::pow(in_range.kept[block], interaction.multiplicity[block]);
  }
  const double side = std::cbrt(volume);
  const Load load{flops, culled_tuple_bytes * culled};
  if (problem.members == 3 && side <= longest_near_side)
    return rates::near_triplets.at(side, in_range.share / std::max(kept_tuples, in_range.share + 1e-12),
                                   sizes.size(), load);
  return rates::near_tuples.at(problem.members, tuples / std::max(points, 1.0), load);
}

}  // namespace catune::model::nbody
