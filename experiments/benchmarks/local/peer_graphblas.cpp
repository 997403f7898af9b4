extern "C" {
#include <GraphBLAS.h>
}

#include <algorithm>
#include <cstdlib>
#include <map>
#include <memory>
#include <stdexcept>

#include "peers.hpp"

namespace catune::bench {
namespace {

struct Matrix {
  std::shared_ptr<std::remove_pointer_t<GrB_Matrix>> handle;
  Order order;

  GrB_Matrix get() const { return handle.get(); }
};

void check(GrB_Info info) {
  if (info != GrB_SUCCESS) throw std::runtime_error("GraphBLAS failed with code " + std::to_string(info));
}

/// GraphBLAS takes ownership of its operands' arrays. They come from our allocator, as everyone's do, so it
/// must give them back there. Its workspace comes from malloc(), which can reuse memory between calls.
std::map<void*, std::size_t> lent_bytes;

template <class T, class Values>
T* lend(const Values& values) {
  const std::size_t bytes = values.size() * sizeof(T);
  auto* copy = static_cast<T*>(kernels::allocate_aligned(bytes));
  std::ranges::copy(values, copy);
  lent_bytes[copy] = bytes;
  return copy;
}

void release(void* memory) {
  lent_bytes.erase(memory) > 0 ? kernels::free_aligned(memory) : std::free(memory);
}

struct Library {
  Library() {
    check(GxB_init(GrB_NONBLOCKING, std::malloc, nullptr, nullptr, release));
    check(GxB_Global_Option_set(GxB_GLOBAL_NTHREADS, 1));
  }
  ~Library() { GrB_finalize(); }
};

Matrix new_matrix(std::int64_t rows, std::int64_t cols, Order order) {
  GrB_Matrix m = nullptr;
  check(GrB_Matrix_new(&m, GrB_FP64, rows, cols));
  check(GxB_Matrix_Option_set(m, GxB_FORMAT, order == Order::by_row ? GxB_BY_ROW : GxB_BY_COL));
  return {{m, [](GrB_Matrix owned) { GrB_Matrix_free(&owned); }}, order};
}

Matrix sparse_matrix(Operands& p, Order order) {
  const Compressed& arrays = p.a(order);
  auto *starts = lend<GrB_Index>(arrays.starts), *indices = lend<GrB_Index>(arrays.indices);
  void* values = lend<double>(arrays.values);
  Matrix a = new_matrix(p.rows, p.inner, order);
  check(GxB_Matrix_Option_set(a.get(), GxB_SPARSITY_CONTROL, GxB_SPARSE));
  const auto call = order == Order::by_row ? GxB_Matrix_pack_CSR : GxB_Matrix_pack_CSC;
  check(call(a.get(), &starts, &indices, &values, lent_bytes[starts], lent_bytes[indices], lent_bytes[values],
             false, false, nullptr));
  return a;
}

/// Packing and unpacking move a pointer into and out of a full matrix, in constant time.
void pack(const Matrix& m, void* values, GrB_Index bytes) {
  const auto call = m.order == Order::by_row ? GxB_Matrix_pack_FullR : GxB_Matrix_pack_FullC;
  check(call(m.get(), &values, bytes, false, nullptr));
}

template <class Use>
void with_values(const Matrix& m, const Use& use) {
  const auto unpack = m.order == Order::by_row ? GxB_Matrix_unpack_FullR : GxB_Matrix_unpack_FullC;
  void* values = nullptr;
  GrB_Index bytes = 0;
  check(unpack(m.get(), &values, &bytes, nullptr, nullptr));
  use(static_cast<double*>(values));
  pack(m, values, bytes);
}

Matrix full_matrix(std::int64_t rows, std::int64_t cols, Order order, const AlignedBuffer<double>& values) {
  Matrix m = new_matrix(rows, cols, order);
  pack(m, lend<double>(values), values.size() * sizeof(double));
  return m;
}

/// Accumulating into a full C of zeros selects the kernels that work in place. A plain C = AB would allocate
/// its result and work out its pattern.
Variant variant(Operands& p, const Matrix& a, const Matrix& b, const Matrix& c) {
  const auto run = [&p, a, b, c] {
    with_values(c, [&](double* values) { std::fill_n(values, p.c.size(), 0.0); });
    check(GrB_mxm(c.get(), nullptr, GrB_PLUS_FP64, GrB_PLUS_TIMES_SEMIRING_FP64, a.get(), b.get(), nullptr));
    check(GrB_Matrix_wait(c.get(), GrB_MATERIALIZE));
  };
  const auto fetch = [&p, c] {
    with_values(c, [&](double* values) { std::copy_n(values, p.c.size(), p.c.data()); });
  };
  return {"A " + name(a.order) + ", B and C " + name(c.order), c.order, run, fetch};
}

}  // namespace

/// B and C share an order: mixed orders are slower.
std::vector<Variant> graphblas_variants(Operands& p) {
  static const Library library;
  const Matrix a_by_row = sparse_matrix(p, Order::by_row), a_by_column = sparse_matrix(p, Order::by_column);
  std::vector<Variant> variants;
  for (const Order order : {Order::by_row, Order::by_column}) {
    const Matrix b = full_matrix(p.inner, p.cols, order, p.b(order));
    const Matrix c = full_matrix(p.rows, p.cols, order, p.c);
    variants.push_back(variant(p, a_by_row, b, c));
    variants.push_back(variant(p, a_by_column, b, c));
  }
  return variants;
}

}  // namespace catune::bench
