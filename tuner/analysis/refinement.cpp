#include <catune/tuner/analysis/refinement.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include <catune/tuner/parallel.hpp>

namespace catune::tuner {
namespace {

/// A cell agrees if its winner is predicted within this share of the best.
constexpr double agreement = 0.03;
/// The map is done when so many cells in a row have agreed.
constexpr Index enough_agreeing = 24;
constexpr Index cells_at_once = 8;
/// In the simple operations of a forecast: at most about a minute on two cores.
constexpr double refinement_budget = 4e9;
constexpr std::size_t most_carried = 24;

/// A cell that has had a forecast: its leaders, and the factor by which the summary of each was off.
struct Anchor {
  Contestants leaders;
  std::vector<double> factors;
};

/// The cheapest few, and then the cheapest of each other region and c.
std::vector<Placing> leaders_of(const std::vector<Placing>& ranked) {
  std::vector<Placing> leaders;
  std::set<std::pair<std::string_view, Index>> kinds;
  for (const Placing& each : ranked) {
    const bool is_new = kinds.emplace(each.who->region, each.who->replication).second;
    if (leaders.size() < most_carried / 3 || (is_new && leaders.size() < most_carried))
      leaders.push_back(each);
  }
  return leaders;
}

class Refinement {
 public:
  Refinement(const Plane& plane, std::vector<Standings>& points)
      : plane_(plane),
        points_(points),
        summaries_(points),
        anchors_(points.size()),
        nearest_(points.size(), model::nobody),
        applied_(nearest_) {}

  bool run() {
    for (Index agreeing = 0; agreeing < enough_agreeing;) {
      const std::vector<Index> cells = next_cells();
      if (cells.empty()) break;
      if (effort_ > refinement_budget) return false;
      std::vector<std::vector<Placing>> ranked(cells.size());
      std::vector<double> efforts(cells.size());
      in_parallel(std::ssize(cells), [&](Index i) {
        ranked[i] = plane_.exact_placings(cells[i], efforts[i]);
        anchors_[cells[i]] = anchor_of(cells[i], ranked[i]);
      });
      for (std::size_t i = 0; i < cells.size(); ++i) {
        agreeing = agrees(points_[cells[i]], ranked[i]) ? agreeing + 1 : 0;
        was_contradicted_ |= agreeing == 0;
        effort_ += efforts[i];
        exact_.emplace(cells[i], Standings(std::move(ranked[i]), plane_.tie()));
      }
      if (was_contradicted_) correct();
    }
    return true;
  }

 private:
  /// Only between cells with the same ranks, which have the same configurations.
  Index distance(Index cell, Index other) const {
    if (other == model::nobody) return plane_.size();
    return std::abs(plane_.place(cell, 0) - plane_.place(other, 0)) +
           std::abs(plane_.place(cell, 1) - plane_.place(other, 1));
  }

  bool is_on_boundary(Index cell) const {
    const Contestant& own = *points_[cell].tied.front().who;
    return std::ranges::any_of(
        std::array{cell - 1, cell + 1, cell - plane_.width(), cell + plane_.width()}, [&](Index other) {
          if (other < 0 || other >= plane_.size() || distance(cell, other) > 1 || points_[other].tied.empty())
            return false;
          const Contestant& theirs = *points_[other].tied.front().who;
          return plane_.ranks_at(other) == plane_.ranks_at(cell) &&
                 (theirs.region != own.region || theirs.replication != own.replication);
        });
  }

  /// Those farthest from an anchor, where a cell on a boundary counts as four times as far.
  std::vector<Index> next_cells() {
    std::vector<Index> weights(points_.size());
    for (Index cell = 0; cell < plane_.size(); ++cell)
      weights[cell] = points_[cell].tied.empty() ? 0 : is_on_boundary(cell) ? 4 : 1;
    std::vector<Index> all(points_.size());
    std::iota(all.begin(), all.end(), 0);
    const auto need = [&](Index cell) { return weights[cell] * distance(cell, nearest_[cell]); };
    std::vector<Index> chosen;
    while (std::ssize(chosen) < cells_at_once) {
      const Index next = *std::ranges::max_element(all, {}, need);
      if (need(next) == 0) break;
      chosen.push_back(next);
      for (const Index cell : all) {
        if (plane_.ranks_at(cell) == plane_.ranks_at(next) &&
            distance(cell, next) < distance(cell, nearest_[cell]))
          nearest_[cell] = next;
      }
    }
    return chosen;
  }

  static bool agrees(const Standings& shown, const std::vector<Placing>& ranked) {
    if (ranked.empty()) return false;
    const Contestant& winner = *shown.tied.front().who;
    return std::ranges::any_of(ranked, [&](const Placing& each) {
      return each.who->region == winner.region && each.who->replication == winner.replication &&
             each.cost <= (1 + agreement) * ranked.front().cost;
    });
  }

  /// None if the configuration does not suit the cell.
  std::optional<Placing> summary_at(Index cell, const Contestants& all, Index which) const {
    try {
      const std::vector<Placing> found = plane_.placings(cell, all, {which});
      return found.empty() ? std::nullopt : std::optional(found.front());
    } catch (const std::invalid_argument&) {
      return std::nullopt;
    }
  }

  Anchor anchor_of(Index cell, const std::vector<Placing>& ranked) const {
    Anchor anchor;
    for (const Placing& leader : leaders_of(ranked)) {
      const std::optional<Placing> summary = summary_at(cell, {leader.who}, 0);
      anchor.leaders.push_back(leader.who);
      anchor.factors.push_back(summary && summary->cost > 0 ? leader.cost / summary->cost : 1);
    }
    return anchor;
  }

  /// Where none of the anchor's leaders fits, the summaries stand.
  Standings corrected(Index cell) const {
    if (const auto known = exact_.find(cell); known != exact_.end()) return known->second;
    const Anchor& anchor = anchors_[nearest_[cell]];
    std::vector<Placing> all;
    for (Index i = 0; i < std::ssize(anchor.leaders); ++i) {
      if (std::optional<Placing> placing = summary_at(cell, anchor.leaders, i))
        all.emplace_back(*placing).cost *= anchor.factors[i];
    }
    if (all.empty()) return summaries_[cell];
    // The cell's own winners may be of a kind that is far behind at the anchor, and are then as far off as
    // the worst.
    for (const Placing& own : summaries_[cell].tied) {
      const auto is_alike = [&](const auto& who) {
        return who->region == own.who->region && who->replication == own.who->replication;
      };
      if (std::ranges::none_of(anchor.leaders, is_alike))
        all.emplace_back(own).cost *= std::ranges::max(anchor.factors);
    }
    return {std::move(all), plane_.tie()};
  }

  void correct() {
    in_parallel(plane_.size(), [&](Index cell) {
      if (std::exchange(applied_[cell], nearest_[cell]) != nearest_[cell] && !summaries_[cell].tied.empty())
        points_[cell] = corrected(cell);
    });
  }

  const Plane& plane_;
  std::vector<Standings>& points_;
  const std::vector<Standings> summaries_;
  std::vector<Anchor> anchors_;  ///< by cell
  std::map<Index, Standings> exact_;
  std::vector<Index> nearest_;  ///< by cell, its anchor
  std::vector<Index> applied_;  ///< the anchor by which it was last corrected
  double effort_ = 0;
  bool was_contradicted_ = false;
};

}  // namespace

bool refine(const Plane& plane, std::vector<Standings>& points) { return Refinement(plane, points).run(); }

}  // namespace catune::tuner
