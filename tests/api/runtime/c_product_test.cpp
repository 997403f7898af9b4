#include "api/runtime/matrices.hpp"
#include "support/catch.hpp"

#include <catune/runtime/product.h>

namespace catune::test {
namespace {

using Handle = std::unique_ptr<catune_product, decltype(&catune_product_free)>;

catune_sparse_rows rows_of(const Matrices& m) {
  return {m.a_rows.size(),  std::ssize(m.values), m.row_starts.data(),
          m.columns.data(), m.values.data(),      CATUNE_STARTS_64};
}

Handle sparse_product(const Ranks& ranks, const Matrices& m, const catune_sparse_rows& a,
                      const catune_product_options* options = nullptr) {
  return {catune_product_sparse(ranks.comm, a, m.b_rows.size(), m.cols, options), catune_product_free};
}

/// C has gaps between its columns, which must stay as they are.
bool multiplies(const Handle& product, const Matrices& m) {
  const Index rows = m.a_rows.size(), leading = rows + 2;
  const std::vector<double> b = m.own_b(0), by_rows = m.own_c(0);
  std::vector<double> c(leading * m.cols, 0.5), expected = c;
  for (Index i = 0; i < std::ssize(by_rows); ++i) expected[i % m.cols * leading + i / m.cols] = by_rows[i];
  return catune_product_multiply(product.get(), {b.data(), m.b_rows.size(), m.cols, 0, 0},
                                 {c.data(), rows, m.cols, 1, leading}) == 0 &&
         c == expected;
}

TEST_CASE("the C interface multiplies with indices of any width and base, and with a dense A", "[product]") {
  on_ranks({5, 3}, [](const Ranks& ranks) {
    const Matrices m = Matrices{}.deal(ranks), other = Matrices{.seed = 2}.deal(ranks);
    const catune_product_options options{.size = sizeof options, .keys = "algorithm=col-a c=1"};
    const Handle product = sparse_product(ranks, m, rows_of(m), &options);
    CHECK(multiplies(product, m));
    CHECK_THAT(catune_product_config(product.get()), says("algorithm=col-a"));
    CHECK_THAT(catune_product_profile(product.get()), says("compute"));

    std::vector<std::int32_t> starts(other.row_starts.begin(), other.row_starts.end());
    std::vector<std::int64_t> columns(other.columns.begin(), other.columns.end());
    for (std::int32_t& start : starts) ++start;
    for (std::int64_t& column : columns) ++column;
    CHECK(catune_product_replace_sparse(
              product.get(), {other.a_rows.size(), std::ssize(columns), starts.data(), columns.data(),
                              other.values.data(), CATUNE_COLUMNS_64 | CATUNE_FROM_ONE}) == 0);
    CHECK(multiplies(product, other));

    const std::vector<double> a = m.own_a(), next = other.own_a();
    const Handle dense(catune_product_dense(ranks.comm, {a.data(), m.a_rows.size(), m.inner, 0, 0},
                                            m.b_rows.size(), m.cols, nullptr),
                       catune_product_free);
    CHECK(multiplies(dense, m));
    CHECK(catune_product_replace_dense(dense.get(), {next.data(), m.a_rows.size(), m.inner, 0, 0}) == 0);
    CHECK(multiplies(dense, other));
  });
}

TEST_CASE("a null array or bad options on one rank fail in C on all", "[failure]") {
  on_ranks({5, 3}, [](const Ranks& ranks) {
    const Matrices m = Matrices{}.deal(ranks, 0);
    const bool culprit = ranks.rank == 2;
    const auto cause_with =
        [&](const std::function<void(catune_sparse_rows&, catune_product_options&)>& spoil) {
          catune_sparse_rows a = rows_of(m);
          catune_product_options options{.size = sizeof options};
          if (culprit) spoil(a, options);
          return std::string(sparse_product(ranks, m, a, &options) ? "" : catune_product_error());
        };
    CHECK_THAT(cause_with([](auto& a, auto&) { a.values = nullptr; }), says("rank 2") && says("0 values"));
    CHECK_THAT(cause_with([](auto& a, auto&) { a.row_starts = nullptr; }), says("rank 2: row_starts"));
    CHECK_THAT(cause_with([](auto& a, auto&) { a.nonzeros = -1; }), says("rank 2: row_starts"));
    CHECK_THAT(cause_with([](auto&, auto& options) { options.trials = 2; }), says("rank 2"));

    const Handle product = sparse_product(ranks, m, rows_of(m));
    const std::vector<double> b = m.own_b(0);
    std::vector<double> c(m.a_rows.size() * m.cols);
    CHECK(catune_product_multiply(product.get(), {b.data(), m.b_rows.size(), m.cols, 0, 0},
                                  {culprit ? nullptr : c.data(), m.a_rows.size(), m.cols, 0, 0}) != 0);
    CHECK_THAT(catune_product_error(), says("rank 2: its part of C has 0 values"));
    CHECK(multiplies(product, m));
  });
  CHECK(catune_product_config(nullptr) == nullptr);
  CHECK_THAT(catune_product_error(), says("not created"));
}

}  // namespace
}  // namespace catune::test
