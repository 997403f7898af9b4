#include <catune/model/bounds/tiles.hpp>

#include <algorithm>
#include <bitset>
#include <cmath>
#include <numeric>

namespace catune::model {
namespace {

using Numbers = std::vector<double>;

/// A reference's share of a tile's entries: the weight times the sides of its loops.
struct Face {
  std::bitset<LoopNest::most_loops> loops;
  double weight = 1;

  double entries(const Numbers& log_sides) const {
    double sum = 0;
    for (std::size_t i = 0; i < log_sides.size(); ++i) sum += loops[i] ? log_sides[i] : 0;
    return weight * std::exp(sum);
  }
};

enum class References { distinct, coinciding };

std::vector<Face> faces_of(const LoopNest& nest, References references) {
  std::vector<Face> faces;
  for (const LoopNest::Array& array : nest.arrays) {
    for (const auto& reference : array.references) {
      Face& face = faces.emplace_back();
      for (const std::size_t loop : reference) face.loops.set(loop);
      if (references == References::coinciding) face.weight /= static_cast<double>(array.references.size());
    }
  }
  return faces;
}

Numbers log_ranges(const LoopNest& nest) {
  Numbers logs;
  for (const LoopNest::Loop& loop : nest.loops) logs.push_back(std::log(static_cast<double>(loop.range)));
  return logs;
}

/// Maximises the sum of x >= 0 under rows[r] x <= limits[r], by the simplex method with Bland's rule. No
/// limit is negative, and the optimum is finite. Returns the dual solution, a price for each row.
Numbers prices_at_optimum(std::vector<Numbers> rows, const Numbers& limits) {
  constexpr double tiny = 1e-11;
  const std::size_t count = rows.size(), unknowns = rows[0].size(), last = unknowns + count;
  std::vector<std::size_t> basis(count);
  for (std::size_t r = 0; r < count; ++r) {
    rows[r].resize(last + 1);
    basis[r] = unknowns + r;
    rows[r][basis[r]] = 1;
    rows[r][last] = limits[r];
  }
  Numbers& costs = rows.emplace_back(unknowns, -1.0);
  costs.resize(last + 1);
  while (true) {
    std::size_t entering = 0;
    while (entering < last && costs[entering] > -tiny) ++entering;
    if (entering == last) return {costs.begin() + static_cast<Index>(unknowns), costs.end() - 1};

    const auto room = [&](std::size_t r) {
      return rows[r][entering] > tiny ? rows[r][last] / rows[r][entering] : HUGE_VAL;
    };
    std::size_t leaving = 0;
    for (std::size_t r = 1; r < count; ++r) {
      const double gain = room(leaving) - room(r);
      if (gain > tiny || (gain > -tiny && basis[r] < basis[leaving])) leaving = r;
    }
    const double pivot = rows[leaving][entering];
    for (double& entry : rows[leaving]) entry /= pivot;
    for (std::size_t r = 0; r <= count; ++r) {
      const double factor = r == leaving ? 0 : rows[r][entering];
      for (std::size_t c = 0; c <= last; ++c) rows[r][c] -= factor * rows[leaving][c];
    }
    basis[leaving] = entering;
  }
}

/// The logarithms of the sides. It trades one side for another, each time by the best amount, until no trade
/// is left.
Numbers smallest_box(const std::vector<Face>& faces, const Numbers& ranges, double log_volume) {
  constexpr int most_sweeps = 500;
  const double whole = std::accumulate(ranges.begin(), ranges.end(), 0.0);
  Numbers sides = ranges;
  for (double& side : sides) side *= whole > 0 ? std::clamp(log_volume / whole, 0.0, 1.0) : 0;
  double moved = 1;
  for (int sweep = 0; sweep < most_sweeps && moved > 1e-13; ++sweep) {
    moved = 0;
    for (std::size_t i = 0; i < sides.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        double growing = 0, shrinking = 0;
        for (const Face& face : faces) {
          if (face.loops[i] != face.loops[j]) (face.loops[i] ? growing : shrinking) += face.entries(sides);
        }
        if (growing == shrinking) continue;
        const double least = -std::min(sides[i], ranges[j] - sides[j]);
        const double most = std::min(sides[j], ranges[i] - sides[i]);
        const double step = std::max(least, std::min(most, (std::log(shrinking) - std::log(growing)) / 2));
        sides[i] += step;
        sides[j] -= step;
        moved = std::max(moved, std::abs(step));
      }
    }
  }
  return sides;
}

double entries_of(const std::vector<Face>& faces, const Numbers& log_sides) {
  double sum = 0;
  for (const Face& face : faces) sum += face.entries(log_sides);
  return sum;
}

}  // namespace

Reuse most_reuse(const LoopNest& nest, double entries_of_each) {
  const std::size_t loops = nest.loops.size();
  std::vector<Numbers> rows(loops, Numbers(loops));
  for (std::size_t i = 0; i < loops; ++i) rows[i][i] = 1;
  for (const Face& face : faces_of(nest, References::distinct)) {
    Numbers& row = rows.emplace_back(loops);
    for (std::size_t i = 0; i < loops; ++i) row[i] = face.loops[i] ? 1 : 0;
  }
  Numbers limits = log_ranges(nest);
  limits.resize(rows.size(), std::log(entries_of_each));

  const Numbers prices = prices_at_optimum(rows, limits);
  const auto of_arrays = prices.begin() + static_cast<Index>(loops);
  return {std::exp(std::inner_product(prices.begin(), prices.end(), limits.begin(), 0.0)),
          std::accumulate(of_arrays, prices.end(), 0.0),
          {prices.begin(), of_arrays}};
}

// The box that was found could miss the minimum, and so overstate a bound. This is the dual value instead,
// which cannot: the faces' sum is at least their geometric mean under any shares, and the box with the least
// such mean fills its cheapest sides first.
double fewest_entries(const LoopNest& nest, double iterations) {
  const std::vector<Face> faces = faces_of(nest, References::coinciding);
  const Numbers ranges = log_ranges(nest);
  double log_volume = std::log(std::max(iterations, 1.0));
  const Numbers box = smallest_box(faces, ranges, log_volume);
  const double all = entries_of(faces, box);

  double log_entries = 0;
  std::vector<std::pair<double, double>> prices_and_ranges;
  for (const double range : ranges) prices_and_ranges.emplace_back(0, range);
  for (const Face& face : faces) {
    const double share = face.entries(box) / all;
    log_entries += share * std::log(face.weight / share);
    for (std::size_t i = 0; i < ranges.size(); ++i) prices_and_ranges[i].first += face.loops[i] ? share : 0;
  }
  std::ranges::sort(prices_and_ranges);
  for (const auto& [price, range] : prices_and_ranges) {
    const double side = std::min(range, log_volume);
    log_entries += price * side;
    log_volume -= side;
  }
  return std::exp(log_entries);
}

Tile best_tile(const LoopNest& nest, double iterations) {
  const std::vector<Face> faces = faces_of(nest, References::distinct);
  Numbers sides = smallest_box(faces, log_ranges(nest), std::log(iterations));
  const double entries = entries_of(faces, sides);
  for (double& side : sides) side = std::exp(side);
  return {sides, entries};
}

}  // namespace catune::model
