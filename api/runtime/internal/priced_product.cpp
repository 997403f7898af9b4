#include <catune/runtime/internal/priced_product.hpp>

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <cmath>

#include <catune/model/algorithms/spmm/kernel.hpp>

namespace catune::runtime::detail {
namespace {

using model::spmm::Pattern;

/// The most nonzeros, or rows plus columns, that rank 0 gathers. Their positions take 64 MiB.
constexpr double most_gathered = 1 << 23;

class GatheredPattern final : public model::Inputs {
 public:
  GatheredPattern(const model::spmm::Problem& problem, std::vector<model::Position> nonzeros)
      : shape_{problem.rows, problem.inner, std::ssize(nonzeros)}, nonzeros_(std::move(nonzeros)) {}

  model::FileShape shape(const std::string& /*key*/) const override { return shape_; }
  std::vector<model::Position> nonzeros(const std::string& /*key*/) const override { return nonzeros_; }

 private:
  model::FileShape shape_;
  std::vector<model::Position> nonzeros_;
};

struct NonzeroBalance {
  /// Some rank's even band of rows or columns has far more than its share of the nonzeros, beyond chance.
  bool is_skewed = false;
  /// Over 3/4 of the nonzeros need only their own rank's rows of B. A matrix that is too large to gather is
  /// then priced as a 7-point stencil.
  bool is_local = false;
};

NonzeroBalance balance_of(Group& group, const ProductShape& shape, const OwnRows& a) {
  const model::spmm::Problem& problem = shape.problem;
  const Index bands = group.size();
  const Range own = model::spmm::band(shape.b_starts, group.rank());
  std::vector<double> counts(2 * bands + 1);
  for (const kernels::Nonzero& entry : a.entries) {
    ++counts[entry.row * bands / problem.rows];
    ++counts[bands + entry.col * bands / problem.inner];
    counts.back() += own.contains(entry.col) ? 1 : 0;
  }
  group.combine(counts, Combine::sum);
  const double fair = problem.nonzeros /
                      static_cast<double>(std::clamp<Index>(std::min(problem.rows, problem.inner), 1, bands));
  return {*std::max_element(counts.begin(), counts.end() - 1) > 1.5 * fair + 5 * std::sqrt(fair),
          counts.back() > 0.75 * problem.nonzeros};
}

void add_sizes(model::Settings& keys, const model::spmm::Problem& problem, bool is_skewed) {
  keys.set("rows", problem.rows);
  if (problem.inner != problem.rows) keys.set("inner", problem.inner);
  keys.set("cols", problem.value_cols());
  if (!problem.sparse) return keys.set("operands", "dense-dense");
  if (keys.is("pattern", "stencil2d") || keys.is("pattern", "stencil3d")) return;
  if (is_skewed && !keys.has("pattern")) keys.set("pattern", "rmat");
  // Rounded, as one would type it for `catune tune`.
  const double cells = std::max(static_cast<double>(problem.rows) * static_cast<double>(problem.inner), 1.0);
  keys.set("density",
           model::parse_real(fmt::format("{:.3g}", std::min(problem.nonzeros / cells, 1.0)), "density"));
}

}  // namespace

Description describe_product(Group& group, const ProductShape& shape, const OwnRows& a) {
  const model::spmm::Problem& problem = shape.problem;
  const NonzeroBalance balance = problem.sparse ? balance_of(group, shape, a) : NonzeroBalance{};
  Description description{"spmm",
                          {"rows", "inner", "cols", "density", "operands", "transpose", "layout"},
                          [=](model::Settings& keys) { add_sizes(keys, problem, balance.is_skewed); },
                          omp_get_max_threads(),
                          {{"layout", "rows"}}};

  model::spmm::Problem priced = problem;
  priced.in_callers_rows = priced.in_program = true;
  priced.is_spread_evenly = !balance.is_skewed;
  std::vector<model::Position> nonzeros;
  if (problem.sparse &&
      std::max(problem.nonzeros, static_cast<double>(problem.rows + problem.inner)) <= most_gathered) {
    priced.pattern = Pattern::file;
    nonzeros = gather_pattern(group, a);
  } else if (balance.is_local && problem.rows == problem.inner) {
    priced.pattern = Pattern::stencil3d;
  } else {
    priced.pattern = balance.is_skewed ? Pattern::rmat : Pattern::er;
  }
  description.workload = [priced, pattern = std::make_shared<GatheredPattern>(problem, std::move(nonzeros))](
                             const model::Settings& keys) mutable {
    priced.iterations = keys.integer("iterations");
    priced.is_spread_evenly &= !keys.is("pattern", "rmat");
    return model::spmm::workload_of(priced, *pattern);
  };
  return description;
}

}  // namespace catune::runtime::detail
