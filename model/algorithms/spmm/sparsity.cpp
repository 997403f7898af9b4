#include <catune/model/algorithms/spmm/sparsity.hpp>

#include <algorithm>
#include <cmath>

#include <catune/model/algorithms/spmm/generator.hpp>
#include <catune/model/order/named.hpp>
#include <catune/model/order/radix_sort.hpp>

namespace catune::model::spmm {
namespace {

/// Making and counting this many nonzeros, or lines, takes about half a second.
constexpr double most_counted = 1 << 22;

Bands bands(const Marginal& marginal, Index length, Index parts, bool by_nonzeros) {
  Bands result{by_nonzeros ? marginal.balanced_cuts(parts) : even_cuts(length, parts),
               std::vector<double>(parts)};
  for (Index part = 0; part < parts; ++part) {
    result.shares[part] = marginal.before(result.cuts[part + 1]) - marginal.before(result.cuts[part]);
  }
  return result;
}

std::vector<std::uint32_t> band_of_each_line(const std::vector<Index>& cuts) {
  std::vector<std::uint32_t> band(cuts.back());
  for (std::size_t part = 0; part + 1 < cuts.size(); ++part) {
    std::fill(band.begin() + cuts[part], band.begin() + cuts[part + 1], part);
  }
  return band;
}

/// The positions of each column must come in the order of their rows.
double locality_of(const std::vector<Position>& positions, Index inner) {
  std::vector<Index> last_row(inner, -1);
  double again = 0;
  double soon = 0;
  for (const Position& at : positions) {
    const Index last = std::exchange(last_row[at.col], at.row);
    again += last >= 0 ? 1 : 0;
    soon += last >= 0 && at.row - last <= nearby_rows ? 1 : 0;
  }
  return again > 0 ? soon / again : 0;
}

constexpr Index slice_rows = 8;

/// It is 0 unless the positions are in the order of their rows.
double diagonal_share(const std::vector<Position>& positions) {
  std::span<const Position> above;
  Index run = 0;
  Index sliced = 0;
  for (auto begin = positions.begin(); begin != positions.end(); begin += std::ssize(above)) {
    const std::span row(begin, std::find_if(begin, positions.end(),
                                            [&](const Position& at) { return at.row != begin->row; }));
    const bool continues = std::ranges::equal(above, row, [](const Position& a, const Position& b) {
      return a.row + 1 == b.row && a.col + 1 == b.col;
    });
    run = continues ? run + 1 : 1;
    if (run % slice_rows == 0) sliced += slice_rows * std::ssize(row);
    above = row;
  }
  return positions.empty() ? 0 : static_cast<double>(sliced) / static_cast<double>(positions.size());
}

double heaviest_band(const Marginal& marginal, Index parts, Balance balance) {
  const double fair = 1 / static_cast<double>(parts);
  if (balance.by_nonzeros) return std::max(fair, marginal.heaviest_line());
  if (balance.shuffled()) return std::lerp(marginal.heaviest_line(), 1.0, fair);
  return marginal.heaviest(parts);
}

double widest_band(const Marginal& marginal, Index length, Index parts, Balance balance) {
  if (!balance.by_nonzeros || balance.shuffled()) return static_cast<double>(ceil_div(length, parts));
  return std::ceil(marginal.widest(parts) * static_cast<double>(length));
}

}  // namespace

Ordering ordering_named(const std::string& name) {
  return static_cast<Ordering>(std::ranges::find(ordering_names, name) - ordering_names.begin());
}

Balance balance_of(const Settings& config) {
  return {config.is("partition", "nonzeros"),
          config.has("order") ? ordering_named(config.text("order")) : Ordering::none};
}

double TileCounts::nonzeros(Index row_band, Index inner_band) const {
  if (!counts.empty()) return counts[row_band * std::ssize(inner.shares) + inner_band];
  if (stencil) {
    // A program's matrix that is priced as a stencil has its own number of nonzeros.
    const Range all{0, rows.cuts.back()};
    const auto in_tile =
        static_cast<double>(stencil->nonzeros(band(rows.cuts, row_band), band(inner.cuts, inner_band)));
    return in_tile == 0 ? 0
                        : std::round(in_tile * (total / static_cast<double>(stencil->nonzeros(all, all))));
  }
  return std::round(total * rows.shares[row_band] * inner.shares[inner_band]);
}

bool Sparsity::countable() const {
  return problem_.pattern == Pattern::file ||
         std::max(problem_.nonzeros, static_cast<double>(problem_.rows + problem_.inner) / 2) <= most_counted;
}

Sparsity::Statistics Sparsity::expected(bool shuffled) const {
  const double share = problem_.pattern == Pattern::rmat && !shuffled ? rmat_upper_share : 0.5;
  return {{problem_.rows, share}, {problem_.inner, share}, {}};
}

Cuts Sparsity::tables_of(Ordering ordering) const {
  if (!Balance{.order = ordering}.follows_pattern()) return {};
  std::vector<order::Pair> pairs;
  for (const Position& at : counted(Ordering::none).positions) pairs.push_back({at.row, at.col});
  const auto [rows, inner] =
      matrix_orders(ordering == Ordering::rcm ? order::DataOrder::rcm : order::DataOrder::amd, problem_.rows,
                    problem_.inner, std::move(pairs));
  const auto widened = [](const order::Permutation& items) {
    return std::vector<Index>(items.begin(), items.end());
  };
  return {{"row_order", widened(rows)},
          {"row_places", widened(order::inverse(rows))},
          {"inner_order", widened(inner)},
          {"inner_places", widened(order::inverse(inner))}};
}

std::vector<Position> Sparsity::positions(Ordering ordering, const Cuts& tables) const {
  std::vector<Position> all;
  if (ordering != Ordering::none) {
    const Order order = order_of(problem_, ordering == Ordering::random, tables);
    all = counted(Ordering::none).positions;
    for (Position& at : all) at = order(at);
  } else if (problem_.pattern == Pattern::file) {
    all = inputs_.nonzeros("matrix");
    if (problem_.flipped) {
      for (Position& at : all) std::swap(at.row, at.col);
    }
  } else {
    generate(problem_, {0, problem_.rows}, {0, problem_.inner}, [&](Position at) { all.push_back(at); });
  }
  return all;
}

const Sparsity::Statistics& Sparsity::counted(Ordering order) const {
  const auto kind = static_cast<std::size_t>(order);
  std::call_once(once_[kind], [&] {
    Cuts tables = tables_of(order);
    std::vector<Position> all = positions(order, tables);
    if (!tables.empty())
      order::radix_sort(std::span(all), [](const Position& at) -> std::uint64_t { return at.row; });
    std::vector<Index> by_row(problem_.rows);
    std::vector<Index> by_col(problem_.inner);
    for (const Position& at : all) {
      ++by_row[at.row];
      ++by_col[at.col];
    }
    const double near = has_locality({.order = order}) ? locality_of(all, problem_.inner) : 0;
    const double diagonal = near > 0 ? diagonal_share(all) : 0;
    counted_[kind] = std::make_unique<Statistics>(
        Statistics{Marginal(by_row), Marginal(by_col), std::move(all), near, std::move(tables), diagonal});
  });
  return *counted_[kind];
}

bool Sparsity::has_locality(Balance balance) const {
  return problem_.sparse && problem_.pattern == Pattern::file && !balance.shuffled();
}

double Sparsity::locality(Balance balance) const {
  if (problem_.is_stencil() && !balance.shuffled()) {
    // Each stride accounts for two of the times that a row is read again.
    const std::vector<Index> strides = problem_.stencil().strides();
    const auto near = std::ranges::count_if(strides, [](Index stride) { return stride <= nearby_rows; });
    return static_cast<double>(near) / static_cast<double>(strides.size());
  }
  return has_locality(balance) ? counted(balance.order).locality : 0;
}

PatternFeatures Sparsity::features(Balance balance) const {
  if (!problem_.is_stencil() || balance.order != Ordering::none)
    return {locality(balance), has_locality(balance) ? counted(balance.order).diagonal : 0};
  // The two ends of a line of the mesh each lack a neighbour.
  const Index line = problem_.stencil().strides().at(1);
  const Index sliced = std::max<Index>(line - 2, 0) / slice_rows * slice_rows;
  return {locality(balance), static_cast<double>(sliced) / static_cast<double>(std::max<Index>(line, 1))};
}

bool Sparsity::gains_from_rcm() const {
  constexpr double noticeably = 0.1;
  return has_locality({}) && !problem_.in_program && problem_.nonzeros <= 2 * most_counted &&
         locality({}) < 1 - noticeably && locality({.order = Ordering::rcm}) > locality({}) + noticeably;
}

TileCounts Sparsity::tile_counts(Index row_parts, Index inner_parts, Balance balance) const {
  const Statistics expectation = expected(balance.shuffled());
  const Statistics& spread = countable() ? counted(balance.order) : expectation;
  TileCounts tiles{bands(spread.rows, problem_.rows, row_parts, balance.by_nonzeros),
                   bands(spread.inner, problem_.inner, inner_parts, balance.by_nonzeros),
                   {},
                   problem_.nonzeros};
  if (problem_.is_stencil() && balance.order == Ordering::none) tiles.stencil = problem_.stencil();
  if (!countable() || tiles.stencil) return tiles;
  const std::vector<std::uint32_t> row_band = band_of_each_line(tiles.rows.cuts);
  const std::vector<std::uint32_t> inner_band = band_of_each_line(tiles.inner.cuts);
  tiles.counts.resize(row_parts * inner_parts);
  for (const Position& at : spread.positions)
    ++tiles.counts[row_band[at.row] * inner_parts + inner_band[at.col]];
  return tiles;
}

std::vector<Index> Sparsity::row_cuts(Index parts, Balance balance) const {
  if (!balance.by_nonzeros) return even_cuts(problem_.rows, parts);
  return countable() ? counted(balance.order).rows.balanced_cuts(parts)
                     : expected(balance.shuffled()).rows.balanced_cuts(parts);
}

Extremes Sparsity::extremes(Index row_parts, Index inner_parts, Balance balance) const {
  const Statistics expectation = expected(false);
  const Statistics& spread = balance.follows_pattern()           ? counted(balance.order)
                             : problem_.pattern == Pattern::file ? counted(Ordering::none)
                                                                 : expectation;
  Extremes largest{widest_band(spread.rows, problem_.rows, row_parts, balance),
                   widest_band(spread.inner, problem_.inner, inner_parts, balance),
                   problem_.nonzeros * heaviest_band(spread.rows, row_parts, balance) *
                       heaviest_band(spread.inner, inner_parts, balance)};
  // Such an order gathers the nonzeros in the tiles along the diagonal.
  if (balance.follows_pattern())
    largest.nonzeros *=
        std::lerp(1.0, static_cast<double>(std::min(row_parts, inner_parts)), spread.locality);
  if (problem_.is_stencil() && balance.order == Ordering::none)
    largest.nonzeros *= static_cast<double>(std::min(row_parts, inner_parts));
  // By chance alone, the largest of t counts with mean m is about m + sqrt(2 m ln t).
  const double tiles = static_cast<double>(row_parts) * static_cast<double>(inner_parts);
  const double mean = problem_.nonzeros / tiles;
  const double by_chance = balance.by_nonzeros ? mean : mean + std::sqrt(2 * mean * std::log(tiles));
  largest.nonzeros = std::min(std::ceil(std::max(largest.nonzeros, by_chance)), largest.rows * largest.inner);
  return largest;
}

}  // namespace catune::model::spmm
