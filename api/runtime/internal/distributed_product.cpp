#include <catune/runtime/internal/distributed_product.hpp>

#include <algorithm>

#include <catune/model/algorithms/spmm/needed/partitions.hpp>
#include <catune/model/keys/json.hpp>

namespace catune::runtime::detail {
namespace {

using kernels::Nonzero;
using kernels::spmm::RowExchange;

/// Cuts for bands of about equal nonzeros. Long sides are counted in bins, to bound each rank's memory.
std::vector<Index> balanced_cuts(Group& group, const OwnRows& a, Index length, Index parts,
                                 const std::function<Index(const Nonzero&)>& line_of) {
  const Index run = std::max<Index>(model::ceil_div(length, std::max<Index>(Index{1} << 16, 64 * parts)), 1);
  std::vector<double> counts(model::ceil_div(length, run));
  for (const Nonzero& entry : a.entries) ++counts[line_of(entry) / run];
  group.combine(counts, Combine::sum);
  std::vector<Index> cuts =
      model::spmm::Marginal(std::vector<Index>(counts.begin(), counts.end())).balanced_cuts(parts);
  for (Index& cut : cuts) cut = std::min(cut * run, length);
  return cuts;
}

kernels::spmm::CallersBlock block_of(const DenseRows<const double>& own, Index first_row) {
  const bool by_rows = own.order == Order::row_major;
  const Index leading = own.leading > 0 ? own.leading : by_rows ? own.cols : own.rows;
  return {as_words(own.values).data, first_row, 0, by_rows ? leading : 1, by_rows ? 1 : leading};
}

}  // namespace

class DistributedProduct::Ranks final : public kernels::spmm::Peers {
 public:
  Ranks(Group& group, const Engine& engine) : group_(group), engine_(engine) {}

  Index size() const override { return group_.size(); }
  Index plan_rank() const override { return engine_.plan_rank(); }
  Index caller_rank(Index plan_rank) const override { return engine_.caller_rank(plan_rank); }
  void together(const std::function<void()>& work) override { group_.together(work); }
  void combine(std::span<double> values, Combine how) override { group_.combine(values, how); }
  Arrivals deliver(const std::vector<std::span<const double>>& messages) override {
    return group_.deliver(messages);
  }

 private:
  Group& group_;
  const Engine& engine_;
};

std::vector<model::Position> gather_pattern(Group& group, const OwnRows& a) {
  std::vector<model::Position> pattern;
  group.together([&] {
    for (const Nonzero& entry : a.entries) pattern.push_back({entry.row, entry.col});
  });
  std::vector<std::span<const model::Position>> messages(group.size());
  messages[0] = pattern;
  const std::vector<std::vector<model::Position>> arrived = group.deliver(messages);
  group.together([&] {
    pattern = {};
    for (const std::vector<model::Position>& part : arrived)
      pattern.insert(pattern.end(), part.begin(), part.end());
  });
  return pattern;
}

DistributedProduct::DistributedProduct(Group& group, const ProductShape& shape, const OwnRows& a,
                                       model::Settings config, const model::Machine& machine)
    : group_(group),
      shape_(shape),
      config_(std::move(config)),
      machine_(machine),
      cuts_(config_.is("partition", "graph") ? cut_by_graph(a) : cut(a)),
      order_(order_of(shape.problem, shape.problem.sparse && config_.is("order", "random"), cuts_)),
      engine_(group, "spmm", config_),
      ranks_(std::make_unique<Ranks>(group, engine_)) {
  load(a);
  const model::Plan& plan = engine_.executor().plan();
  b_ = std::make_unique<RowExchange>(*ranks_, *local_, plan, shape.problem.second(), order_.inner,
                                     model::spmm::Runs{shape.b_starts});
  c_ = std::make_unique<RowExchange>(*ranks_, *local_, plan, model::spmm::product, order_.rows,
                                     model::spmm::Runs{shape.a_starts});
  group.together([&] {
    buffer_ = std::make_unique_for_overwrite<double[]>(std::max(b_->packed_words(), c_->packed_words()));
  });
}

DistributedProduct::~DistributedProduct() = default;

model::Cuts DistributedProduct::cut(const OwnRows& a) {
  const model::spmm::Problem& problem = shape_.problem;
  const model::spmm::Order order = order_of(problem, problem.sparse && config_.is("order", "random"));
  const bool by_nonzeros = problem.sparse && config_.is("partition", "nonzeros");
  const auto side = [&](Index length, Index parts, const model::Shuffle& lines,
                        std::uint32_t Nonzero::*line) {
    if (!by_nonzeros || parts == 1) return model::spmm::even_cuts(length, parts);
    return balanced_cuts(group_, a, length, parts, [&](const Nonzero& entry) { return lines(entry.*line); });
  };
  if (!model::spmm::sends_needed_rows(config_)) {
    const model::spmm::Tile bands = model::spmm::Layout(problem, group_.size(), config_).bands();
    return {{"rows", side(problem.rows, bands.row, order.rows, &Nonzero::row)},
            {"inner", side(problem.inner, bands.inner, order.inner, &Nonzero::col)}};
  }
  // Unless they are to be balanced, rows stay with the program's ranks.
  const Index parts = model::spmm::NeededLayout(problem, group_.size(), config_).parts;
  if (!by_nonzeros && order.rows.is_identity()) {
    return {{"rows", model::spmm::coarser_cuts(shape_.a_starts, parts)},
            {"inner", model::spmm::coarser_cuts(shape_.b_starts, parts)}};
  }
  const std::vector<Index> rows = side(problem.rows, parts, order.rows, &Nonzero::row);
  return {{"rows", rows},
          {"inner", problem.rows == problem.inner ? rows : model::spmm::even_cuts(problem.inner, parts)}};
}

model::Cuts DistributedProduct::cut_by_graph(const OwnRows& a) {
  const model::spmm::Problem& problem = shape_.problem;
  const std::vector<model::Position> pattern = gather_pattern(group_, a);
  const std::string text = group_.from_root([&] {
    return model::dump(model::spmm::graph_cuts(problem.rows, problem.inner, pattern, group_.size()));
  });
  model::Cuts cuts;
  group_.together([&] {
    model::parse_json(text).get_to(cuts);
    const Index parts = model::spmm::NeededLayout(problem, group_.size(), config_).parts;
    for (const char* side : {"rows", "inner"}) cuts[side] = model::spmm::coarser_cuts(cuts[side], parts);
  });
  return cuts;
}

void DistributedProduct::load(const OwnRows& a) {
  const model::spmm::Problem& problem = shape_.problem;
  std::vector<Nonzero> nonzeros;
  group_.together([&] {
    nonzeros.reserve(a.entries.size());
    for (const Nonzero& entry : a.entries) {
      const model::Position at = order_({entry.row, entry.col});
      nonzeros.push_back({at.row, at.col, entry.value});
    }
  });
  engine_.stop();
  local_ = distribute_product({problem, config_, cuts_, machine_}, *ranks_, std::move(nonzeros));
  model::Plan plan = local_->plan();
  const model::Buffer first = drop_replication(plan, problem);
  engine_.start(*local_, plan);
  group_.together([&] {
    engine_.executor().reallocate();
    local_->load(engine_.store());
  });
  if (problem.sparse) return;
  const Range rows = model::spmm::band(shape_.a_starts, group_.rank());
  load_dense_first(*local_, first, problem.is_single, engine_.store(), [&](WordSpan values) {
    RowExchange(*ranks_, *local_, plan, first, order_.rows, {shape_.a_starts})
        .carry(*ranks_, block_of({a.dense, rows.size(), problem.inner}, rows.begin), values);
  });
}

void DistributedProduct::carry(const RowExchange& route, const DenseRows<const double>& own,
                               const std::vector<Index>& starts, model::Buffer buffer) {
  const kernels::spmm::CallersBlock block = block_of(own, starts[group_.rank()]);
  const WordSpan holding = engine_.store().holding(buffer);
  const RowExchange::Messages messages = route.pack(block, holding, {buffer_.get(), route.packed_words()});
  group_.exchange(messages.sent, messages.received);
  route.unpack(block, holding, messages);
}

void DistributedProduct::scatter(const DenseRows<const double>& b) {
  carry(*b_, b, shape_.b_starts, shape_.problem.second());
}

void DistributedProduct::gather(const DenseRows<double>& c) {
  carry(*c_, c, shape_.a_starts, model::spmm::product);
}

}  // namespace catune::runtime::detail
