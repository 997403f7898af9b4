// The C interface of Product. A null array becomes an empty view, so that Product refuses it on all ranks.
#include <catune/runtime/product.h>

#include <algorithm>
#include <array>
#include <cstdio>

#include <catune/runtime/product.hpp>

struct catune_product {
  catune::runtime::Product product;
  std::string text;  ///< that was last returned
};

namespace {

using namespace catune::runtime;

thread_local std::array<char, 1024> last_error;

/// `flags` are those of the sparse matrix that the call was given.
template <class Body>
int guarded(const Body& body, int flags = 0) noexcept {
  try {
    body();
    return 0;
  } catch (const std::exception& error) {
    const std::string_view cause = error.what();
    const bool is_shifted =
        (flags & CATUNE_FROM_ONE) != 0 && (cause.find(": row_starts ") != std::string_view::npos ||
                                           cause.find(" has column ") != std::string_view::npos);
    std::snprintf(last_error.data(), last_error.size(), "%s%s", error.what(),
                  is_shifted ? "; your indices must count from 1, and are shown less 1" : "");
    return 1;
  }
}

template <class Item>
std::span<Item> span_of(Item* first, Index count) {
  return {first, static_cast<std::size_t>(first == nullptr ? 0 : std::max<Index>(count, 0))};
}

template <class Integer>
Indices indices_of(const void* first, Index count, int flags) {
  const std::span all = span_of(static_cast<const Integer*>(first), count);
  return (flags & CATUNE_FROM_ONE) != 0 ? Indices::from_one(all) : Indices(all);
}

SparseRows view_of(const catune_sparse_rows& a) {
  const auto indices = [&](const void* first, Index count, int wide) {
    return (a.flags & wide) != 0 ? indices_of<std::int64_t>(first, count, a.flags)
                                 : indices_of<std::int32_t>(first, count, a.flags);
  };
  return {indices(a.row_starts, a.rows + 1, CATUNE_STARTS_64),
          indices(a.columns, a.nonzeros, CATUNE_COLUMNS_64), span_of(a.values, a.nonzeros)};
}

/// Of catune_dense_rows or catune_single_rows.
template <class Rows, class Real = std::remove_cvref_t<decltype(*Rows{}.values)>>
DenseRows<Real> view_of(const Rows& m) {
  const bool by_rows = m.column_major == 0;
  const auto lines = static_cast<double>(by_rows ? m.rows : m.cols);
  const auto length = static_cast<double>(by_rows ? m.cols : m.rows);
  const double extent = (lines - 1) * std::max(static_cast<double>(m.leading), length) + length;
  return {span_of(const_cast<Real*>(m.values), static_cast<Index>(std::clamp(extent, 0.0, 1e15))), m.rows,
          m.cols, by_rows ? Order::row_major : Order::column_major, m.leading};
}

int flags_of(const catune_sparse_rows& a) { return a.flags; }
int flags_of(const catune_dense_rows& /*a*/) { return 0; }

Options options_of(const catune_product_options* given) {
  if (given == nullptr) return {};
  const auto text = [](const char* letters) { return letters == nullptr ? "" : letters; };
  Options options{.keys = text(given->keys),
                  .table = text(given->table),
                  .machine = text(given->machine),
                  .trials = given->trials,
                  .memory_bytes = given->memory_bytes};
  if (given->calls_per_trial != 0) options.calls_per_trial = given->calls_per_trial;
  return options;
}

template <class Rows>
catune_product* made(MPI_Comm comm, const Rows& a, Index b_rows, Index cols,
                     const catune_product_options* options) {
  std::unique_ptr<catune_product> product;
  guarded(
      [&] {
        product = std::make_unique<catune_product>(
            catune_product{Product(comm, view_of(a), b_rows, cols, options_of(options)), {}});
      },
      flags_of(a));
  return product.release();
}

/// MPI ends the job if a handle is converted while it does not run. Product reports that instead.
MPI_Comm from_fortran(MPI_Fint comm) {
  int started = 0, ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return started != 0 && ended == 0 ? MPI_Comm_f2c(comm) : MPI_COMM_NULL;
}

Product& checked(catune_product* handle) {
  if (handle == nullptr) throw std::invalid_argument("the product was not created");
  return handle->product;
}

template <class Describe>
const char* text_of(catune_product* handle, const Describe& describe) {
  const char* text = nullptr;
  guarded([&] {
    const Product& product = checked(handle);
    handle->text = describe(product);
    text = handle->text.c_str();
  });
  return text;
}

}  // namespace

const char* catune_product_error() { return last_error.data(); }

catune_product* catune_product_sparse(MPI_Comm comm, catune_sparse_rows a, int64_t b_rows, int64_t cols,
                                      const catune_product_options* options) {
  return made(comm, a, b_rows, cols, options);
}

catune_product* catune_product_dense(MPI_Comm comm, catune_dense_rows a, int64_t b_rows, int64_t cols,
                                     const catune_product_options* options) {
  return made(comm, a, b_rows, cols, options);
}

catune_product* catune_product_sparse_f(MPI_Fint comm, catune_sparse_rows a, int64_t b_rows, int64_t cols,
                                        const catune_product_options* options) {
  return made(from_fortran(comm), a, b_rows, cols, options);
}

catune_product* catune_product_dense_f(MPI_Fint comm, catune_dense_rows a, int64_t b_rows, int64_t cols,
                                       const catune_product_options* options) {
  return made(from_fortran(comm), a, b_rows, cols, options);
}

int catune_product_multiply(catune_product* product, catune_dense_rows b, catune_dense_rows c) {
  return guarded([&] { checked(product).multiply(view_of(b), view_of(c)); });
}

int catune_product_multiply_single(catune_product* product, catune_single_rows b, catune_single_rows c) {
  return guarded([&] { checked(product).multiply_single(view_of(b), view_of(c)); });
}

int catune_product_replace_sparse(catune_product* product, catune_sparse_rows a) {
  return guarded([&] { checked(product).replace(view_of(a)); }, a.flags);
}

int catune_product_replace_dense(catune_product* product, catune_dense_rows a) {
  return guarded([&] { checked(product).replace(view_of(a)); });
}

const char* catune_product_config(catune_product* product) {
  return text_of(product, [](const Product& own) { return own.choice().config; });
}

const char* catune_product_profile(catune_product* product) {
  return text_of(product, [](const Product& own) { return to_string(own.profile()); });
}

void catune_product_free(catune_product* product) { delete product; }
