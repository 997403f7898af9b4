// The grids and the panels that are worth pricing for a dense product.
#include <catune/model/algorithms/spmm/search.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <tuple>

#include <catune/model/algorithms/spmm/grid/grid.hpp>
#include <catune/model/error.hpp>

namespace catune::model::spmm {
namespace {

constexpr Index free_side = 0;
/// A member exchanges with its whole group at once, so a larger radix floods the network with short messages.
constexpr Index largest_searched_radix = 32;
/// Panels that need more messages only serve to save memory, and without overlap a rank holds just one.
constexpr Index most_overlapped_messages = 320;

struct RatedGrid {
  PerSide sides{};
  double words = 0;  ///< with one panel
  Index size = 1;
  Index copies = 1;  ///< of the stationary matrix; panels cannot reduce them

  /// Ties in words go to the grid with more ranks, and then to that with more rows.
  bool operator<(const RatedGrid& other) const {
    return std::tie(words, other.size, other.sides) < std::tie(other.words, size, sides);
  }
};

RatedGrid rated(const Problem& problem, const PerSide& sides) {
  const PerSide lengths = lengths_of(problem);
  const double values = team_words(lengths, sides, matrix_a) + team_words(lengths, sides, matrix_b) +
                        static_cast<double>(problem.iterations) * team_words(lengths, sides, product);
  return {sides, values / static_cast<double>(problem.per_word()), sides[0] * sides[1] * sides[2],
          sides[team_side(stationary_matrix(lengths, sides))]};
}

bool has_small_radices(const PerSide& sides) {
  return std::ranges::all_of(sides, [](Index side) {
    return side == 1 || radix_steps(side).front().radix <= largest_searched_radix;
  });
}

/// In rising order: the small numbers, the divisors of the ranks that have small radices, and the numbers
/// with no prime factor above 7, whose teams need few messages.
std::vector<Index> likely_sides(Index ranks) {
  constexpr Index small = 32;
  std::vector<Index> sides{1};
  for (const Index prime : {2, 3, 5, 7}) {
    for (std::size_t i = 0; i < sides.size(); ++i) {
      if (sides[i] * prime <= ranks) sides.push_back(sides[i] * prime);
    }
  }
  for (Index side = 1; side <= std::min(small, ranks); ++side) sides.push_back(side);
  for (const Index divisor : divisors(ranks)) {
    if (has_small_radices({divisor, 1, 1})) sides.push_back(divisor);
  }
  std::ranges::sort(sides);
  sides.erase(std::unique(sides.begin(), sides.end()), sides.end());
  return sides;
}

/// The grids with the given sides that leave few ranks idle, sorted by words. The two shortest sides are
/// enumerated; the longest is the largest likely side that fits, or takes all remaining ranks.
std::vector<RatedGrid> grids_with(const Problem& problem, Index ranks, const PerSide& given) {
  const bool is_whole = std::ranges::count(given, free_side) == 0;
  const std::vector<Index> likely = is_whole ? std::vector<Index>{} : likely_sides(ranks);
  const auto choices = [&](int side, const auto& is_short) {
    if (given[side] != free_side) return std::span(&given[side], 1);
    return std::span(likely.data(), std::ranges::partition_point(likely, is_short) - likely.begin());
  };
  std::vector<RatedGrid> all;
  std::array<int, 3> order{0, 1, 2};
  do {
    for (const Index x : choices(order[0], [&](Index side) { return side <= ranks / side / side; })) {
      for (const Index y : choices(order[1], [&](Index side) { return side <= ranks / x / side; })) {
        const Index room = ranks / x / y;
        if (room == 0 || (y < x && given[order[0]] == free_side && given[order[1]] == free_side)) continue;
        const Index z = choices(order[2], [&](Index side) { return side <= room; }).back();
        const auto add = [&](Index longest) {
          PerSide sides{};
          sides[order[0]] = x;
          sides[order[1]] = y;
          sides[order[2]] = longest;
          all.push_back(rated(problem, sides));
        };
        if (z <= room && x * y * z >= fewest_grid_ranks(ranks)) add(z);
        if (given[order[2]] == free_side && x * y * room == ranks) add(room);
      }
    }
  } while (std::next_permutation(order.begin(), order.end()));
  std::sort(all.begin(), all.end());
  const auto same = [](const RatedGrid& a, const RatedGrid& b) { return a.sides == b.sides; };
  all.erase(std::unique(all.begin(), all.end(), same), all.end());
  return all;
}

/// `all` is sorted by words.
std::vector<PerSide> shortlist(const std::vector<RatedGrid>& all, Index ranks) {
  // Grids that send about as much differ in which teams are neighbours, and in how even their work is.
  constexpr Index most_leaders = 6, most_complete = 3;
  constexpr double near_best = 1.5;
  std::vector<PerSide> chosen;
  Index complete = 0;
  Index fewest_copies = ranks;
  for (const RatedGrid& grid : all) {
    const bool is_near = grid.words <= near_best * all.front().words;
    const bool leads = is_near && std::ssize(chosen) < most_leaders;
    const bool completes = grid.size == ranks && complete < (is_near ? most_complete : 1);
    if (!leads && !completes && 2 * grid.copies > fewest_copies) continue;
    if (!has_small_radices(grid.sides)) continue;
    chosen.push_back(grid.sides);
    complete += grid.size == ranks ? 1 : 0;
    fewest_copies = std::min(fewest_copies, grid.copies);
  }
  if (chosen.empty() && !all.empty()) chosen.push_back(all.front().sides);
  return chosen;
}

std::vector<PerSide> searched_grids(const Problem& problem, Index ranks, const Narrowing& narrowing) {
  std::vector<PerSide> all;
  for (const Index rows : narrowing.counts(grid_keys[0], {free_side})) {
    for (const Index inner : narrowing.counts(grid_keys[1], {free_side})) {
      for (const Index cols : narrowing.counts(grid_keys[2], {free_side})) {
        for (const PerSide& sides : shortlist(grids_with(problem, ranks, {rows, inner, cols}), ranks))
          all.push_back(sides);
      }
    }
  }
  return all;
}

/// A few panels are enough for overlap. More save memory, until a panel is small beside a rank's shares.
std::vector<Index> searched_panels(const Problem& problem, const PerSide& sides) {
  constexpr Index narrowest = 16, for_overlap = 16, most = 256;
  const PerSide lengths = lengths_of(problem);
  const int cut = team_side(stationary_matrix(lengths, sides));
  const Index largest_team = std::max(sides[(cut + 1) % 3], sides[(cut + 2) % 3]);
  const Index limit = std::min(lengths[cut] / sides[cut] / narrowest,
                               largest_team == 1 ? 1 : std::clamp(8 * largest_team, for_overlap, most));
  std::vector<Index> counts{1};
  while (4 * counts.back() <= limit) counts.push_back(4 * counts.back());
  return counts;
}

}  // namespace

std::vector<Settings> grid_configurations(const Problem& problem, Index ranks, const Narrowing& narrowing,
                                          Search search) {
  std::vector<Settings> all;
  for (const PerSide& sides : searched_grids(problem, ranks, narrowing)) {
    const Index messages = team_messages(sides[0]) + team_messages(sides[1]) + team_messages(sides[2]);
    for (const Index panels : narrowing.counts("panels", searched_panels(problem, sides))) {
      const bool can_overlap = panels > 1 && search == Search::everything;
      const char* usual = can_overlap && panels * messages <= most_overlapped_messages ? "on" : "off";
      for (const std::string& overlap : narrowing.texts("overlap", {usual})) {
        all.push_back({{"algorithm", "grid"},
                       {grid_keys[0], sides[0]},
                       {grid_keys[1], sides[1]},
                       {grid_keys[2], sides[2]},
                       {"panels", panels},
                       {"overlap", overlap}});
        if (!can_overlap) break;
      }
    }
  }
  if (!all.empty()) return all;
  throw UsageError(fmt::format("{} must be from {} to {} on {} ranks, as in the grid {}",
                               fmt::join(grid_keys, " x "), fewest_grid_ranks(ranks), ranks, ranks,
                               fmt::join(grids_with(problem, ranks, {}).front().sides, " x ")));
}

std::vector<std::string> grid_advice(const Problem& problem, Index ranks, const Settings& config) {
  if (ranks == 1 || problem.transpose) return {};
  const std::vector<RatedGrid> all = grids_with(problem, ranks, {});
  const auto named = [](const RatedGrid& grid) {
    return fmt::format("{}, with {} words a rank", fmt::join(grid.sides, " x "), format_count(grid.words));
  };
  std::vector<std::string> advice{
      fmt::format("The grid of rows x inner x columns that sends least is {}.", named(all.front()))};
  if (!config.is("algorithm", "grid")) return advice;
  if (const Index idle = ranks - ProcessGrid(problem, config).size(); idle > 0) {
    advice.push_back(fmt::format("The plan leaves out {} of the {} ranks. The best grid of all {} is {}.",
                                 idle, ranks, ranks,
                                 named(*std::ranges::find(all, ranks, &RatedGrid::size))));
  }
  return advice;
}

}  // namespace catune::model::spmm
