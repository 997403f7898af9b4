#include <catune/model/algorithms/spmm/kernel.hpp>

#include <catune/model/algorithms/spmm/caller_rows.hpp>
#include <catune/model/algorithms/spmm/grid/schedule.hpp>
#include <catune/model/algorithms/spmm/local_kernels.hpp>
#include <catune/model/algorithms/spmm/needed/schedule.hpp>
#include <catune/model/algorithms/spmm/replicated/schedule.hpp>
#include <catune/model/algorithms/spmm/search.hpp>
#include <catune/model/algorithms/spmm/textbook.hpp>
#include <catune/model/bounds/products.hpp>
#include <catune/model/keys/header_key.hpp>
#include <catune/model/keys/precision_key.hpp>

namespace catune::model::spmm {
namespace {

/// What follows from the sparse operand alone.
struct PatternAnalysis {
  PatternAnalysis(const Problem& given, const Inputs& inputs)
      : problem(given), sparsity(problem, inputs), partitions(problem, sparsity) {}

  Problem problem;
  Sparsity sparsity;
  Partitions partitions;
};

std::shared_ptr<const PatternAnalysis> analysis_of(const Problem& problem, const Inputs& inputs) {
  const auto make = [&] { return std::make_shared<const PatternAnalysis>(problem, inputs); };
  if (problem.pattern != Pattern::file) return make();
  return std::static_pointer_cast<const PatternAnalysis>(
      inputs.analysis("pattern " + std::to_string(problem.seed) + (problem.flipped ? " flipped" : ""), make));
}

class Product final : public Workload {
 public:
  Product(const Problem& problem, const Inputs& inputs)
      : problem_(problem), analysis_(analysis_of(problem, inputs)) {}

  std::vector<Settings> enumerate(Index ranks, const Narrowing& narrowing, Search search) const override {
    return spmm::configurations(problem_, sparsity_, ranks, narrowing, search);
  }

  std::unique_ptr<Schedule> build_schedule(Index ranks, const Settings& config,
                                           Detail detail) const override {
    std::unique_ptr<ProductSchedule> plans =
        sends_needed_rows(config)
            ? make_needed_schedule(problem_, partitions_, {problem_, ranks, config}, detail)
            : make_schedule(problem_, sparsity_, Layout(problem_, ranks, config), detail);
    if (!problem_.in_callers_rows) return plans;
    return in_callers_rows(std::move(plans), problem_, config, column_bands(ranks, config), detail);
  }

  double detail_effort(Index ranks, const Settings& config) const override {
    const double effort = sends_needed_rows(config)
                              ? needed_effort(problem_, partitions_, {problem_, ranks, config})
                              : tile_effort(ranks, config);
    if (!problem_.in_callers_rows) return effort;
    return effort + redistribution_effort(problem_, ranks, config, column_bands(ranks, config));
  }

  Textbook textbook(Index ranks, const Settings& config) const override {
    Textbook cost = sends_needed_rows(config)
                        ? needed_textbook(problem_, partitions_, {problem_, ranks, config})
                        : spmm::textbook(problem_, Layout(problem_, ranks, config));
    cost.flops *= static_cast<double>(problem_.per_word());
    if (problem_.in_callers_rows)
      add_redistribution(cost, problem_, ranks, config, column_bands(ranks, config));
    return cost;
  }

  LowerBound lower_bound(Index ranks, double memory_words) const override {
    if (problem_.in_callers_rows) return callers_rows_bound(problem_, sparsity_, ranks, memory_words);
    if (problem_.sparse) return sparse_bound(problem_, ranks, memory_words);
    const auto per_word = static_cast<double>(problem_.per_word());
    LowerBound bound = dense_product_bound(lengths_of(problem_), problem_.iterations,
                                           fewest_grid_ranks(ranks), ranks, per_word * memory_words);
    bound.traffic.words /= per_word;
    return bound;
  }

  std::vector<std::string> advice(Index ranks, const Settings& config,
                                  const Machine& machine) const override {
    if (sends_needed_rows(config)) return partition_advice(*this, ranks, problem_.iterations, machine);
    if (problem_.sparse || problem_.in_callers_rows) return {};
    return grid_advice(problem_, ranks, config);
  }

  OutputShape output() const override {
    return problem_.flipped ? OutputShape{problem_.value_cols(), problem_.rows}
                            : OutputShape{problem_.rows, problem_.value_cols()};
  }

  /// A row's terms are summed as floats.
  double tolerance() const override { return problem_.is_single ? 1e-4 : rounding_tolerance; }

 private:
  Index column_bands(Index ranks, const Settings& config) const {
    return sends_needed_rows(config) ? NeededLayout(problem_, ranks, config).column_groups
                                     : Layout(problem_, ranks, config).bands().col;
  }

  double tile_effort(Index ranks, const Settings& config) const {
    const Layout layout(problem_, ranks, config);
    if (layout.grid() != nullptr) return grid_detail_effort(*layout.grid());
    const Tile bands = layout.bands();
    double effort = problem_.transpose ? 50.0 * static_cast<double>(bands.row * bands.col) : 0;
    if (problem_.sparse && sparsity_.countable()) {
      effort += (problem_.nonzeros +
                 static_cast<double>(problem_.rows + problem_.inner + bands.row * bands.inner)) /
                4;
    }
    return effort;
  }

  Problem problem_;
  std::shared_ptr<const PatternAnalysis> analysis_;
  const Sparsity& sparsity_ = analysis_->sparsity;
  const Partitions& partitions_ = analysis_->partitions;
};

std::vector<Key> keys() {
  const auto side = [](const char* name, const char* help) {
    return Key{.name = name, .help = help, .most = UINT32_MAX};
  };
  Key layout =
      choice_key("layout", Role::problem,
                 "matrices lie as the algorithm likes, or begin and end in a caller's even runs of rows",
                 {"free", "rows"});
  layout.implied = true;
  const auto grid_side = [](const char* name, const char* help) {
    return Key{.name = name, .role = Role::config, .help = help, .least = 1, .fits_ranks = true};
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
      choice_key("pattern", Role::problem,
                 "Erdos-Renyi, skewed as a power-law graph, or a 5-point or 7-point stencil",
                 {"er", "rmat", "stencil2d", "stencil3d"}, "matrix"),
      side("cols", "columns of B and C"),
      {"dense", Role::problem, Type::dense_file, "the dense operand; random if not given"},
      header_key(),
      choice_key("operands", Role::problem, "which of A and B is sparse",
                 {"sparse-dense", "dense-sparse", "dense-dense"}),
      {.name = "iterations", .help = "products that share one replication", .fallback = "1", .least = 1},
      choice_key("transpose", Role::problem, "compute AB + (AB)'", {"off", "on"}),
      seed_key(),
      layout,
      precision_key("of the values and the sums"),
      {"algorithm", Role::config, Type::choice, "what travels", "", names},
      factor_key("c", "copies, for col-a, col-abc, inner-abc and summa"),
      factor_key("ca", "copies of A, for col, row, inner-a, inner-b and needed"),
      factor_key("cb", "copies of B, likewise"),
      grid_side("grid_rows", "ranks along the rows, for grid and summa; summa's default is the squarest"),
      grid_side("grid_inner", "ranks along the inner side, for grid"),
      grid_side("grid_cols", "ranks along the columns, for grid"),
      {.name = "panels",
       .role = Role::config,
       .help = "parts in which grid's blocks travel, for overlap and to save memory",
       .least = 1,
       .most = 4096},
      choice_key("send", Role::config, "needed: rows of B, or the fewest rows of B and partial rows of C",
                 {"rows", "fewest"}),
      {.name = "relay",
       .role = Role::config,
       .help = "needed: adjacent ranks, such as a node's or a switch's, that get a row once and pass it on",
       .fallback = "1",
       .least = 1},
      choice_key("via", Role::config,
                 "which of those: one that uses the row, or the sender's peer among them", {"user", "peer"}),
      choice_key("partition", Role::config,
                 "cut the sparse operand into equal widths or counts, or for needed by its graph",
                 {"even", "nonzeros", "graph"}),
      choice_key("order", Role::config, "permute the sparse operand's rows and columns", ordering_names),
      overlap_key(),
  };
}

Settings product_sizes(const Settings& problem, const Inputs& inputs) {
  const Problem read = read_problem(problem, inputs);
  Settings sizes{{"rows", read.flipped ? read.value_cols() : read.rows},
                 {"inner", read.inner},
                 {"cols", read.flipped ? read.rows : read.value_cols()}};
  const double cells = static_cast<double>(read.rows) * static_cast<double>(read.inner);
  if (read.sparse) sizes.set("density", cells > 0 ? read.nonzeros / cells : 0.0);
  return sizes;
}

}  // namespace

Kernel kernel() {
  return with_placements(
      {.name = "spmm",
       .summary =
           "C = AB with a sparse or dense A and B: needed rows, the 1.5D algorithms, 2.5D SUMMA, the outer "
           "product and 3-D grids",
       .example = "rows=8192 density=0.002 cols=256",
       .keys = keys(),
       .size_keys = {"cols", "rows"},
       .vocabulary = {{"A", "B", "C", "outbox", "inbox", "A-panel", "B-panel", "C-panel", "summands",
                       "given-rows", "result-rows", "packed"},
                      {"multiply", "multiply-add", "clear",    "pack",     "add-transposed",
                       "place",    "place",        "sum",      "pack",     "unpack",
                       "pack",     "unpack",       "pack",     "pack-add", "pack",
                       "pack-add", "pack",         "pack-add", "multiply", "multiply-add"}},
       .workload =
           [](const Settings& problem, const Inputs& inputs) {
             return std::make_unique<Product>(read_problem(problem, inputs), inputs);
           },
       .local_kernels = {&rates::sparse_product, &rates::sliced_product, &rates::dense_product,
                         &rates::banded_product, &rates::diagonal_product},
       .sizes = product_sizes});
}

std::unique_ptr<Workload> workload_of(const Problem& problem, const Inputs& inputs) {
  const auto make = [problem](const Settings& /*keys*/, const Inputs& given) {
    return std::make_unique<Product>(problem, given);
  };
  return with_placements({.name = "spmm", .keys = keys(), .workload = make}).workload({}, inputs);
}

}  // namespace catune::model::spmm
