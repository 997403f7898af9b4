// The C++ side of overhead.py, which loads it so that both sides run in the same processes.
#include <vector>

#include <catune/runtime/product.hpp>

using catune::runtime::Index;

/// The seconds of one of `calls` products with a square matrix, after one that is not timed.
extern "C" double seconds_per_product(Index rows, const std::int32_t* starts, const std::int32_t* columns,
                                      const double* values, Index cols, const char* keys, int calls) {
  const auto nonzeros = static_cast<std::size_t>(starts[rows]);
  catune::runtime::Product product(
      MPI_COMM_WORLD, {std::span(starts, rows + 1), std::span(columns, nonzeros), {values, nonzeros}}, rows,
      cols, {.keys = keys});
  const std::vector<double> b(rows * cols, 1);
  std::vector<double> c(rows * cols);
  double start = 0;
  for (int call = 0; call <= calls; ++call) {
    if (call == 1) start = MPI_Wtime();
    product.multiply({b, rows, cols}, {c, rows, cols});
  }
  return (MPI_Wtime() - start) / calls;
}
