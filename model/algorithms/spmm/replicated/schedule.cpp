#include <catune/model/algorithms/spmm/replicated/schedule.hpp>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <catune/model/algorithms/spmm/grid/schedule.hpp>
#include <catune/model/algorithms/spmm/local_kernels.hpp>
#include <catune/model/algorithms/spmm/replicated/transpose.hpp>

namespace catune::model::spmm {
namespace {

/// Prices tiles whose sides a subclass knows.
class TileSchedule : public ProductSchedule {
 public:
  TileSchedule(const Problem& problem, const Sparsity& sparsity, const Layout& layout)
      : problem_(problem), layout_(layout), features_(sparsity.features(layout.balance())) {}

  Index ranks() const final { return layout_.ranks(); }
  std::vector<RankClass> classes() const final { return layout_.classes(); }
  bool holds_result(Index rank) const final { return layout_.holds_result(rank); }

  double words(Buffer buffer, Index block) const final {
    return buffer >= outbox ? transposed_words(block) : tile_words(problem_, buffer, sides(buffer, block));
  }

  Load load(int task, std::span<const Index> blocks) const final {
    if (task == clear) return {.streamed_bytes = bytes_per_word * words(product, blocks[0])};
    if (task >= pack_transpose) return {.streamed_bytes = 2 * bytes_per_word * words(outbox, blocks[0])};
    const Sides first = sides(layout_.first(), blocks[0]);
    const double cols = sides(product, blocks[2]).cols;
    return in_values(
        problem_.sparse
            ? sparse_load({first.rows, first.inner, cols, first.nonzeros}, features_, task == multiply)
            : rates::dense_product.at(first.rows, first.inner, cols, {2 * first.rows * first.inner * cols}),
        problem_.per_word());
  }

 protected:
  virtual Sides sides(Buffer buffer, Index block) const = 0;
  virtual double transposed_words(Index group) const = 0;

  double scratch_for(Index inner) const {
    const Index cols = ceil_div(problem_.cols, layout_.bands().col);
    return problem_.sparse ? static_cast<double>(packing_words(uses_of(problem_, layout_), inner, cols)) : 0;
  }

  const Problem& problem_;
  Layout layout_;
  PatternFeatures features_;
};

class Summary final : public TileSchedule {
 public:
  Summary(const Problem& problem, const Sparsity& sparsity, const Layout& layout)
      : TileSchedule(problem, sparsity, layout) {
    const Tile& bands = layout.bands();
    const auto mean = [](auto whole, Index parts) {
      return static_cast<double>(whole) / static_cast<double>(parts);
    };
    const auto most = [](Index whole, Index parts) { return static_cast<double>(ceil_div(whole, parts)); };
    mean_ = {mean(problem.rows, bands.row), mean(problem.inner, bands.inner), mean(problem.cols, bands.col),
             mean(problem.nonzeros, bands.row * bands.inner)};
    largest_ = {most(problem.rows, bands.row), most(problem.inner, bands.inner),
                most(problem.cols, bands.col)};
    if (!problem.sparse) return;
    const Extremes extremes = sparsity.extremes(bands.row, bands.inner, layout.balance());
    largest_ = {extremes.rows, extremes.inner, largest_.cols, extremes.nonzeros};
  }

  Plan plan(Index rank) const override {
    if (!problem_.transpose) return layout_.plan(rank);
    const Index size = transpose_group_bound(layout_.ring());
    return layout_.plan(rank, {0, ranks() / size, size, 0});
  }

  double scratch_words() const override { return scratch_for(static_cast<Index>(largest_.inner)); }
  Extent extent(Buffer /*buffer*/, Index /*block*/) const override {
    throw std::logic_error("a summary does not know where its tiles lie");
  }

  bool exact() const override {
    if (layout_.turns_ring() && !layout_.ring().nested()) return false;
    return !problem_.sparse && !problem_.transpose && mean_.rows == largest_.rows &&
           mean_.inner == largest_.inner && mean_.cols == largest_.cols;
  }

 private:
  Sides sides(Buffer /*buffer*/, Index block) const override {
    return block == mean_block ? mean_ : largest_;
  }

  double transposed_words(Index group) const override {
    return static_cast<double>(layout_.ring().rounds(0)) * words(product, group);
  }

  Sides mean_;
  Sides largest_;
};

class EveryTile final : public TileSchedule {
 public:
  EveryTile(const Problem& problem, const Sparsity& sparsity, const Layout& layout)
      : TileSchedule(problem, sparsity, layout),
        sparsity_(sparsity),
        exact_(!problem.sparse || sparsity.countable()) {
    const Tile& bands = layout.bands();
    counts_ = problem.sparse
                  ? sparsity.tile_counts(bands.row, bands.inner, layout.balance())
                  : TileCounts{{even_cuts(problem.rows, bands.row)}, {even_cuts(problem.inner, bands.inner)}};
    for (Index k = 0; k < bands.inner; ++k)
      widest_inner_ = std::max(widest_inner_, band(counts_.inner.cuts, k).size());
    if (problem.transpose) groups_ = TransposeGroups(layout.ring(), problem.rows);
  }

  Plan plan(Index rank) const override {
    return layout_.plan(rank, problem_.transpose ? groups_.of(rank).team(rank) : Team{});
  }

  double scratch_words() const override { return scratch_for(widest_inner_); }
  Extent extent(Buffer buffer, Index block) const override {
    return layout_.extent(buffer, block, counts_.rows.cuts, counts_.inner.cuts, problem_.cols);
  }
  bool exact() const override { return exact_; }
  Cuts cuts() const override {
    Cuts all = sparsity_.tables(layout_.balance());
    all.insert({{"rows", counts_.rows.cuts}, {"inner", counts_.inner.cuts}});
    return all;
  }

 private:
  Sides sides(Buffer buffer, Index block) const override {
    Sides tile = tile_sides(problem_, layout_, buffer, block, counts_.rows.cuts, counts_.inner.cuts);
    if (buffer != layout_.first() || !problem_.sparse) return tile;
    const Tile at = layout_.tile(buffer, block);
    tile.nonzeros = counts_.nonzeros(at.row, at.inner);
    return tile;
  }
  double transposed_words(Index group) const override {
    return static_cast<double>(groups_.of(group).most_words);
  }

  const Sparsity& sparsity_;
  bool exact_;
  TileCounts counts_;
  Index widest_inner_ = 0;
  TransposeGroups groups_;
};

}  // namespace

Sides tile_sides(const Problem& problem, const Layout& layout, Buffer buffer, Index block,
                 const std::vector<Index>& row_cuts, const std::vector<Index>& inner_cuts) {
  const Tile at = layout.tile(buffer, block);
  return {static_cast<double>(band(row_cuts, at.row).size()),
          static_cast<double>(band(inner_cuts, at.inner).size()),
          even_size(problem.cols, at.col, layout.bands().col)};
}

double tile_words(const Problem& problem, Buffer buffer, const Sides& tile) {
  if (buffer == product) return tile.rows * tile.cols;
  if (buffer == problem.second()) return tile.inner * tile.cols;
  if (problem.sparse) return words_per_nonzero * tile.nonzeros;
  return tile.rows * (problem.is_single ? std::ceil(tile.inner / 2) : tile.inner);
}

Load sparse_load(const Sides& sides, PatternFeatures features, bool overwrites, bool is_prepared) {
  const double used_rows = std::min(sides.rows, sides.nonzeros);
  const bool is_narrow = sides.cols <= rates::widest_sliced;
  Load load{2 * sides.nonzeros * sides.cols,
            overwrites ? bytes_per_word * (sides.rows - used_rows) * sides.cols : 0};
  if (is_prepared || !is_narrow) {
    load.others = {{{&rates::diagonal_product, features.diagonal},
                    {&rates::banded_product, (1 - features.diagonal) * features.locality}}};
  }
  return (is_prepared && is_narrow ? rates::sliced_product : rates::sparse_product)
      .at((used_rows + sides.inner) / 2, used_rows > 0 ? sides.nonzeros / used_rows : 1, sides.cols, load);
}

Index packing_words(double uses, Index inner, Index cols) {
  // Panels are 16 to 64 columns of whole cache lines. One of more than 8 MiB would stay in no cache, and one
  // whose rows are read only a few times is not worth copying.
  constexpr Index line = 8;
  if (cols <= 16 || uses < 8) return 0;
  return std::min(inner * std::min<Index>(ceil_div(cols, line) * line, 64) + line, Index{1} << 20);
}

double uses_of(const Problem& problem, const Layout& layout) {
  const Tile& bands = layout.bands();
  const Index side =
      std::max({ceil_div(problem.rows, bands.row), ceil_div(problem.inner, bands.inner), Index{1}});
  return problem.nonzeros / static_cast<double>(bands.row * bands.inner) / static_cast<double>(side);
}

std::unique_ptr<ProductSchedule> make_schedule(const Problem& problem, const Sparsity& sparsity,
                                               const Layout& layout, Detail detail) {
  if (layout.grid() != nullptr) return make_grid_schedule(*layout.grid(), layout.ranks(), detail);
  if (detail == Detail::summary) return std::make_unique<Summary>(problem, sparsity, layout);
  return std::make_unique<EveryTile>(problem, sparsity, layout);
}

}  // namespace catune::model::spmm
