#include <catune/kernels/spmm/tiles.hpp>

#include <algorithm>
#include <tuple>

#include <catune/kernels/spmm/tuning.hpp>
#include <catune/model/algorithms/spmm/replicated/schedule.hpp>

namespace catune::kernels::spmm {
namespace {

using namespace model::spmm;

}  // namespace

Tiles::Tiles(const Problem& problem, const Layout& layout, const model::Cuts& cuts,
             const model::Machine& machine, Index rank)
    : problem_(problem),
      layout_(layout),
      row_cuts_(cuts.at("rows")),
      inner_cuts_(cuts.at("inner")),
      holds_result_(layout.holds_result(rank)) {
  if (problem_.transpose) {
    std::vector<MirroredBlock> all = mirrors(layout_.ring(), problem_.rows, rank);
    for (MirroredBlock& mirror : all) {
      if (!layout_.first_travels()) std::swap(mirror.rows, mirror.cols);
    }
    transposer_ =
        std::make_unique<Transposer>(transpose_group(layout_.ring(), problem_.rows, rank), std::move(all));
  }
  plan_ = layout_.plan(rank, transposer_ ? transposer_->group().team(rank) : model::Team{});
  // A rank that a grid leaves out holds nothing.
  for (const model::Holding& holding : plan_.holdings) {
    if (holding.buffer == layout_.first()) first_ = holding;
  }
  if (!problem_.sparse) return;
  const bool travels = layout_.first_travels();
  first_counted_ = travels ? 0 : first_.blocks.base;
  nonzeros_.resize(travels ? layout_.bands().row * layout_.bands().inner : first_.blocks.period);
  choose_tuning(machine);
}

Index Tiles::words(Buffer buffer, Index block) const {
  if (layout_.grid() != nullptr) return layout_.grid()->words(buffer, block);
  if (buffer >= outbox) return transposer_->group().most_words;
  Sides tile = tile_sides(problem_, layout_, buffer, block, row_cuts_, inner_cuts_);
  if (buffer == layout_.first() && problem_.sparse) tile.nonzeros = nonzeros_[block - first_counted_];
  return static_cast<Index>(tile_words(problem_, buffer, tile));
}

double Tiles::work(int task, std::span<const Index> blocks, Store& store) {
  if (layout_.grid() != nullptr) return do_grid_task(*layout_.grid(), task, blocks, store);
  const auto piece = [&](const MirroredBlock& mirror) {
    const Extent tile = extent(product, mirror.tile);
    return matrix(store, product, mirror.tile)
        .row_range(mirror.rows.begin - tile.rows.begin, mirror.rows.size())
        .col_range(mirror.cols.begin - tile.cols.begin, mirror.cols.size());
  };
  switch (task) {
    case clear: std::fill_n(store.holding(product).data, store.holding(product).size, 0.0); return 0;
    case pack_transpose: transposer_->pack(piece, store.holding(outbox)); return 0;
    case add_transpose: transposer_->add(piece, store.holding(inbox)); return 0;
    default:
      return multiply_tiles(blocks, task == Tasks::multiply ? Update::overwrite : Update::accumulate, store);
  }
}

Undo Tiles::prepare_undo(const model::Work& step, std::span<const Index> blocks, const Store& store) {
  if (step.task == add_transpose) return {};
  if (step.task == add_summands) return restorer(store.block(panel_c, blocks[0]));
  return step.task == multiply_add ? restorer(store.block(step.blocks[2].buffer, blocks[2])) : [] {};
}

Extent Tiles::extent(Buffer buffer, Index block) const {
  return layout_.extent(buffer, block, row_cuts_, inner_cuts_, problem_.cols);
}

std::span<double> Tiles::count_nonzeros(const Entries& entries) {
  std::fill(nonzeros_.begin(), nonzeros_.end(), 0.0);
  entries([&](Index block, const Nonzero& /*entry*/) { ++nonzeros_[block - first_counted_]; });
  return layout_.first_travels() ? std::span(nonzeros_) : std::span<double>{};
}

void Tiles::load_sparse(Store& store, const Entries& entries) const {
  std::vector<Nonzero*> next(nonzeros_.size());
  const std::vector<Index> held = store.held_blocks(first_.buffer);
  for (const Index block : held)
    next[block - first_counted_] = as_nonzeros(store.block(first_.buffer, block)).data();
  entries([&](Index block, const Nonzero& entry) { *next[block - first_counted_]++ = entry; });
  for (const Index block : held) {
    const std::span<Nonzero> tile = as_nonzeros(store.block(first_.buffer, block));
    std::sort(tile.begin(), tile.end(), [](const Nonzero& a, const Nonzero& b) {
      return std::tie(a.row, a.col) < std::tie(b.row, b.col);
    });
    prepare_entries(tile, model::ceil_div(problem_.cols, layout_.bands().col), tuning_, problem_.is_single);
  }
}

void Tiles::choose_tuning(const model::Machine& machine) {
  const Tile& bands = layout_.bands();
  const Index cols = model::ceil_div(problem_.cols, bands.col);
  Index widest = 0;
  for (Index k = 0; k < bands.inner; ++k) widest = std::max(widest, band(inner_cuts_, k).size());
  tuning_ = tuning_for(machine, uses_of(problem_, layout_), widest, cols);
  scratch_.resize(kernels::scratch_words(widest, cols, tuning_));
}

/// C(i, j) = or += A(i, k) B(k, j)
double Tiles::multiply_tiles(std::span<const Index> blocks, Update update, const Store& store) {
  const MatrixView<double> b = matrix(store, layout_.second(), blocks[1]);
  const MatrixView<double> c = matrix(store, product, blocks[2]);
  const Extent tile = extent(first_.buffer, blocks[0]);
  const WordSpan a = store.block(first_.buffer, blocks[0]);
  if (!problem_.sparse) return multiply_dense(a.data, tile.cols.size(), b, c, update, problem_.is_single);
  const SparseView sparse{as_nonzeros(a), tile.rows.begin, tile.cols.begin, problem_.is_single};
  kernels::multiply(sparse, b, c, update, tuning_, scratch_);
  return 2 * static_cast<double>(sparse.entries.size()) * static_cast<double>(problem_.per_word() * c.cols);
}

}  // namespace catune::kernels::spmm
