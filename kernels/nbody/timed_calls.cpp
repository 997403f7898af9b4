// The calls by which calibration times the local kernels of particles.
#include <numbers>

#include <catune/kernels/local/tuples.hpp>
#include <catune/kernels/nbody/kernel.hpp>
#include <catune/kernels/nbody/particles.hpp>
#include <catune/model/random.hpp>

namespace catune::kernels::nbody {
namespace {

using model::nbody::Potential;
using model::nbody::words_per_particle;

/// Random points in the unit cube, with room for their field.
class Cloud {
 public:
  Cloud(double count, std::uint64_t key)
      : count_(static_cast<Index>(count)), field_(words_per_particle * count_) {
    for (Index i = 0; i < words_per_particle * count_; ++i)
      points_.push_back(model::unit_real(model::mix(key, i)));
  }

  Bodies bodies() { return {as_points({points_}, count_), as_field({field_}, count_)}; }

 private:
  Index count_;
  std::vector<double> points_;
  std::vector<double> field_;
};

/// The radius of a ball that holds this many of so many points, if walls are forgotten.
double radius_for(double neighbours, double points) {
  return std::cbrt(neighbours / points * 3 / 4 / std::numbers::pi);
}

/// `call` returns how many pairs or tuples it summed.
std::vector<TimedCall> counted(double flops_each, const std::function<double()>& call) {
  return {{"", flops_each * std::max(call(), 1.0), call}};
}

}  // namespace

std::vector<TimedCall> pair_field_calls(std::span<const double> point) {
  const auto clouds =
      std::make_shared<std::array<Cloud, 2>>(std::array{Cloud(point[0], 0), Cloud(point[1], 1)});
  return {{"", model::nbody::flops_per_pair * point[0] * point[1], [clouds] {
             const Bodies targets = (*clouds)[0].bodies();
             add_field(targets.points, (*clouds)[1].bodies().points, 0, Pairs::distinct_blocks,
                       targets.field);
           }}};
}

std::vector<TimedCall> mutual_pair_calls(std::span<const double> point) {
  const auto clouds =
      std::make_shared<std::array<Cloud, 2>>(std::array{Cloud(point[0], 0), Cloud(point[1], 1)});
  const auto summer = std::make_shared<PairSummer>(PairLaw{});
  return counted(Problem{.pair = Potential::gravity}.pair_flops(true), [=] {
    return summer->between((*clouds)[0].bodies(), (*clouds)[1].bodies(), Wanted::everything).pairs;
  });
}

std::vector<TimedCall> near_pair_calls(std::span<const double> point) {
  const auto clouds =
      std::make_shared<std::array<Cloud, 2>>(std::array{Cloud(point[0], 0), Cloud(point[0], 1)});
  const auto summer = std::make_shared<PairSummer>(
      PairLaw{.radial = Radial::lennard_jones, .reach = {radius_for(2 * point[1], point[0])}});
  // Two clouds in turn, so that nothing is learnt from the last call.
  return counted(Problem{.pair = Potential::lennard_jones}.pair_flops(true), [=] {
    return summer->within((*clouds)[0].bodies(), Wanted::forces).pairs +
           summer->within((*clouds)[1].bodies(), Wanted::everything).pairs;
  });
}

std::vector<TimedCall> triplet_calls(std::span<const double> point) {
  const auto clouds = std::make_shared<std::array<Cloud, 3>>(
      std::array{Cloud(point[0], 0), Cloud(point[0], 1), Cloud(point[0], 2)});
  const auto summer = std::make_shared<TupleSummer>(TupleLaw{});
  return counted(Problem{.members = 3, .dispersion = true}.tuple_flops(), [=] {
    auto& [a, b, c] = *clouds;
    return summer->add(std::array<Members, 3>{{{a.bodies()}, {b.bodies()}, {c.bodies()}}}).tuples;
  });
}

std::vector<TimedCall> folded_triplet_calls(std::span<const double> point) {
  const auto clouds =
      std::make_shared<std::array<Cloud, 2>>(std::array{Cloud(point[0], 0), Cloud(point[0], 1)});
  const auto summer = std::make_shared<TupleSummer>(TupleLaw{});
  return counted(Problem{.members = 3, .dispersion = true}.tuple_flops(), [=] {
    auto& [a, b] = *clouds;
    return summer->add(std::array<Members, 2>{{{a.bodies(), 2}, {b.bodies()}}}).tuples;
  });
}

std::vector<TimedCall> near_tuple_calls(std::span<const double> point) {
  constexpr double points = 256;
  const auto members = static_cast<int>(point[0]);
  const auto cloud = std::make_shared<Cloud>(points, 0);
  const std::array<Members, 1> block{{{cloud->bodies(), members}}};
  // The cutoff grows until there are enough tuples.
  for (double neighbours = 0.5;; neighbours *= 1.2) {
    const auto summer = std::make_shared<TupleSummer>(TupleLaw{.reach = {radius_for(neighbours, points)}});
    if (summer->add(block).tuples < point[1] * points) continue;
    return counted(Problem{.members = members, .dispersion = true}.tuple_flops(),
                   [cloud, summer, block] { return summer->add(block).tuples; });
  }
}

}  // namespace catune::kernels::nbody
