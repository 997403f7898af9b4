#include <catune/runtime/product.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <catune/model/error.hpp>
#include <catune/runtime/internal/driver.hpp>
#include <catune/runtime/internal/float_rows.hpp>
#include <catune/runtime/internal/priced_product.hpp>

namespace catune::runtime {
namespace detail {
namespace {

using model::UsageError;
using Dense = DenseRows<const double>;

/// A nonzero has both its indices in one word.
constexpr Index longest_side = UINT32_MAX;

void check_side(std::string_view what, Index side) {
  if (side < 0 || side > longest_side)
    throw UsageError(fmt::format("{} must be from 0 to {}, not {}", what, longest_side, side));
}

/// A rank that has no entries may pass any view that has none.
template <class Value>
void check(char name, const DenseRows<Value>& view, Index rows, Index cols) {
  const bool empty = rows == 0 || cols == 0;
  if (empty && (view.rows == 0 || view.cols == 0)) return;
  if (view.rows != rows || view.cols != cols) {
    throw UsageError(fmt::format("its part of {} is {} x {}, but must be {} x {}", name, view.rows, view.cols,
                                 rows, cols));
  }
  const auto [lines, length] = view.order == Order::row_major ? std::pair(rows, cols) : std::pair(cols, rows);
  const Index leading = view.leading == 0 ? length : view.leading;
  if (leading < length)
    throw UsageError(
        fmt::format("the leading dimension of {} is {}, and the least is {}", name, leading, length));
  const double needed =
      static_cast<double>(lines - 1) * static_cast<double>(leading) + static_cast<double>(length);
  if (static_cast<double>(view.values.size()) < needed)
    throw UsageError(
        fmt::format("its part of {} has {} values, but needs {:.0f}", name, view.values.size(), needed));
}

Index rows_of(const SparseRows& a) { return std::max<Index>(a.row_starts.size() - 1, 0); }
Index rows_of(const Dense& a) { return a.rows; }

OwnRows copy_of(const SparseRows& a, Range rows, Index inner) {
  if (rows_of(a) != rows.size())
    throw UsageError(fmt::format("it has {} rows of A, but must have {}", rows_of(a), rows.size()));
  const bool has_starts = a.row_starts.size() > 0;
  if (has_starts && a.row_starts[0] != 0)
    throw UsageError(fmt::format("row_starts begins with {}, and not with 0", a.row_starts[0]));
  for (Index row = 0; row < rows.size(); ++row) {
    if (a.row_starts[row + 1] < a.row_starts[row]) {
      throw UsageError(fmt::format("row_starts falls from {} to {} at its row {}", a.row_starts[row],
                                   a.row_starts[row + 1], row));
    }
  }
  const Index count = has_starts ? a.row_starts[rows.size()] : 0;
  if (a.columns.size() != count || std::ssize(a.values) != count) {
    throw UsageError(fmt::format("row_starts ends with {}, but there are {} columns and {} values", count,
                                 a.columns.size(), a.values.size()));
  }

  OwnRows own;
  own.entries.reserve(count);
  for (Index row = 0, i = 0; row < rows.size(); ++row) {
    for (const Index end = a.row_starts[row + 1]; i < end; ++i) {
      const Index col = a.columns[i];
      if (col < 0 || col >= inner)
        throw UsageError(fmt::format("its row {} of A has column {}, but B has {} rows", row, col, inner));
      own.entries.push_back(
          {static_cast<std::uint32_t>(rows.begin + row), static_cast<std::uint32_t>(col), a.values[i]});
    }
  }
  return own;
}

OwnRows copy_of(const Dense& a, Range rows, Index inner) {
  check('A', a, rows.size(), inner);
  const bool by_rows = a.order == Order::row_major;
  const Index leading = a.leading > 0 ? a.leading : by_rows ? a.cols : a.rows;
  OwnRows own;
  own.dense.resize(rows.size() * inner);
  for (Index i = 0; i < rows.size(); ++i) {
    for (Index j = 0; j < inner; ++j)
      own.dense[i * inner + j] = a.values[by_rows ? i * leading + j : j * leading + i];
  }
  return own;
}

class ProductDriver final : public Driver {
 public:
  template <class Rows>
  ProductDriver(MPI_Comm comm, const Rows& a, Index b_rows, Index cols, const Options& options)
      : Driver(comm, options) {
    model::spmm::Problem& problem = shape_.problem;
    problem.sparse = std::same_as<Rows, SparseRows>;
    group().together([&] {
      check_side("the rows of A", rows_of(a));
      check_side("b_rows", b_rows);
      check_side("cols", cols);
    });

    problem.is_single = asks_for_single(group(), "spmm", options);
    group().require_same(fmt::format("a {} A and cols={}", kind(), cols));
    shape_.a_starts = group().starts(rows_of(a));
    shape_.b_starts = group().starts(b_rows);
    problem.rows = shape_.a_starts.back();
    problem.inner = shape_.b_starts.back();
    problem.set_value_cols(cols);
    const auto take = [&] {
      check_side("the rows of A on all ranks", problem.rows);
      check_side("the rows of B on all ranks", problem.inner);
      a_ = copy_of(a, own(shape_.a_starts), problem.inner);
      problem.nonzeros = static_cast<double>(a_.entries.size() + a_.dense.size());
    };
    group().together(take, {&problem.nonzeros, 1});
    choose(describe_product(group(), shape_, a_));
    drop_copy();
  }

  template <class Real>
  void multiply(const DenseRows<const Real>& b, const DenseRows<Real>& c) {
    const model::spmm::Problem& problem = shape_.problem;
    DenseRows<const double> b_words;
    DenseRows<double> c_words;
    enter([&] {
      check('B', b, own(shape_.b_starts).size(), problem.value_cols());
      check('C', c, own(shape_.a_starts).size(), problem.value_cols());
      if (problem.is_single) {
        b_words = float_rows_.words_of(b);
        c_words = float_rows_.words_of(c);
      } else if constexpr (std::same_as<Real, double>) {
        b_words = b;
        c_words = c;
      } else {
        throw UsageError("a product of floats needs precision=single among its keys");
      }
    });
    const auto scatter = [&] {
      if (problem.is_single) FloatRows::pack(b, b_words);
      distributed_->scatter(b_words);
    };
    const auto gather = [&] {
      distributed_->gather(c_words);
      if (problem.is_single) FloatRows::unpack(c_words, c);
    };
    run({scatter, {}, gather});
    drop_copy();
  }

  template <class Rows>
  void replace(const Rows& a) {
    OwnRows next;
    enter([&] {
      if (shape_.problem.sparse != std::same_as<Rows, SparseRows>)
        throw UsageError(fmt::format("a {} A can be replaced only by a {} one", kind(), kind()));
      next = copy_of(a, own(shape_.a_starts), shape_.problem.inner);
    });
    a_ = std::move(next);
    try {
      if (prepared()) distributed_->load(a_);
    } catch (const Error&) {
      unsettle();
      throw;
    }
    charge(&Profile::setup);
    drop_copy();
  }

 private:
  std::string_view kind() const { return shape_.problem.sparse ? "sparse" : "dense"; }
  Range own(const std::vector<Index>& starts) { return {starts[group().rank()], starts[group().rank() + 1]}; }

  Engine& set_up(const model::Settings& config) override {
    distributed_.reset();
    distributed_ = std::make_unique<DistributedProduct>(group(), shape_, a_, config, machine());
    return distributed_->engine();
  }

  /// Frees the copy of A once no other configuration can need it.
  void drop_copy() {
    if (prepared() && !choice().tuning) a_ = {};
  }

  ProductShape shape_;
  OwnRows a_;
  FloatRows float_rows_;
  std::unique_ptr<DistributedProduct> distributed_;
};

ProductDriver& as_product(Driver& driver) { return static_cast<ProductDriver&>(driver); }

}  // namespace
}  // namespace detail

Product::Product(MPI_Comm comm, const SparseRows& a, Index b_rows, Index cols, const Options& options)
    : Tuned(std::make_unique<detail::ProductDriver>(comm, a, b_rows, cols, options)) {}

Product::Product(MPI_Comm comm, const DenseRows<const double>& a, Index b_rows, Index cols,
                 const Options& options)
    : Tuned(std::make_unique<detail::ProductDriver>(comm, a, b_rows, cols, options)) {}

void Product::multiply(const DenseRows<const double>& b, const DenseRows<double>& c) {
  detail::as_product(driver()).multiply(b, c);
}

void Product::multiply_single(const DenseRows<const float>& b, const DenseRows<float>& c) {
  detail::as_product(driver()).multiply(b, c);
}

void Product::replace(const SparseRows& a) { detail::as_product(driver()).replace(a); }
void Product::replace(const DenseRows<const double>& a) { detail::as_product(driver()).replace(a); }

}  // namespace catune::runtime
