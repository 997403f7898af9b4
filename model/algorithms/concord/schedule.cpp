#include <catune/model/algorithms/concord/schedule.hpp>

#include <algorithm>
#include <cmath>

#include <catune/model/algorithms/pairlist/local_kernels.hpp>
#include <catune/model/algorithms/spmm/local_kernels.hpp>
#include <catune/model/algorithms/spmm/replicated/schedule.hpp>
#include <catune/model/algorithms/spmm/replicated/transpose.hpp>
#include <catune/model/pricing/price.hpp>

namespace catune::model::concord {
namespace {

using spmm::words_per_nonzero;

/// The scalar operations for each listed entry.
constexpr double operations_to_sort = 400, operations_to_visit = 30;

/// The intersection of a fixed band and a moving one.
struct Tile {
  double fixed = 0;
  double moving = 0;
  double diagonal = 0;  ///< its entries on the diagonal of W

  double area() const { return fixed * moving; }
};

class ConcordSchedule final : public Schedule {
 public:
  ConcordSchedule(const Layout& layout, const IterationStats& stats, Detail detail)
      : layout_(layout),
        ring_(layout_.ring()),
        stats_(stats),
        samples_(static_cast<double>(layout.problem().samples)),
        features_(static_cast<double>(layout.problem().features)),
        banded_(layout.problem().origin == Origin::chain),
        blocked_(layout.algorithm() == Algorithm::blocked),
        cov_per_row_(layout.algorithm() == Algorithm::hybrid ? stats.settled_per_row : stats.per_row),
        has_groups_(detail == Detail::blocks && !blocked_) {
    if (has_groups_) groups_ = spmm::TransposeGroups(ring_, layout.problem().features);
  }

  Index ranks() const override { return ring_.ranks(); }
  std::vector<RankClass> classes() const override { return ring_.classes(); }

  Plan plan(Index rank) const override {
    const Index size = spmm::transpose_group_bound(ring_);
    return layout_.plan(rank, has_groups_ ? groups_.of(rank).team(rank) : Team{0, ranks() / size, size, 0},
                        stats_);
  }

  double words(Buffer buffer, Index block) const override {
    if (buffer == estimate) return words_per_nonzero * cov_per_row_ * moving_width(block);
    if (buffer == pool)
      return words_per_nonzero * cov_per_row_ * share() * static_cast<double>(layout_.group(0).size);
    return layout_.words(buffer, block);
  }

  /// The entries and the last Y of the rank's share; for blocked also an older Y, and a sweep's
  /// single-precision copies.
  double scratch_words() const override {
    const double entries = (words_per_entry + words_per_nonzero) * listed();
    const double kept = layout_.uses_scores() ? share() * samples_ : 0;
    if (!blocked_) return entries + kept;
    return entries + 2 * kept + layout_.words(scores, largest_block) + layout_.words(data, largest_block) +
           std::pow(std::min<double>(square_side, features_), 2) / 2;
  }

  Load load(int task, std::span<const Index> blocks) const override {
    const double tile_words = share() * features_;
    const double kept = layout_.uses_scores() ? share() * samples_ : 0;
    switch (task) {
      case begin: return passing(share() * samples_, share() * samples_);
      case clear_covariance: return passing(words(covariance, blocks[0]), words(covariance, blocks[0]));
      case pack_covariance:
      case pack_tiles: return passing(2 * words(outbox, 0), tile_words);
      case mirror_covariance: return passing(2 * tile_words, tile_words);
      case step: return passing(0, 0, 2 * operations_to_visit * listed());
      case fill_pool: return passing(words_per_nonzero * cov_per_row_ * share(), 0);
      case take_from_pool:
        return passing(0, 0, operations_to_sort / 2 * cov_per_row_ * moving_width(blocks[0]));
      case weigh: return passing(2 * kept, 2 * kept, operations_to_visit * listed());
      case accept: return passing((blocked_ ? 3 : 2) * kept, 2 * kept, operations_to_visit * listed());
      case screen:
        return passing(tile_words + words(outbox, 0), tile_words + words(outbox, 0),
                       operations_to_sort * listed());
      case share_scores: return passing(2 * kept, 2 * kept);
      case pair_up: return passing(2 * words(pairs, blocks[0]), 2 * words(pairs, blocks[0]));
      default: return product(task, tile(blocks[0], blocks[1]));
    }
  }

 private:
  /// A pass over so many words of arrays that have `size` words.
  static Load passing(double words, double size, double operations = 0) {
    return rates::listed_pairs.at(1, rates::Pages::huge,
                                  {.streamed_bytes = bytes_per_word * words,
                                   .working_set_bytes = bytes_per_word * size,
                                   .operations = operations});
  }

  double share() const { return features_ / static_cast<double>(ranks()); }
  double listed() const { return (blocked_ ? stats_.watched_per_row : stats_.per_row) * share(); }
  double moving_width(Index block) const {
    return even_size(layout_.problem().features, block, ring_.moving_blocks());
  }

  Tile tile(Index moving, Index fixed) const {
    Tile tile{even_size(layout_.problem().features, fixed, ring_.fixed_blocks()), moving_width(moving)};
    tile.diagonal =
        fixed < 0
            ? tile.area() / features_
            : static_cast<double>(overlap(layout_.fixed_band(fixed), layout_.moving_band(moving)).size());
    return tile;
  }

  /// The neighbours of a chain lie along the diagonal, and other entries anywhere.
  double entries(const Tile& tile, double per_row) const {
    const double on_diagonal = banded_ ? std::min(per_row, 3.0) : 1;
    return on_diagonal * tile.diagonal + (per_row - on_diagonal) * tile.area() / features_;
  }

  Load product(int task, const Tile& tile) const {
    if (task == multiply_gram || task == multiply_scores) {
      return rates::dense_product.at(tile.moving, samples_, tile.fixed,
                                     {.flops = (task == multiply_gram ? 1 : 2) * samples_ * tile.area(),
                                      .touched_bytes = bytes_per_word * 2 * tile.area(),
                                      .working_set_bytes = bytes_per_word * share() * features_});
    }
    if (task == multiply_data || task == multiply_covariance) {
      const spmm::Sides sides =
          task == multiply_data
              ? spmm::Sides{tile.fixed, tile.moving, samples_, entries(tile, stats_.per_row)}
              : spmm::Sides{tile.moving, features_, tile.fixed, cov_per_row_ * tile.moving};
      Load load = spmm::sparse_load(sides, {.locality = banded_ ? 1.0 : 0.0}, false, false);
      load.touched_bytes = bytes_per_word * 2 * std::min(sides.rows, sides.nonzeros) * sides.cols;
      load.working_set_bytes = bytes_per_word * 2 * share() * (task == multiply_data ? samples_ : features_);
      return load;
    }
    const double watched = entries(tile, stats_.watched_per_row);
    Load load = spmm::sparse_load({tile.fixed, tile.moving, 2 * samples_, watched}, {}, false, false);
    if (task == recheck_tile) return load;
    // Of the square on the diagonal, only one triangle is needed. A flop of single precision counts half.
    const double formed = tile.area() - tile.diagonal * std::max(tile.diagonal - square_side, 0.0) / 2;
    return rates::dense_product.at(
        std::min<double>(tile.fixed, square_side), 2 * samples_, std::min<double>(tile.moving, square_side),
        {2 * samples_ * formed + load.flops,
         bytes_per_word * (formed / 2 + 5 * samples_ * (tile.fixed + tile.moving))});
  }

  Layout layout_;
  const Ring& ring_;
  IterationStats stats_;
  double samples_;
  double features_;
  bool banded_;
  bool blocked_;
  double cov_per_row_;
  bool has_groups_;
  spmm::TransposeGroups groups_;
};

}  // namespace

std::unique_ptr<Schedule> make_schedule(const Layout& layout, const IterationStats& stats, Detail detail) {
  return std::make_unique<ConcordSchedule>(layout, stats, detail);
}

bool switch_pays(const Layout& layout, const Machine& machine, Index iterations, double attempts,
                 double per_row) {
  const auto seconds = [&](bool switches) {
    const IterationStats rest{.iterations = iterations,
                              .attempts = std::llround(static_cast<double>(iterations) * attempts),
                              .per_row = per_row,
                              .settled_per_row = per_row,
                              .switches = switches};
    return price(ConcordSchedule(layout, rest, Detail::summary), Detail::summary, machine).seconds.total;
  };
  return seconds(true) < seconds(false);
}

}  // namespace catune::model::concord
