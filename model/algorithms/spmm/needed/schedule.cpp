#include <catune/model/algorithms/spmm/needed/schedule.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

#include <catune/model/algorithms/spmm/needed/traffic.hpp>
#include <catune/model/machine/machine.hpp>

namespace catune::model::spmm {
namespace {

/// Calibration does not time the setup, so these are from a core of an AMD EPYC: to sort and place a nonzero,
/// and to bisect the graph, per nonzero and row.
constexpr double seconds_to_place = 1.5e-7;
constexpr double seconds_to_partition = 1.2e-7;

class NeededSchedule final : public ProductSchedule {
 public:
  NeededSchedule(const Problem& problem, const Partitions& partitions, const NeededLayout& layout,
                 Detail detail)
      : problem_(problem),
        partitions_(partitions),
        layout_(layout),
        detail_(detail),
        features_(partitions.sparsity().features(layout.balance)) {
    if (detail == Detail::blocks && partitions.sparsity().countable()) {
      counted_ = counted_traffic(layout, known_cuts(), partitions.nonzeros(layout));
    } else {
      expected_.emplace(partitions, layout);
    }
    for (Index part = 0; part < (expected_ ? 1 : layout.parts); ++part) {
      for (int number = 0; number < operator_count; ++number) {
        const Sides tile = sizes(part).sides(Operator::numbered(number), width(largest_block));
        const Index words = packing_words(tile.nonzeros / std::max({tile.rows, tile.inner, 1.0}),
                                          static_cast<Index>(tile.inner), static_cast<Index>(tile.cols));
        scratch_ = std::max(scratch_, static_cast<double>(words));
      }
    }
  }

  Index ranks() const override { return layout_.ranks; }
  /// The last rank has the most columns.
  std::vector<RankClass> classes() const override { return {{layout_.ranks - 1, layout_.ranks}}; }
  Plan plan(Index rank) const override {
    const Index part = layout_.part_of(rank);
    if (expected_) return needed_plan(layout_, rank, expected_->lists(part, detail_));
    return needed_plan(layout_, rank, counted_[part].lists);
  }

  double words(Buffer buffer, Index block) const override {
    // The first operand's blocks are numbered by part, and the others by rank.
    return sizes(buffer == layout_.first ? block : layout_.part_of(block))
        .words(layout_, buffer, width(block));
  }

  Load load(int task, std::span<const Index> blocks) const override {
    const Operator block = Operator::of_task(task);
    const PartSizes& own = sizes(blocks[0]);
    const Sides tile = own.sides(block, width(blocks[2]));
    Load load = sparse_load(tile, features_, !block.reads_inbox);
    load.flops = 2 * own.nonzeros[block.number()] * tile.cols;
    load.operations = 2 * own.ones[block.number()] * tile.cols;
    return in_values(load, problem_.per_word());
  }

  double scratch_words() const override { return scratch_; }
  bool exact() const override { return !expected_; }
  Cuts cuts() const override { return known_cuts(); }
  bool holds_result(Index /*rank*/) const override { return true; }
  Extent extent(Buffer buffer, Index block) const override {
    return {band(known_cuts().at(buffer == product ? "rows" : "inner"), layout_.part_of(block)),
            layout_.columns(block)};
  }

  double setup_seconds(const Machine& machine) const override {
    double seconds =
        delivery_seconds(machine, layout_.ranks, problem_.nonzeros / static_cast<double>(layout_.parts));
    if (layout_.by_graph) {
      seconds += (problem_.nonzeros + static_cast<double>(problem_.rows)) * seconds_to_partition *
                 std::sqrt(static_cast<double>(tree_depth(layout_.ranks)));
    }
    return seconds;
  }

 private:
  /// Computed on first use, so that a matrix too large to partition can still be priced.
  const Cuts& known_cuts() const {
    if (cuts_.empty()) cuts_ = partitions_.cuts(layout_);
    return cuts_;
  }
  const PartSizes& sizes(Index part) const { return expected_ ? expected_->sizes() : counted_[part].sizes; }
  double width(Index rank) const {
    return even_size(layout_.cols, rank < 0 ? rank : rank % layout_.column_groups, layout_.column_groups);
  }

  const Problem& problem_;
  const Partitions& partitions_;
  NeededLayout layout_;
  Detail detail_;
  PatternFeatures features_;
  mutable Cuts cuts_;
  std::vector<PartTraffic> counted_;
  std::optional<ExpectedTraffic> expected_;
  double scratch_ = 0;
};

}  // namespace

std::unique_ptr<ProductSchedule> make_needed_schedule(const Problem& problem, const Partitions& partitions,
                                                      const NeededLayout& layout, Detail detail) {
  return std::make_unique<NeededSchedule>(problem, partitions, layout, detail);
}

double needed_effort(const Problem& problem, const Partitions& partitions, const NeededLayout& layout) {
  const auto parts = static_cast<double>(layout.parts);
  if (!partitions.sparsity().countable()) return parts;
  const double per_remote = layout.sends_fewest ? 24 : 10;
  return 20 * parts +
         problem.nonzeros * (0.5 + per_remote * partitions.halo(layout, layout.parts).remote_share);
}

Textbook needed_textbook(const Problem& problem, const Partitions& partitions, const NeededLayout& layout) {
  const ExpectedTraffic expected(partitions, layout);
  const PartSizes& sizes = expected.sizes();
  const auto ranks = static_cast<double>(layout.ranks);
  const auto copies = static_cast<double>(layout.column_groups);
  const auto iterations = static_cast<double>(layout.iterations);
  const double width = static_cast<double>(layout.cols) / copies;
  const auto in_hop = [&](int hop) { return Traffic{expected.messages(hop), sizes.sent[hop] * width}; };

  const double first = problem.nonzeros * copies / ranks;
  Textbook cost{.replicate = std::log2(copies) * Traffic{1, first},
                .propagate = iterations * in_hop(1),
                .collect = iterations * in_hop(2),
                .flops = 2 * iterations * first * width,
                .memory_words = first + (sizes.rows + sizes.inner + 2 * sizes.received) * width};
  if (layout.team_size > 1) {
    cost.replicate = cost.replicate + in_hop(0);
  } else {
    cost.propagate = cost.propagate + iterations * in_hop(0);
  }
  return cost;
}

double delivery_seconds(const Machine& machine, Index ranks, double nonzeros) {
  const double placing = nonzeros * seconds_to_place;
  if (ranks == 1) return placing;
  const Network& network = outer_network(machine, ranks);
  return placing + static_cast<double>(ranks) * network.latency_seconds +
         nonzeros * words_per_nonzero * bytes_per_word / network.bytes_per_second;
}

}  // namespace catune::model::spmm
