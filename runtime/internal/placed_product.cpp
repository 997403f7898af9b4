#include <catune/runtime/internal/placed_product.hpp>

#include <algorithm>

namespace catune::runtime::detail {
namespace {

using kernels::Nonzero;
using kernels::spmm::Extent;
using kernels::spmm::Tiles;
using model::spmm::Layout;
using model::spmm::Scheme;

/// The driver fills its store, and reads it.
class ProgramTiles final : public Tiles {
 public:
  using Tiles::Tiles;

  model::Plan plan() const override {
    model::Plan plan = Tiles::plan();
    for (model::Stage& stage : plan.stages) {
      if (stage.purpose != model::Purpose::replicate) continue;
      std::erase_if(stage.steps, [&](const model::Step& step) {
        return std::get<model::Collective>(step).buffer == layout().first();
      });
    }
    return plan;
  }

  void load(kernels::Store& /*store*/) override {}
  model::Result finish(const kernels::Store& /*store*/) override { return {}; }
};

/// The copies of a tile of A are on adjacent seats, which make up the team of this number.
Index holders_of(const Layout& layout, Index row_band, Index inner_band) {
  switch (layout.scheme()) {
    case Scheme::col:
    case Scheme::outer: return inner_band;
    case Scheme::summa: return row_band * layout.bands().col + inner_band % layout.bands().col;
    default: return row_band;
  }
}

/// Bands of about equal nonzeros. Long sides are counted in runs of lines, so that no rank has a word for
/// each.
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

/// Appends some words of a tile that starts at `offset`: the end of a row, whole rows, and the start of one.
void add_patches(const Extent& tile, Index offset, Range words, const model::Shuffle& order,
                 std::vector<Patch>& patches) {
  const Index width = tile.cols.size();
  while (words.size() > 0) {
    const Index col = words.begin % width;
    const Index cols = std::min(width - col, words.size());
    const Index rows = cols == width && order.is_identity() ? words.size() / width : 1;
    const Index row = order.inverse(tile.rows.begin + words.begin / width);
    const Index left = tile.cols.begin + col;
    patches.push_back({{row, row + rows}, {left, left + cols}, offset + words.begin, width});
    words.begin += rows * cols;
  }
}

}  // namespace

PlacedProduct::PlacedProduct(Group& group, const ProductShape& shape, const OwnRows& a,
                             const model::Settings& config, const model::Machine& machine)
    : group_(group),
      shape_(shape),
      layout_(shape.problem, group.size(), config),
      order_(order_of(shape.problem, layout_.balance().shuffled())),
      cuts_(cut(a)),
      engine_(group, "spmm", config) {
  group.together([&] {
    tiles_ = std::make_unique<ProgramTiles>(shape.problem, layout_, cuts_, machine, engine_.seat());
  });
  engine_.start(*tiles_);
  load(a);
  b_ = route(layout_.second(), true, shape.b_starts, order_.inner);
  c_ = route(model::spmm::product, layout_.holds_result(engine_.seat()), shape.a_starts, order_.rows);
}

model::Cuts PlacedProduct::cut(const OwnRows& a) {
  const auto side = [&](Index length, Index parts, const std::function<Index(const Nonzero&)>& line_of) {
    return layout_.balance().by_nonzeros && parts > 1 ? balanced_cuts(group_, a, length, parts, line_of)
                                                      : model::spmm::even_cuts(length, parts);
  };
  model::Cuts cuts;
  cuts["rows"] = side(shape_.problem.rows, layout_.bands().row,
                      [&](const Nonzero& entry) { return order_.rows(entry.row); });
  cuts["inner"] = side(shape_.problem.inner, layout_.bands().inner,
                       [&](const Nonzero& entry) { return order_.inner(entry.col); });
  return cuts;
}

Nonzero PlacedProduct::permuted(const Nonzero& entry) const {
  return {static_cast<std::uint32_t>(order_.rows(entry.row)),
          static_cast<std::uint32_t>(order_.inner(entry.col)), entry.value};
}

void PlacedProduct::load(const OwnRows& a) {
  if (shape_.problem.sparse) return load_sparse(a);
  group_.together([&] { engine_.executor().reallocate(); });
  const Index rows = shape_.a_starts[group_.rank() + 1] - shape_.a_starts[group_.rank()];
  route(layout_.first(), true, shape_.a_starts, order_.rows)
      ->scatter({a.dense, rows, shape_.problem.inner}, engine_.store().holding(layout_.first()));
}

void PlacedProduct::load_sparse(const OwnRows& a) {
  const Index copies = layout_.first_copies();
  std::vector<std::vector<Nonzero>> by_team(group_.size() / copies);
  group_.together([&] {
    for (const Nonzero& given : a.entries) {
      const Nonzero entry = permuted(given);
      by_team[holders_of(layout_, tiles_->row_band(entry.row), tiles_->inner_band(entry.col))].push_back(
          entry);
    }
  });
  std::vector<std::span<const Nonzero>> parcels(group_.size());
  for (Index seat = 0; seat < group_.size(); ++seat) parcels[engine_.rank_in(seat)] = by_team[seat / copies];
  const std::vector<std::vector<Nonzero>> arrived = group_.deliver(parcels);
  by_team.clear();

  const Tiles::Entries entries = [&](const Tiles::Visit& visit) {
    for (const std::vector<Nonzero>& parcel : arrived) {
      for (const Nonzero& entry : parcel)
        visit(tiles_->row_band(entry.row) * layout_.bands().inner + tiles_->inner_band(entry.col), entry);
    }
  };
  const std::span<double> counts = tiles_->count_nonzeros(entries);
  if (!counts.empty()) group_.combine(counts, Combine::max);
  group_.together([&] {
    engine_.executor().reallocate();
    tiles_->load_sparse(engine_.store(), entries);
  });
}

/// For the rank's share of a holding, if it is wanted.
std::unique_ptr<Route> PlacedProduct::route(model::Buffer buffer, bool wanted,
                                            const std::vector<Index>& starts, const model::Shuffle& order) {
  std::vector<Patch> patches;
  group_.together([&] {
    const kernels::Store& store = engine_.store();
    const Range share = wanted ? engine_.executor().share(buffer) : Range{};
    for (const Index block : store.held_blocks(buffer)) {
      const Words tile = store.block(buffer, block);
      const Index offset = tile.data - store.holding(buffer).data;
      add_patches(tiles_->extent(buffer, block), offset,
                  model::overlap({share.begin - offset, share.end - offset}, {0, tile.size}), order, patches);
    }
  });
  return std::make_unique<Route>(group_, starts, patches);
}

void PlacedProduct::scatter(const DenseRows<const double>& b) {
  b_->scatter(b, engine_.store().holding(layout_.second()));
}

void PlacedProduct::gather(const DenseRows<double>& c) {
  c_->gather(engine_.store().holding(model::spmm::product), c);
}

}  // namespace catune::runtime::detail
