"""The time of catune.runtime's product over that of the same product called from C++.

    PYTHONPATH=build/lib/python3.11/site-packages mpiexec -n 2 python3 experiments/benchmarks/python/overhead.py MATRIX

The matrix and the first two widths are those of examples/python/graph_network.py. The two sides take turns. Python
calls `product @ b`, and so also allocates each result.
"""
import ctypes
import statistics
import sys
from pathlib import Path
from typing import Any

import numpy
from mpi4py import MPI

from catune.runtime import Product, own_rows

ROOT = Path(__file__).resolve().parents[3]
TURNS, CALLS = 41, 100


def from_python(a: Any, cols: int, config: str) -> float:
    product = Product(MPI.COMM_WORLD, a, cols, keys=dict(word.split("=") for word in config.split()))
    b = numpy.ones((a.shape[0], cols))
    product @ b
    start = MPI.Wtime()
    for _ in range(CALLS):
        product @ b
    return (MPI.Wtime() - start) / CALLS


def from_cpp(a: Any, cols: int, config: str) -> float:
    timer = ctypes.CDLL(str(ROOT / "build/benchmarks/libcpp_products.so")).seconds_per_product
    timer.restype = ctypes.c_double
    arrays = (ctypes.c_void_p(each.ctypes.data) for each in (a.indptr, a.indices, a.data))
    return float(timer(ctypes.c_int64(a.shape[0]), *arrays, ctypes.c_int64(cols), config.encode(), CALLS))


def main() -> None:
    sys.path.append(str(ROOT / "examples/python"))
    from graph_network import CLASSES, HIDDEN, normalised_adjacency

    comm = MPI.COMM_WORLD
    graph = normalised_adjacency(sys.argv[1])
    a = graph[own_rows(comm, graph.shape[0])]
    for cols in HIDDEN, CLASSES, 1:
        config = Product(comm, a, cols).choice.config
        turns = [(from_python(a, cols, config), from_cpp(a, cols, config)) for _ in range(TURNS)]
        low, middle, high = statistics.quantiles(python / cpp - 1 for python, cpp in turns)
        if comm.rank == 0:
            print(f"{cols} columns, {config}: C++ takes {1e6 * statistics.median(cpp for _, cpp in turns):.0f} us, "
                  f"and Python {middle:+.1%} (quartiles {low:+.1%} and {high:+.1%})")


if __name__ == "__main__":
    main()
