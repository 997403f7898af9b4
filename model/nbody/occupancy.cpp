#include <catune/model/nbody/occupancy.hpp>

#include <algorithm>

#include <catune/model/nbody/crowding.hpp>
#include <catune/model/nbody/router.hpp>

namespace catune::model::nbody {

Occupancy::Occupancy(const Population& population, const Decomposition& parts, Detail detail)
    : parts_(parts), count_(population.problem().count) {
  const Problem& problem = population.problem();
  if (!problem.has_cutoff()) return;
  const double pair_share = tuple_share(population, 2);
  neighbours_ = std::max(static_cast<double>(count_) * pair_share, 1.0);
  scattered_share_ = problem.members == 2 ? pair_share : tuple_share(population, problem.members);
  if (!spatial()) return;

  estimate_sizes(population);
  if (detail == Detail::blocks) count_sizes(population);
  fit_scale(population);
  const double width = parts.torus().width(0);
  if (width > 0) migrants_ = size(mean_block) * std::min(population.speed() * problem.dt / width, 1.0) / 2;
}

void Occupancy::estimate_sizes(const Population& population) {
  const Problem& problem = population.problem();
  const Crowding among_teams = crowding(population, parts_.torus().sides());
  const auto teams = static_cast<double>(parts_.torus().teams());
  const auto all = static_cast<double>(count_);
  clumping_ = std::pow(among_teams.felt, problem.members - 1);
  densest_ = std::min(among_teams.peak * all / teams, all);
  // Of many Poisson counts, the largest lies about this far above the mean.
  const double luck =
      problem.distribution == Distribution::lattice ? 0 : std::sqrt(2 * densest_ * std::log(teams));
  largest_ = std::min(std::ceil(densest_ + luck), all);
}

void Occupancy::count_sizes(const Population& population) {
  const Torus& torus = parts_.torus();
  sizes_.resize(torus.teams());
  population.for_each(
      [&](const Body& body) { ++sizes_[torus.owner(population.problem().wrapped(body.position))]; });
  largest_ = static_cast<double>(*std::max_element(sizes_.begin(), sizes_.end()));
  closeness_.resize(torus.teams());
  for (Index team = 0; team < torus.teams(); ++team) {
    if (torus.near(torus.place(team))) closeness_[team] = torus.closeness(torus.place(team), dealing_slices);
  }
}

// Closeness only weighs rounds against each other. The scale makes them add up to the tuples that the whole
// problem is expected to have.
void Occupancy::fit_scale(const Population& population) {
  const int members = population.problem().members;
  double sum = 0;
  for (const Leg& leg : parts_.itinerary().legs) {
    const Meeting& meeting = leg.jobs.front().meeting;
    const auto rounds = static_cast<double>(leg.rounds);
    // In draws of k particles one after another, of which a tuple is k! and a one-sided pair is one.
    double draws = std::tgamma(members + 1) / static_cast<double>(leg.twins.size() + 1);
    for (const int take : meeting.takes) draws /= std::tgamma(take + 1);
    sum += rounds * leg.closeness * leg.inside * (parts_.itinerary().one_sided ? 1 : draws);

    TaskMean& mean = means_[task_of(meeting)];
    mean.rounds += rounds;
    mean.interior += (leg.closeness - mean.interior) * rounds / mean.rounds;
    mean.overall += (leg.closeness * leg.inside - mean.overall) * rounds / mean.rounds;
  }
  const double expected =
      scattered_share_ * std::pow(static_cast<double>(parts_.torus().teams()), members - 1);
  if (sum > 0) scale_ = expected / clumping_ / sum;
}

double Occupancy::size(Index block) const {
  if (!spatial() || block == mean_block) return even_size(count_, block, parts_.torus().teams());
  return block == largest_block ? largest_ : static_cast<double>(sizes_.at(block));
}

double Occupancy::share(int task, std::span<const Index> blocks) const {
  if (!spatial()) return scattered_share_;
  const Meeting& meeting = meeting_of(task);
  if (blocks[0] < 0) {
    const TaskMean& mean = means_.at(task_of({meeting.takes, meeting.felt_by}));
    return blocks[0] == largest_block ? std::min(scale_ * mean.interior, 1.0)
                                      : scale_ * mean.overall * clumping_;
  }
  const Torus& torus = parts_.torus();
  std::array<Offset, most_members> cells{};
  std::size_t members = 0;
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    for (int i = 0; i < meeting.takes[block]; ++i) cells[members++] = torus.place(blocks[block]);
  }
  const auto of_pair = [&](const Offset& way) {
    return closeness_[torus.team({std::abs(way[0]), std::abs(way[1]), std::abs(way[2])})];
  };
  return std::min(scale_ * chained_closeness(std::span(cells).first(members), of_pair), 1.0);
}

}  // namespace catune::model::nbody
