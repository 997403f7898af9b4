#include <cholmod.h>

#include <memory>
#include <stdexcept>

#include "peers.hpp"

namespace catune::bench {
namespace {

struct Workspace {
  cholmod_common common;

  Workspace() { cholmod_start(&common); }
  ~Workspace() { cholmod_finish(&common); }
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
};

cholmod_dense dense_view(AlignedBuffer<double>& values, std::size_t rows, std::size_t cols) {
  return {.nrow = rows,
          .ncol = cols,
          .nzmax = values.size(),
          .d = rows,
          .x = values.data(),
          .xtype = CHOLMOD_REAL,
          .dtype = CHOLMOD_DOUBLE};
}

cholmod_sparse sparse_view(Compressed& a, std::size_t rows) {
  return {.nrow = rows,
          .ncol = a.starts.size() - 1,
          .nzmax = a.values.size(),
          .p = a.starts.data(),
          .i = a.indices.data(),
          .x = a.values.data(),
          .itype = CHOLMOD_INT,
          .xtype = CHOLMOD_REAL,
          .dtype = CHOLMOD_DOUBLE,
          .sorted = 1,
          .packed = 1};
}

/// CHOLMOD stores everything by column. A by row is its transpose by column, multiplied transposed.
Variant variant(Operands& p, Order sparse) {
  return {"A " + name(sparse) + ", B and C by column", Order::by_column,
          [&p, sparse, workspace = std::make_shared<Workspace>()] {
            const bool transposed = sparse == Order::by_row;
            cholmod_sparse a = sparse_view(p.a(sparse), transposed ? p.inner : p.rows);
            cholmod_dense b = dense_view(p.b_by_column, p.inner, p.cols), c = dense_view(p.c, p.rows, p.cols);
            double one[2] = {1, 0}, zero[2] = {0, 0};
            if (!cholmod_sdmult(&a, transposed, one, zero, &b, &c, &workspace->common)) {
              throw std::runtime_error("cholmod_sdmult failed");
            }
          }};
}

}  // namespace

std::vector<Variant> cholmod_variants(Operands& p) {
  return {variant(p, Order::by_row), variant(p, Order::by_column)};
}

}  // namespace catune::bench
