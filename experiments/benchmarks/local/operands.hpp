// The operands of a sparse product that is to be timed.
#pragma once

#include <string>
#include <vector>

#include <catune/kernels/local/aligned_buffer.hpp>
#include <catune/kernels/local/matrix/sparse_product.hpp>

namespace catune::bench {

using kernels::AlignedBuffer;
using kernels::Nonzero;

enum class Order { by_row, by_column };

inline std::string name(Order order) { return order == Order::by_row ? "by row" : "by column"; }

/// A sparse matrix in the three arrays that libraries take: CSR if by row, CSC if by column.
struct Compressed {
  AlignedBuffer<int> starts, indices;
  AlignedBuffer<double> values;
};

/// C = AB, with A and B in both orders. Every library gets this memory, huge pages included.
struct Operands {
  std::string title;
  std::int64_t rows, inner, cols;
  AlignedBuffer<Nonzero> entries;
  Compressed a_by_row, a_by_column;
  AlignedBuffer<double> b_by_row, b_by_column, c;

  std::int64_t nonzeros() const { return std::ssize(entries); }
  Compressed& a(Order order) { return order == Order::by_row ? a_by_row : a_by_column; }
  AlignedBuffer<double>& b(Order order) { return order == Order::by_row ? b_by_row : b_by_column; }
};

/// Builds the operands that `text` describes, with the same random numbers every time:
///
///     uniform:ROWS:DEGREE:COLS    square, with DEGREE nonzeros a row on average, placed uniformly
///     rmat:ROWS:DEGREE:COLS       the same, placed by R-MAT with the probabilities of Graph 500
///     stencil:SIDE:COLS           the 7-point stencil on a cube, with random values
///     FILE:COLS                   a matrix file
Operands make_operands(const std::string& text);

}  // namespace catune::bench
