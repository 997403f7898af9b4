/* Heat spreads on a ring, for several starting states at once. Each step is a sparse product, which catune
 * tunes on the first calls.
 *
 *     mpirun -n 4 ./heat_c
 *
 * The states are waves, and a step multiplies wave w by cos^2(pi w / n). That checks the result.
 */
#include <math.h>
#include <stdio.h>

#include <catune/runtime/product.h>

enum { rows = 100, waves = 8, steps = 20 };

static void check(int succeeded) {
  if (succeeded) return;
  fprintf(stderr, "%s\n", catune_product_error());
  MPI_Abort(MPI_COMM_WORLD, 1);
}

int main(int argc, char** argv) {
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int n = rows * ranks, first = rows * rank;
  const double angle = acos(-1) / n;

  int32_t row_starts[rows + 1] = {0}, columns[3 * rows];
  double values[3 * rows], heat[rows][waves];
  for (int i = 0; i < rows; ++i) {
    row_starts[i + 1] = 3 * (i + 1);
    for (int k = 0; k < 3; ++k) {
      columns[3 * i + k] = (first + i + k - 1 + n) % n;
      values[3 * i + k] = k == 1 ? 0.5 : 0.25;
    }
    for (int w = 0; w < waves; ++w) heat[i][w] = cos(2 * angle * w * (first + i));
  }

  const catune_sparse_rows a = {rows, 3 * rows, row_starts, columns, values, 0};
  const catune_product_options options = {.size = sizeof options, .trials = 3};
  catune_product* product = catune_product_sparse(MPI_COMM_WORLD, a, rows, waves, &options);
  check(product != NULL);
  const catune_dense_rows states = {.values = heat[0], .rows = rows, .cols = waves};
  for (int step = 0; step < steps; ++step) check(catune_product_multiply(product, states, states) == 0);

  int wrong = 0;
  for (int i = 0; i < rows; ++i) {
    for (int w = 0; w < waves; ++w)
      wrong +=
          !(fabs(heat[i][w] - pow(cos(angle * w), 2 * steps) * cos(2 * angle * w * (first + i))) < 1e-12);
  }
  MPI_Allreduce(MPI_IN_PLACE, &wrong, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  if (rank == 0) printf("%s: %d wrong entries\n", catune_product_config(product), wrong);
  catune_product_free(product);
  MPI_Finalize();
  return wrong > 0;
}
