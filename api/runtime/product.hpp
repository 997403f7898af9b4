/// @file
/// C = AB on the caller's distributed matrices, with a sparse or a dense A.
///
/// Each rank owns a block of consecutive rows of each matrix, in rank order. A block may have any size, or be
/// empty. C is distributed as A is, and B in any way. No dimension may exceed 2^32 - 1.
///
///     Product product(comm, {row_starts, columns, values}, b_rows, cols, {.table = "best.yaml"});
///     product.multiply({b, b_rows, cols}, {c, a_rows, cols});
#pragma once

#include <concepts>
#include <cstddef>
#include <ranges>
#include <span>

#include <catune/runtime/tuned.hpp>

namespace catune::runtime {

/// A view of the caller's array of integers of any type.
class Indices {
 public:
  Indices() = default;
  /// Views a contiguous range, which must outlive the view.
  template <std::ranges::contiguous_range Range>
  requires std::integral<std::ranges::range_value_t<Range>> Indices(const Range& all)
      : data_(std::ranges::data(all)), size_(std::ranges::ssize(all)), read_([](const void* data, Index i) {
          return static_cast<Index>(static_cast<const std::ranges::range_value_t<Range>*>(data)[i]);
        }) {}

  /// Views integers that count from 1, as in Fortran, so that each reads as one less.
  template <std::ranges::contiguous_range Range>
  static Indices from_one(const Range& all) {
    Indices view(all);
    view.read_ = [](const void* data, Index i) {
      return static_cast<Index>(static_cast<const std::ranges::range_value_t<Range>*>(data)[i]) - 1;
    };
    return view;
  }

  /// The number of integers.
  Index size() const { return size_; }
  /// The i-th integer, without a bounds check.
  Index operator[](Index i) const { return read_(data_, i); }

 private:
  const void* data_ = nullptr;
  Index size_ = 0;
  Index (*read_)(const void*, Index) = nullptr;
};

/// A view of a rank's rows in CSR form. Columns may come in any order, and repeated entries are summed.
struct SparseRows {
  Indices row_starts{};              ///< offsets from 0, one more than the rows; may be empty without rows
  Indices columns{};                 ///< the global column of each nonzero, from 0
  std::span<const double> values{};  ///< the value of each nonzero
};

/// How a dense matrix is stored.
enum class Order {
  row_major,    ///< each row is contiguous, as in C
  column_major  ///< each column is contiguous, as in Fortran
};

/// A view of a rank's rows of a dense matrix. `Value` is double or float, and const for an input.
template <class Value>
struct DenseRows {
  std::span<Value> values{};       ///< the caller's storage, including any gaps
  Index rows = 0;                  ///< on this rank
  Index cols = 0;                  ///< of the whole matrix
  Order order = Order::row_major;  ///< of `values`
  Index leading = 0;  ///< the leading dimension in values, as in the BLAS; 0 if there are no gaps

  /// The same rows, read-only.
  operator DenseRows<const Value>() const requires(!std::is_const_v<Value>) {
    return {values, rows, cols, order, leading};
  }
};

/// Multiplies by one matrix A many times, with the kernel `spmm`. It copies A into the algorithm's layout,
/// and keeps none of the caller's arrays.
class CATUNE_RUNTIME_API Product : public Tuned {
 public:
  /// Chooses a configuration and distributes a sparse A. Collective.
  ///
  /// Each rank passes its own rows of A, the number of rows of B that it will own, and the same `cols` of B
  /// and `options`. A has as many columns as B has rows on all ranks. Throws Error for inconsistent CSR
  /// arrays, a column out of range, or bad options.
  Product(MPI_Comm comm, const SparseRows& a, Index b_rows, Index cols, const Options& options = {});
  /// The same for a dense A. Collective.
  Product(MPI_Comm comm, const DenseRows<const double>& a, Index b_rows, Index cols,
          const Options& options = {});

  /// Overwrites C with AB. Collective.
  ///
  /// Each rank passes its `b_rows` x `cols` part of B, and a part of C with as many rows as it has of A. C
  /// may share its memory with B. Throws Error if a shape differs.
  void multiply(const DenseRows<const double>& b, const DenseRows<double>& c);
  /// The same for floats, if the keys have `precision=single`. Collective.
  ///
  /// Rows in row-major order, of even length and on 8-byte boundaries, are used in place. With that key,
  /// multiply() rounds its doubles to floats and back.
  void multiply_single(const DenseRows<const float>& b, const DenseRows<float>& c);

  /// Replaces a sparse A by one of any pattern, and keeps the configuration. Collective.
  ///
  /// Each rank passes as many rows as before. Throws Error if it does not, or if A was dense.
  void replace(const SparseRows& a);
  /// The same for a dense A. Collective.
  void replace(const DenseRows<const double>& a);
};

}  // namespace catune::runtime
