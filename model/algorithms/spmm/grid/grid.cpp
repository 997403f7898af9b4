#include <catune/model/algorithms/spmm/grid/grid.hpp>

#include <algorithm>

namespace catune::model::spmm {
namespace {

/// Share `number` of a matrix of this size, counted from its corner.
Extent nth_share(Index rows, Index cols, Index number, Index shares) {
  if (rows >= shares || rows == 0) return {even_part(rows, number, shares), {0, cols}};
  const Index row = ((number + 1) * rows - 1) / shares;
  const Range sharers = even_part(shares, row, rows);
  return {{row, row + 1}, even_part(cols, number - sharers.begin, sharers.size())};
}

Range moved_by(Range range, Index offset) { return {range.begin + offset, range.end + offset}; }

}  // namespace

double team_words(const PerSide& lengths, const PerSide& grid, Buffer matrix) {
  const auto band = [&](int side) { return static_cast<double>(ceil_div(lengths[side], grid[side])); };
  const auto team = static_cast<double>(grid[team_side(matrix)]);
  return band(row_side(matrix)) * band(col_side(matrix)) * (team - 1) / team;
}

Buffer stationary_matrix(const PerSide& lengths, const PerSide& grid) {
  return std::ranges::min(std::array<Buffer, 3>{product, matrix_b, matrix_a}, {},
                          [&](Buffer matrix) { return team_words(lengths, grid, matrix); });
}

std::vector<RadixStep> radix_steps(Index team_size) {
  std::vector<RadixStep> steps;
  Index rest = team_size;
  const auto take = [&](Index radix) {
    for (; rest % radix == 0; rest /= radix) steps.push_back({radix, team_size / rest, rest / radix});
  };
  take(4);
  for (Index radix = 2; radix * radix <= rest; ++radix) take(radix);
  if (rest > 1) take(rest);
  std::ranges::reverse(steps);
  return steps;
}

Index team_messages(Index team_size) {
  Index messages = 0;
  for (const RadixStep& step : radix_steps(team_size)) messages += step.radix - 1;
  return messages;
}

ProcessGrid::ProcessGrid(const Problem& problem, const Settings& config)
    : lengths_{problem.rows, problem.inner, problem.cols},
      per_word_(problem.per_word()),
      sides_{config.integer(grid_keys[0]), config.integer(grid_keys[1]), config.integer(grid_keys[2])},
      iterations_(problem.iterations),
      panels_(config.integer("panels")),
      overlaps_(panels_ > 1 && config.is("overlap", "on")),
      stationary_(stationary_matrix(lengths_of(problem), sides_)) {
  for (const Buffer matrix : matrices) steps_[matrix] = radix_steps(team_size(matrix));
}

Index ProcessGrid::partner(Buffer matrix, Index rank, const RadixStep& step, Index places) const {
  const int side = team_side(matrix);
  const Index digit = coordinate(rank, side) / step.stride % step.radix;
  return rank + (wrap(digit + places, step.radix) - digit) * step.stride * stride(side);
}

Index ProcessGrid::count(Buffer buffer) const {
  if (buffer <= product) return streams(buffer) ? panels_ : 1;
  if (buffer == summands) return std::ssize(steps(product));
  const Buffer matrix = matrices[buffer - panel_a];
  if (team_size(matrix) == 1) return 0;
  return overlaps_ ? std::min(count(matrix), std::ssize(steps(matrix)) + 1) : 1;
}

Index ProcessGrid::block(Buffer buffer, PanelShare at) const {
  return at.rank * count(buffer) + at.panel % count(buffer);
}

PanelShare ProcessGrid::multiplied(std::span<const Index> blocks) const {
  return {blocks.back() / panels_, blocks.back() % panels_};
}

Index ProcessGrid::words(Buffer buffer, Index block) const {
  if (buffer <= product) return run(buffer, owner(buffer, block), 1).size();
  // The first panel is the narrowest, and the last the widest.
  const PanelShare first{block / count(buffer), 0};
  const PanelShare last{first.rank, panels_ - 1};
  if (buffer != summands) {
    const auto [rows, width] = stored_size(matrices[buffer - panel_a], last);
    return rows * width;
  }
  const RadixStep& step = step_of(block);
  return (step.radix - 1) *
         std::max(run(product, first, step.span).size(), run(product, last, step.span).size());
}

Extent ProcessGrid::panel(Buffer matrix, PanelShare at) const {
  const auto along = [&](int side) {
    const Range band = even_part(lengths_[side], coordinate(at.rank, side), sides_[side]);
    return side == cut_side() ? moved_by(even_part(band.size(), at.panel, panels_), band.begin) : band;
  };
  return {along(row_side(matrix)), along(col_side(matrix))};
}

// The digits of a member's position are reversed, so that each step joins runs that lie side by side.
Index ProcessGrid::share_number(Buffer matrix, Index rank) const {
  const Index position = coordinate(rank, team_side(matrix));
  Index number = 0;
  for (const RadixStep& step : steps(matrix)) number += position / step.stride % step.radix * step.span;
  return number;
}

std::pair<Index, Index> ProcessGrid::stored_size(Buffer matrix, PanelShare at) const {
  const auto [rows, cols] = panel(matrix, at);
  return {rows.size(), ceil_div(cols.size(), cols_per_word(matrix))};
}

Extent ProcessGrid::share(Buffer matrix, PanelShare at) const {
  const Extent whole = panel(matrix, at);
  const auto [rows, width] = stored_size(matrix, at);
  const Extent part = nth_share(rows, width, share_number(matrix, at.rank), team_size(matrix));
  const auto col = [&](Index word) {
    return std::min(whole.cols.begin + cols_per_word(matrix) * word, whole.cols.end);
  };
  return {moved_by(part.rows, whole.rows.begin), {col(part.cols.begin), col(part.cols.end)}};
}

Range ProcessGrid::run(Buffer matrix, PanelShare at, Index span) const {
  const auto start = [&](Index number) {
    const auto [rows, width] = stored_size(matrix, at);
    if (number == team_size(matrix)) return rows * width;
    const Extent part = nth_share(rows, width, number, team_size(matrix));
    return part.rows.begin * width + part.cols.begin;
  };
  const Index first = share_number(matrix, at.rank) / span * span;
  return {start(first), start(first + span)};
}

bool ProcessGrid::is_uniform() const {
  for (int side = 0; side < 3; ++side) {
    if (lengths_[side] == 0 || lengths_[side] % (sides_[side] * (side == cut_side() ? panels_ : 1)) != 0)
      return false;
  }
  return std::ranges::all_of(matrices, [&](Buffer matrix) {
    const auto [rows, width] = stored_size(matrix, {});
    const Index team = team_size(matrix);
    return rows % team == 0 || (team % rows == 0 && width % (team / rows) == 0);
  });
}

}  // namespace catune::model::spmm
