#include <rsb.h>

#include <memory>
#include <stdexcept>

#include "peers.hpp"

namespace catune::bench {
namespace {

constexpr double one = 1, zero = 0;

void check(rsb_err_t error) {
  if (error != RSB_ERR_NO_ERROR) throw std::runtime_error("librsb failed with code " + std::to_string(error));
}

struct Library {
  Library() {
    const rsb_int_t threads = 1;
    check(rsb_lib_init(RSB_NULL_INIT_OPTIONS));
    check(rsb_lib_set_opt(RSB_IO_WANT_EXECUTING_THREADS, &threads));
  }
  ~Library() { rsb_lib_exit(RSB_NULL_EXIT_OPTIONS); }
};

/// Builds the recursive blocks, and lets librsb's own tuner reshape them for this very product.
Variant variant(Operands& p, Order dense) {
  const bool by_row = dense == Order::by_row;
  const rsb_flags_t order = by_row ? RSB_FLAG_WANT_ROW_MAJOR_ORDER : RSB_FLAG_WANT_COLUMN_MAJOR_ORDER;
  const rsb_nnz_idx_t b_stride = by_row ? p.cols : p.inner, c_stride = by_row ? p.cols : p.rows;
  const double* const b = p.b(dense).data();

  rsb_err_t error = RSB_ERR_NO_ERROR;
  rsb_mtx_t* blocks = rsb_mtx_alloc_from_csr_const(
      p.a_by_row.values.data(), p.a_by_row.starts.data(), p.a_by_row.indices.data(), p.nonzeros(),
      RSB_NUMERICAL_TYPE_DOUBLE, p.rows, p.inner, 1, 1, RSB_FLAG_DEFAULT_RSB_MATRIX_FLAGS, &error);
  check(error);
  const rsb_int_t rounds = 1;
  const rsb_time_t round_seconds = 0.1;
  check(rsb_tune_spmm(&blocks, nullptr, nullptr, rounds, round_seconds, RSB_TRANSPOSITION_N, &one, nullptr,
                      p.cols, order, b, b_stride, &zero, p.c.data(), c_stride));

  return {"tuned blocks, B and C " + name(dense), dense,
          [=, &p, a = std::shared_ptr<rsb_mtx_t>(blocks, rsb_mtx_free)] {
            check(rsb_spmm(RSB_TRANSPOSITION_N, &one, a.get(), p.cols, order, b, b_stride, &zero, p.c.data(),
                           c_stride));
          }};
}

}  // namespace

std::vector<Variant> librsb_variants(Operands& p) {
  static const Library library;
  return {variant(p, Order::by_row), variant(p, Order::by_column)};
}

}  // namespace catune::bench
