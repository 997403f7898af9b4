#include <catune/kernels/spmm/redistributed.hpp>

#include <limits>

#include <catune/model/algorithms/spmm/caller_rows.hpp>

namespace catune::kernels::spmm {
namespace {

namespace plans = model::spmm;

class Redistributed final : public LocalProduct {
 public:
  Redistributed(std::unique_ptr<LocalProduct> local, const plans::Problem& problem, const plans::Order& order,
                WorkerPeers& peers, std::vector<double> dense_first)
      : local_(std::move(local)),
        problem_(problem),
        peers_(peers),
        dense_first_(std::move(dense_first)),
        plan_(local_->plan()),
        routes_{RowExchange(peers, *local_, plan_, problem.second(), order.inner,
                            callers_runs(problem, peers.size(), false)),
                RowExchange(peers, *local_, plan_, plans::product, order.rows,
                            callers_runs(problem, peers.size(), true))} {
    first_ = drop_replication(plan_, problem);
    plan_ = with_redistribution(std::move(plan_), problem, peers.plan_rank(), by_plan_rank(routes_[0]),
                                by_plan_rank(routes_[1]));
  }

  model::Plan plan() const override { return plan_; }
  Index scratch_words() const override { return local_->scratch_words(); }
  std::vector<Index> parts(const model::Collective& step) const override { return local_->parts(step); }
  bool holds_result() const override { return true; }

  Extent extent(Buffer buffer, Index /*block*/) const override {
    return callers_extent(problem_, peers_.size(), buffer == plans::callers_product,
                          peers_.caller_rank(peers_.plan_rank()));
  }

  Index words(Buffer buffer, Index block) const override {
    if (buffer == plans::packed) return std::max(routes_[0].packed_words(), routes_[1].packed_words());
    if (buffer != plans::callers_second && buffer != plans::callers_product)
      return local_->words(buffer, block);
    const Extent own = extent(buffer, block);
    return own.rows.size() * own.cols.size();
  }

  void load(Store& store) override {
    peers_.barrier();
    peers_.together([&] { local_->load(store); });
    // NaNs make --verify fail if the plan does not deliver all of B.
    std::ranges::fill(store.holding(problem_.second()).span(), std::numeric_limits<double>::quiet_NaN());
    if (problem_.sparse) return;
    const plans::Runs runs{plans::even_cuts(problem_.rows, peers_.size())};
    std::vector<double> own = std::exchange(dense_first_, {});
    load_dense_first(*local_, first_, problem_.is_single, store, [&](WordSpan values) {
      RowExchange(peers_, *local_, plan_, first_, {0, 0}, runs)
          .carry(peers_, {own.data(), runs.starts[peers_.caller_rank(peers_.plan_rank())], 0, problem_.inner},
                 values);
    });
  }

  void address(const model::Exchange& step, Index stage, Store& store, Payloads& payloads) override {
    if (stage > 0 && stage + 1 < std::ssize(plan_.stages))
      return local_->address(step, stage - 1, store, payloads);
    for (const model::Message& each : step.sent)
      payloads.sent.push_back(parcels_.sent[peers_.caller_rank(each.partner)]);
    for (const model::Message& each : step.received)
      payloads.received.push_back(parcels_.received[peers_.caller_rank(each.partner)]);
  }

  double perform(const model::Work& step, std::span<const Index> blocks, Store& store) override {
    return is_own(step.task) ? work(step.task, blocks, store) : local_->perform(step, blocks, store);
  }

  double work(int task, std::span<const Index> blocks, Store& store) override {
    const bool of_product = task >= plans::pack_product;
    const Buffer callers = of_product ? plans::callers_product : plans::callers_second;
    const Extent tile = extent(callers, blocks[0]);
    const CallersBlock own{store.holding(callers).data, tile.rows.begin, tile.cols.begin, tile.cols.size()};
    const WordSpan holding = store.holding(of_product ? plans::product : problem_.second());
    const RowExchange& route = routes_[of_product ? 1 : 0];
    if (task == plans::pack_second || task == plans::pack_product) {
      parcels_ = route.pack(own, holding, store.holding(plans::packed));
    } else {
      route.unpack(own, holding, parcels_);
    }
    return 0;
  }

  Undo prepare_undo(const model::Work& step, std::span<const Index> blocks, const Store& store) override {
    return is_own(step.task) ? [] {} : local_->prepare_undo(step, blocks, store);
  }

 private:
  static bool is_own(int task) { return plans::pack_second <= task && task <= plans::unpack_product; }

  plans::Redistribution by_plan_rank(const RowExchange& route) const {
    plans::Redistribution way;
    for (Index rank = 0; rank < peers_.size(); ++rank) {
      if (route.sent_words(rank) > 0) way.sent[peers_.plan_rank_of(rank)] = route.sent_words(rank);
      if (route.received_words(rank) > 0)
        way.received[peers_.plan_rank_of(rank)] = route.received_words(rank);
    }
    return way;
  }

  std::unique_ptr<LocalProduct> local_;
  const plans::Problem& problem_;
  WorkerPeers& peers_;
  std::vector<double> dense_first_;
  model::Plan plan_;
  Buffer first_ = 0;
  std::array<RowExchange, 2> routes_;  ///< of B and of C
  RowExchange::Messages parcels_;
};

}  // namespace

std::unique_ptr<LocalProduct> redistributed(std::unique_ptr<LocalProduct> local,
                                            const model::spmm::Problem& problem,
                                            const model::spmm::Order& order, WorkerPeers& peers,
                                            std::vector<double> dense_first) {
  return std::make_unique<Redistributed>(std::move(local), problem, order, peers, std::move(dense_first));
}

}  // namespace catune::kernels::spmm
