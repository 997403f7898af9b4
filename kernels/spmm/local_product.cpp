#include <catune/kernels/spmm/local_product.hpp>

#include <catune/kernels/local/matrix/dense_product.hpp>
#include <catune/kernels/spmm/single.hpp>
#include <catune/kernels/spmm/tiles.hpp>
#include <catune/model/algorithms/spmm/needed/needed.hpp>

namespace catune::kernels::spmm {
namespace {

class DeliveredTiles final : public Tiles {
 public:
  using Tiles::Tiles;

  void take(Peers& peers, std::vector<Nonzero> own) {
    const Index copies = layout().first_copies();
    std::vector<std::vector<Nonzero>> by_team(peers.size() / copies);
    peers.together([&] {
      for (const Nonzero& entry : std::exchange(own, {})) by_team[holders_of(entry)].push_back(entry);
    });
    nonzeros_ = scatter_lists(peers, std::move(by_team), [&](Index plan_rank) { return plan_rank / copies; });
    const std::span<double> counts = count_nonzeros(entries());
    if (!counts.empty()) peers.combine(counts, Combine::max);
  }

  void load(Store& store) override {
    if (store.skeleton() || !problem().sparse) return;
    load_sparse(store, entries());
    nonzeros_ = std::vector<Nonzero>();
  }

 private:
  /// The number of the team that holds an entry. The copies of a tile are on adjacent plan ranks.
  Index holders_of(const Nonzero& entry) const {
    using model::spmm::Scheme;
    const Index across = layout().bands().col;
    switch (layout().scheme()) {
      case Scheme::col:
      case Scheme::outer: return inner_band(entry.col);
      case Scheme::summa: return row_band(entry.row) * across + inner_band(entry.col) % across;
      default: return row_band(entry.row);
    }
  }

  Entries entries() const {
    return [this](const Visit& visit) {
      for (const Nonzero& entry : nonzeros_)
        visit(row_band(entry.row) * layout().bands().inner + inner_band(entry.col), entry);
    };
  }

  std::vector<Nonzero> nonzeros_;
};

}  // namespace

double multiply_dense(double* a, Index inner, MatrixView<double> b, MatrixView<double> c, Update update,
                      bool is_single) {
  const Index cols = is_single ? 2 * c.cols : c.cols;
  if (is_single) {
    multiply(as_floats(words_for_floats(a, c.rows, inner), inner), as_floats(b, cols), as_floats(c, cols),
             update);
  } else {
    multiply(MatrixView<double>{a, c.rows, inner, inner}, b, c, update);
  }
  return 2 * static_cast<double>(c.rows) * static_cast<double>(inner) * static_cast<double>(cols);
}

void load_dense_first(const LocalProduct& local, Buffer first, bool is_single, Store& store,
                      const std::function<void(WordSpan)>& fill) {
  if (!is_single) return fill(store.holding(first));
  std::vector<Index> blocks = store.held_blocks(first);
  std::ranges::sort(blocks, {}, [&](Index block) { return store.block(first, block).data; });
  std::vector<double> values(2 * store.holding(first).size);
  fill({values});
  double* next = values.data();
  for (const Index block : blocks) {
    const auto [rows, cols] = local.extent(first, block);
    store_floats(as_matrix({next, 0}, rows, cols),
                 words_for_floats(store.block(first, block).data, rows.size(), cols.size()));
    next += rows.size() * cols.size();
  }
}

void prepare_entries(std::span<Nonzero> entries, Index width, ProductTuning tuning, bool is_single) {
  if (is_single) {
    for (Nonzero& entry : entries) entry.value = float_pair(entry.value);
  }
  prepare(entries, width, tuning);
}

std::unique_ptr<LocalProduct> distribute_product(const ProductSetting& setting, Peers& peers,
                                                 std::vector<Nonzero> nonzeros) {
  if (model::spmm::sends_needed_rows(setting.config))
    return distribute_needed_rows(setting, peers, std::move(nonzeros));
  std::unique_ptr<DeliveredTiles> tiles;
  peers.together([&] {
    tiles = std::make_unique<DeliveredTiles>(
        setting.problem, model::spmm::Layout(setting.problem, peers.size(), setting.config), setting.cuts,
        setting.machine, peers.plan_rank());
  });
  if (setting.problem.sparse) tiles->take(peers, std::move(nonzeros));
  return tiles;
}

}  // namespace catune::kernels::spmm
