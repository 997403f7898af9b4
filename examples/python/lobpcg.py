"""The largest eigenvalues of a symmetric matrix by SciPy's LOBPCG, with its products shared among the ranks.

    mpiexec -n 4 python3 lobpcg.py bcsstk13.mtx
"""
import sys

import numpy
import scipy.io  # type: ignore[import]
from mpi4py import MPI
from scipy.sparse.linalg import lobpcg  # type: ignore[import]

from catune.runtime import Product, own_rows

BLOCK = 8


def main() -> None:
    comm = MPI.COMM_WORLD
    matrix = scipy.io.mmread(sys.argv[1]).tocsr()
    norm = abs(matrix).sum(axis=1).max()
    product = Product(comm, matrix[own_rows(comm, matrix.shape[0])], BLOCK)

    # Every rank starts from the same block, and so takes the same steps.
    start = numpy.random.default_rng(1).normal(size=(matrix.shape[0], BLOCK))
    values, vectors = lobpcg(product.linear_operator(), start, tol=1e-7 * norm, maxiter=500)

    residual = numpy.linalg.norm(matrix @ vectors - vectors * values, axis=0).max() / norm
    calls = product.profile().calls
    if comm.rank == 0:
        print(f"{calls} products with {product.choice.config}\neigenvalues: {values}\nresidual: {residual:.1e}")
    sys.exit(0 if residual < 1e-6 else 1)


if __name__ == "__main__":
    main()
