/** @file
 * C = AB on the caller's distributed matrices: the C99 interface of catune::runtime::Product, which has the
 * rules. Link with -lcatune_runtime.
 *
 *     catune_sparse_rows a = {rows, nonzeros, row_starts, columns, values};
 *     catune_product_options options = {sizeof options, .table = "best.yaml"};
 *     catune_product* product = catune_product_sparse(comm, a, rows, cols, &options);
 *     if (!product) die(catune_product_error());
 *     catune_dense_rows in = {b, rows, cols}, out = {c, rows, cols};
 *     catune_product_multiply(product, in, out);
 *     catune_product_free(product);
 *
 * A collective call that fails on one rank fails on all, with the same cause in catune_product_error(). It
 * writes no result, and the product stays usable. A function that returns an int returns 0 on success.
 */
#ifndef CATUNE_PRODUCT_H
#define CATUNE_PRODUCT_H

#include <mpi.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* NOLINTBEGIN(readability-identifier-naming): C has no namespaces. */

/** Multiplies by one matrix A many times. It keeps none of the caller's arrays. */
typedef struct catune_product catune_product;

/** The flags of catune_sparse_rows. Without them, indices are int32_t and count from 0. */
enum {
  CATUNE_STARTS_64 = 1,  /**< `row_starts` holds int64_t */
  CATUNE_COLUMNS_64 = 2, /**< `columns` holds int64_t */
  CATUNE_FROM_ONE = 4    /**< both count from 1 */
};

/** A rank's rows in CSR form. Columns may come in any order, and repeated entries are summed. */
typedef struct catune_sparse_rows {
  int64_t rows;           /**< on this rank */
  int64_t nonzeros;       /**< on this rank */
  const void* row_starts; /**< `rows` + 1 offsets; may be NULL without rows */
  const void* columns;    /**< the global column of each nonzero */
  const double* values;   /**< the value of each nonzero */
  int flags;              /**< any of CATUNE_STARTS_64, CATUNE_COLUMNS_64 and CATUNE_FROM_ONE */
} catune_sparse_rows;

/** A rank's rows of a dense matrix. */
typedef struct catune_dense_rows {
  const double* values; /**< the caller's storage; that of C must be writable */
  int64_t rows;         /**< on this rank */
  int64_t cols;         /**< of the whole matrix */
  int column_major;     /**< whether each column is contiguous, and not each row */
  int64_t leading;      /**< the leading dimension, as in the BLAS; 0 if there are no gaps */
} catune_dense_rows;

/** The same of floats. */
typedef struct catune_single_rows {
  const float* values; /**< the caller's storage; that of C must be writable */
  int64_t rows;        /**< on this rank */
  int64_t cols;        /**< of the whole matrix */
  int column_major;    /**< whether each column is contiguous, and not each row */
  int64_t leading;     /**< the leading dimension, as in the BLAS; 0 if there are no gaps */
} catune_single_rows;

/** As catune::runtime::Options. A field that is 0 or NULL has its default. */
typedef struct catune_product_options {
  size_t size;          /**< of this structure, so that later releases can add fields */
  const char* keys;     /**< that fix or narrow the choice: "algorithm=col-a c=2,4" */
  const char* table;    /**< the path of a table from `catune table` */
  const char* machine;  /**< the path of a profile from `catune calibrate` */
  int trials;           /**< configurations to time on the first calls */
  int calls_per_trial;  /**< consecutive calls on which each is timed */
  int64_t memory_bytes; /**< the most that a configuration's blocks may take on a rank */
} catune_product_options;

/* NOLINTEND(readability-identifier-naming) */

/** The cause of this thread's latest failure. Valid until the thread's next failure. */
const char* catune_product_error(void);

/** Chooses a configuration and distributes a sparse A. Collective. This rank will own `b_rows` rows of B,
 * which has `cols` columns. `options` may be NULL. Returns NULL on failure. */
catune_product* catune_product_sparse(MPI_Comm comm, catune_sparse_rows a, int64_t b_rows, int64_t cols,
                                      const catune_product_options* options);
/** The same for a dense A. Collective. */
catune_product* catune_product_dense(MPI_Comm comm, catune_dense_rows a, int64_t b_rows, int64_t cols,
                                     const catune_product_options* options);
/** catune_product_sparse() for the Fortran handle of a communicator. Collective. */
catune_product* catune_product_sparse_f(MPI_Fint comm, catune_sparse_rows a, int64_t b_rows, int64_t cols,
                                        const catune_product_options* options);
/** catune_product_dense() for the Fortran handle of a communicator. Collective. */
catune_product* catune_product_dense_f(MPI_Fint comm, catune_dense_rows a, int64_t b_rows, int64_t cols,
                                       const catune_product_options* options);

/** Overwrites C with AB. Collective. C has this rank's rows of A, and may share its memory with B. */
int catune_product_multiply(catune_product* product, catune_dense_rows b, catune_dense_rows c);
/** The same for floats, if the keys have precision=single. Collective. */
int catune_product_multiply_single(catune_product* product, catune_single_rows b, catune_single_rows c);
/** Replaces a sparse A by one with as many rows on each rank, and keeps the configuration. Collective. */
int catune_product_replace_sparse(catune_product* product, catune_sparse_rows a);
/** The same for a dense A. Collective. */
int catune_product_replace_dense(catune_product* product, catune_dense_rows a);

/** The configuration of the next call, in the form of `keys`. Local. Returns NULL on failure. The text is
 * valid until the next call with this product. */
const char* catune_product_config(catune_product* product);
/** A table of the times and counts so far, valid as long. Collective. Returns NULL on failure. */
const char* catune_product_profile(catune_product* product);

/** Frees a product, also after MPI_Finalize. NULL is ignored. */
void catune_product_free(catune_product* product);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
