#include <catune/model/spmm/kernel.hpp>

#include <catune/model/header_key.hpp>
#include <catune/model/spmm/schedule.hpp>
#include <catune/model/spmm/search.hpp>
#include <catune/model/spmm/textbook.hpp>

namespace catune::model::spmm {
namespace {

class Product final : public Workload {
 public:
  Product(const Settings& settings, const Inputs& inputs)
      : problem_(read_problem(settings, inputs)), sparsity_(problem_, inputs) {}

  std::vector<Settings> configurations(Index ranks, const Narrowing& narrowing,
                                       Search search) const override {
    return spmm::configurations(problem_, sparsity_, ranks, narrowing, search);
  }

  std::unique_ptr<Schedule> schedule(Index ranks, const Settings& config, Detail detail) const override {
    return make_schedule(problem_, sparsity_, Layout(problem_, ranks, config), detail);
  }

  double detail_effort(Index ranks, const Settings& config) const override {
    const Tile bands = Layout(problem_, ranks, config).bands();
    double effort = problem_.transpose ? 50.0 * static_cast<double>(bands.row * bands.col) : 0;
    if (problem_.sparse && sparsity_.countable()) {
      effort += (problem_.nonzeros +
                 static_cast<double>(problem_.rows + problem_.inner + bands.row * bands.inner)) /
                4;
    }
    return effort;
  }

  Textbook textbook(Index ranks, const Settings& config) const override {
    return spmm::textbook(problem_, Layout(problem_, ranks, config));
  }

  LowerBound lower_bound(Index ranks, double memory_words) const override {
    return spmm::lower_bound(problem_, ranks, memory_words);
  }

  OutputShape output() const override {
    return problem_.flipped ? OutputShape{problem_.cols, problem_.rows}
                            : OutputShape{problem_.rows, problem_.cols};
  }

 private:
  Problem problem_;
  Sparsity sparsity_;
};

std::vector<Key> keys() {
  const auto side = [](const char* name, const char* help) {
    return Key{.name = name, .help = help, .most = UINT32_MAX};
  };
  std::vector<std::string> names;
  names.reserve(algorithms.size());
  for (const Algorithm& algorithm : algorithms) names.emplace_back(algorithm.name);
  return {
      {"matrix", Role::problem, Type::sparse_file, "the sparse operand (A if both are dense)"},
      side("rows", "rows of A and C"),
      side("inner", "columns of A and rows of B; by default the sparse operand is square"),
      {.name = "density",
       .type = Type::real,
       .help = "share of a generated operand's entries that are nonzero",
       .most = 1,
       .excluded_by = "matrix"},
      choice_key("pattern", Role::problem, "Erdos-Renyi, or skewed as a power-law graph", {"er", "rmat"},
                 "matrix"),
      side("cols", "columns of B and C"),
      {"dense", Role::problem, Type::dense_file, "the dense operand; random if not given"},
      header_key(),
      choice_key("operands", Role::problem, "which of A and B is sparse",
                 {"sparse-dense", "dense-sparse", "dense-dense"}),
      {.name = "iterations", .help = "products that share one replication", .fallback = "1", .least = 1},
      choice_key("transpose", Role::problem, "compute AB + (AB)'", {"off", "on"}),
      seed_key(),
      {"algorithm", Role::config, Type::choice, "the layout", "", names},
      factor_key("c", "copies, for col-a, col-abc, inner-abc and summa"),
      factor_key("ca", "copies of A, for col, row, inner-a and inner-b"),
      factor_key("cb", "copies of B, likewise"),
      {.name = "grid_rows",
       .role = Role::config,
       .help = "rows of summa's grid; by default the squarest",
       .least = 1},
      choice_key("partition", Role::config, "cut the sparse operand into equal widths or counts",
                 {"even", "nonzeros"}),
      choice_key("order", Role::config, "permute the sparse operand's rows and columns", ordering_names),
      overlap_key(),
  };
}

}  // namespace

Kernel kernel() {
  return {
      "spmm",
      "C = AB with a sparse or dense A and B: the 1.5D algorithms, 2.5D SUMMA and the outer product",
      "rows=8192 density=0.002 cols=256",
      keys(),
      {"cols", "rows"},
      {{"A", "B", "C", "outbox", "inbox"}, {"multiply", "multiply-add", "clear", "pack", "add-transposed"}},
      [](const Settings& problem, const Inputs& inputs) {
        return std::make_unique<Product>(problem, inputs);
      }};
}

}  // namespace catune::model::spmm
