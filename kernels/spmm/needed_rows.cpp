// One rank's part of algorithm=needed: its matrix, in the numbering of its own rows, inbox and outbox.
#include <catune/kernels/spmm/local_product.hpp>

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include <catune/kernels/spmm/tuning.hpp>
#include <catune/model/algorithms/spmm/needed/routing.hpp>
#include <catune/model/algorithms/spmm/needed/traffic.hpp>
#include <catune/model/order/radix_sort.hpp>

namespace catune::kernels::spmm {
namespace {

using namespace model::spmm;

/// Maps global rows of B and C to a rank's own rows, its inbox and its outbox.
class LocalNumbering {
 public:
  /// The moves are sorted, and each is from or to this part.
  LocalNumbering(Index part, Range rows, Range inner, const std::vector<RowMove>& moves)
      : rows_(rows), inner_(inner) {
    for (const RowMove& move : moves) {
      if (move.from == part) {
        if (move.is_partial != 0) partial_[move.line] = {move.hop, sent[move.hop]};
        add_row(lists.sent[move.hop], move.to);
        ++sent[move.hop];
      } else {
        if (move.is_partial == 0) fetched_[move.line] = received;
        add_row(lists.received[move.hop], move.from);
        ++received;
      }
    }
  }

  /// A row of C, or one of the outbox, counted from the first of its hop.
  struct Target {
    int hop = most_hops;
    Index row = 0;
  };
  struct Source {
    bool in_inbox = false;
    Index row = 0;
  };

  Target target(Index line) const {
    return rows_.contains(line) ? Target{most_hops, line - rows_.begin} : partial_.at(line);
  }
  Source source(Index line) const {
    return inner_.contains(line) ? Source{false, line - inner_.begin} : Source{true, fetched_.at(line)};
  }

  RowLists lists;
  std::array<Index, most_hops> sent{};
  Index received = 0;

 private:
  Range rows_;
  Range inner_;
  std::unordered_map<Index, Index> fetched_;
  std::unordered_map<Index, Target> partial_;
};

class NeededRows final : public LocalProduct {
 public:
  /// `nonzeros` are those that the rank multiplies, and `moves` those that it sends or receives.
  NeededRows(const ProductSetting& setting, const NeededLayout& layout, Index rank,
             const std::vector<Nonzero>& nonzeros, std::vector<RowMove> moves)
      : layout_(layout),
        rank_(rank),
        rows_(band(setting.cuts.at("rows"), layout.part_of(rank))),
        inner_(band(setting.cuts.at("inner"), layout.part_of(rank))),
        width_(layout.columns(rank).size()),
        is_single_(setting.problem.is_single) {
    std::sort(moves.begin(), moves.end());
    moves.erase(std::unique(moves.begin(), moves.end()), moves.end());
    const LocalNumbering numbering(layout.part_of(rank), rows_, inner_, moves);
    plan_ = needed_plan(layout, rank, numbering.lists);
    std::partial_sum(numbering.sent.begin(), numbering.sent.end(), hop_starts_.begin() + 1);
    sizes_ = {static_cast<double>(rows_.size()),
              static_cast<double>(inner_.size()),
              {},
              static_cast<double>(numbering.received)};
    std::ranges::copy(numbering.sent, sizes_.sent.begin());
    number_entries(numbering, nonzeros, moves);
    choose_tunings(setting.machine);
  }

  model::Plan plan() const override { return plan_; }
  Index scratch_words() const override { return std::ssize(scratch_); }
  bool holds_result() const override { return true; }
  Extent extent(Buffer buffer, Index /*block*/) const override {
    return {buffer == product ? rows_ : inner_, layout_.columns(rank_)};
  }

  Index words(Buffer buffer, Index /*block*/) const override {
    return static_cast<Index>(sizes_.words(layout_, buffer, static_cast<double>(width_)));
  }

  void load(Store& store) override {
    if (store.skeleton()) return;
    const std::span<Nonzero> all = as_nonzeros(store.holding(layout_.first));
    for (Block& block : blocks_) {
      const std::vector<Nonzero> entries = std::exchange(block.entries, {});
      std::ranges::copy(entries, all.begin() + block.place.begin);
      prepare_entries(all.subspan(block.place.begin, entries.size()), width_, block.tuning, is_single_);
    }
  }

  double work(int task, std::span<const Index> /*blocks*/, Store& store) override {
    const Operator which = Operator::of_task(task);
    const Block& block = blocks_[which.number()];
    const std::span<const Nonzero> entries =
        as_nonzeros(store.holding(layout_.first)).subspan(block.place.begin, block.place.size());
    // target = A own rows of B; later, target += A inbox
    multiply(SparseView{entries, 0, 0, is_single_},
             rows_of(store.holding(which.reads_inbox ? inbox : layout_.second), source_rows(which)),
             rows_of(target(which, store), target_rows(which)),
             which.reads_inbox ? Update::accumulate : Update::overwrite, block.tuning, scratch_);
    return 2 * sizes_.nonzeros[which.number()] * static_cast<double>(is_single_ ? 2 * width_ : width_);
  }

  Undo prepare_undo(const model::Work& step, std::span<const Index> /*blocks*/, const Store& store) override {
    const Operator which = Operator::of_task(step.task);
    return which.reads_inbox ? restorer(target(which, store)) : [] {};
  }

 private:
  struct Block {
    std::vector<Nonzero> entries;  ///< until they are in the store
    Range place;                   ///< their range in the store
    ProductTuning tuning{};
  };

  void number_entries(const LocalNumbering& numbering, const std::vector<Nonzero>& nonzeros,
                      const std::vector<RowMove>& moves) {
    const auto add = [&](LocalNumbering::Target to, LocalNumbering::Source from, double value) {
      const int number = Operator{to.hop, from.in_inbox}.number();
      blocks_[number].entries.push_back(
          {static_cast<std::uint32_t>(to.row), model::narrow<std::uint32_t>(from.row), value});
      return number;
    };
    for (const Nonzero& entry : nonzeros)
      ++sizes_.nonzeros[add(numbering.target(entry.row), numbering.source(entry.col), entry.value)];
    std::array<Index, most_hops> sent{};
    Index received = 0;
    for (const RowMove& move : moves) {
      const bool leaves = move.from == layout_.part_of(rank_);
      const Index slot = leaves ? sent[move.hop]++ : received++;
      if (leaves && move.is_partial == 0)
        ++sizes_.ones[add({move.hop, slot}, numbering.source(move.line), 1)];
      if (!leaves && move.is_partial != 0) ++sizes_.ones[add(numbering.target(move.line), {true, slot}, 1)];
    }
    Index end = 0;
    for (Block& block : blocks_) {
      model::order::radix_sort(std::span(block.entries), [](const Nonzero& entry) {
        return std::uint64_t{entry.row} << 32 | entry.col;
      });
      block.place = {end, end + std::ssize(block.entries)};
      end = block.place.end;
    }
  }

  void choose_tunings(const model::Machine& machine) {
    Index scratch = 0;
    for (int number = 0; number < operator_count; ++number) {
      Block& block = blocks_[number];
      const Index inner = source_rows(Operator::numbered(number));
      const Index side = std::max<Index>({target_rows(Operator::numbered(number)), inner, 1});
      block.tuning = tuning_for(machine, static_cast<double>(block.place.size()) / static_cast<double>(side),
                                inner, width_);
      scratch = std::max(scratch, kernels::scratch_words(inner, width_, block.tuning));
    }
    scratch_.resize(scratch);
  }

  Index source_rows(Operator which) const { return static_cast<Index>(sizes_.sides(which, 0).inner); }
  Index target_rows(Operator which) const { return static_cast<Index>(sizes_.sides(which, 0).rows); }
  WordSpan target(Operator which, const Store& store) const {
    if (which.target == most_hops) return store.holding(product);
    return store.holding(outbox).part(
        {hop_starts_[which.target] * width_, hop_starts_[which.target + 1] * width_});
  }
  MatrixView<double> rows_of(WordSpan words, Index rows) const {
    return as_matrix(words, {0, rows}, {0, width_});
  }

  NeededLayout layout_;
  Index rank_;
  Range rows_;
  Range inner_;
  Index width_;
  bool is_single_;
  model::Plan plan_;
  std::array<Index, most_hops + 1> hop_starts_{};  ///< in the rows of the outbox
  PartSizes sizes_;
  std::array<Block, operator_count> blocks_;
  AlignedBuffer<double> scratch_;
};

}  // namespace

std::unique_ptr<LocalProduct> distribute_needed_rows(const ProductSetting& setting, Peers& peers,
                                                     std::vector<Nonzero> nonzeros) {
  const NeededLayout layout(setting.problem, peers.size(), setting.config);
  const RowRouter router(layout, setting.cuts.at("rows"), setting.cuts.at("inner"));
  const auto part_of = [&](Index plan_rank) { return layout.part_of(plan_rank); };

  // Each part's first rank gets the nonzeros that the part coordinates.
  std::vector<std::vector<Nonzero>> by_part(layout.parts);
  peers.together([&] {
    for (const Nonzero& entry : std::exchange(nonzeros, {}))
      by_part[router.coordinator({entry.row, entry.col})].push_back(entry);
  });
  nonzeros =
      scatter_lists(peers, std::exchange(by_part, decltype(by_part)(layout.parts)), [&](Index plan_rank) {
        return plan_rank % layout.column_groups == 0 ? part_of(plan_rank) : model::nobody;
      });

  // That rank sends each nonzero to the part that multiplies it, and each move to both of its ends.
  std::vector<std::vector<RowMove>> moves_by_part(layout.parts);
  peers.together([&] {
    std::vector<model::Position> pattern;
    pattern.reserve(nonzeros.size());
    for (const Nonzero& entry : nonzeros) pattern.push_back({entry.row, entry.col});
    const Routes routes = router.route(pattern);
    for (std::size_t i = 0; i < nonzeros.size(); ++i) by_part[routes.nonzeros[i].part].push_back(nonzeros[i]);
    for (const RowMove& move : routes.moves) {
      moves_by_part[move.from].push_back(move);
      moves_by_part[move.to].push_back(move);
    }
  });
  nonzeros = scatter_lists(peers, std::move(by_part), part_of);
  std::vector<RowMove> moves = scatter_lists(peers, std::move(moves_by_part), part_of);

  std::unique_ptr<LocalProduct> local;
  peers.together([&] {
    local = std::make_unique<NeededRows>(setting, layout, peers.plan_rank(), nonzeros, std::move(moves));
  });
  return local;
}

}  // namespace catune::kernels::spmm
