// MKL is loaded at run time, so that its BLAS cannot take the place of the one that the other peers use.
#include <dlfcn.h>

#include <cstdlib>
#include <memory>
#include <stdexcept>

#include "peers.hpp"

namespace catune::bench {
namespace {

/// The values of the enumerators of mkl_spblas.h.
constexpr int no_transpose = 10, row_major = 101, column_major = 102, aggressive_memory = 81;
struct Description {
  int type = 20;  // general
  int fill = 40;
  int diagonal = 50;
};

void* library() {
  static void* const handle = [] {
    setenv("MKL_THREADING_LAYER", "SEQUENTIAL", 1);
    const char* path = std::getenv("CATUNE_MKL");
    void* const loaded = path != nullptr ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : nullptr;
    if (path != nullptr && loaded == nullptr) throw std::runtime_error(dlerror());
    return loaded;
  }();
  return handle;
}

template <class... Arguments>
auto function(const char* name) {
  void* const found = dlsym(library(), name);
  if (found == nullptr) throw std::runtime_error(dlerror());
  return [name, call = reinterpret_cast<int (*)(Arguments...)>(found)](Arguments... arguments) {
    if (call(arguments...) != 0) throw std::runtime_error(std::string(name) + " failed");
  };
}

template <class... Arguments>
void call(const char* name, Arguments... arguments) {
  function<Arguments...>(name)(arguments...);
}

Variant variant(Operands& p, Order dense, bool inspects) {
  constexpr int expected_calls = 1'000'000;
  Compressed& a = p.a_by_row;
  const int rows = static_cast<int>(p.rows), inner = static_cast<int>(p.inner),
            cols = static_cast<int>(p.cols);
  const int layout = dense == Order::by_row ? row_major : column_major;
  void* handle = nullptr;
  call("mkl_sparse_d_create_csr", &handle, 0, rows, inner, a.starts.data(), a.starts.data() + 1,
       a.indices.data(), a.values.data());
  const std::shared_ptr<void> matrix(handle, [](void* own) { call("mkl_sparse_destroy", own); });
  const bool is_vector = cols == 1 && dense == Order::by_column;
  if (inspects) {
    is_vector
        ? call("mkl_sparse_set_mv_hint", handle, no_transpose, Description{}, expected_calls)
        : call("mkl_sparse_set_mm_hint", handle, no_transpose, Description{}, layout, cols, expected_calls);
    call("mkl_sparse_set_memory_hint", handle, aggressive_memory);
    call("mkl_sparse_optimize", handle);
  }
  const std::string description =
      (is_vector ? "mv" : "mm, B and C " + name(dense)) + (inspects ? ", inspected" : "");
  double* const b = p.b(dense).data();
  double* const c = p.c.data();
  if (is_vector) {
    return {description, dense,
            [=, mv = function<int, double, void*, Description, double*, double, double*>("mkl_sparse_d_mv")] {
              mv(no_transpose, 1, matrix.get(), {}, b, 0, c);
            }};
  }
  const int b_stride = dense == Order::by_row ? cols : inner, c_stride = dense == Order::by_row ? cols : rows;
  return {description, dense,
          [=, mm = function<int, double, void*, Description, int, double*, int, int, double, double*, int>(
                  "mkl_sparse_d_mm")] {
            mm(no_transpose, 1, matrix.get(), {}, layout, b, cols, b_stride, 0, c, c_stride);
          }};
}

}  // namespace

std::vector<Variant> mkl_variants(Operands& p) {
  if (library() == nullptr) return {};
  using enum Order;
  return {variant(p, by_row, true), variant(p, by_row, false), variant(p, by_column, true),
          variant(p, by_column, false)};
}

}  // namespace catune::bench
