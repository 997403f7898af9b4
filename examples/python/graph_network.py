"""A two-layer graph convolutional network, softmax(S relu(S X W1) W2), through the tuned product.

    mpiexec -n 4 python3 graph_network.py pubmed.mtx

S is the graph's normalised adjacency matrix with self-loops. Each rank keeps its own rows of S and of the features.
"""
import sys
from typing import Any

import numpy
import scipy.io  # type: ignore[import]
import scipy.sparse  # type: ignore[import]
from mpi4py import MPI

from catune.runtime import Array, Product, own_rows

FEATURES, HIDDEN, CLASSES = 64, 32, 8
TRIALS = 3


def normalised_adjacency(path: str) -> Any:
    edges = abs(scipy.sparse.csr_matrix(scipy.io.mmread(path)))
    linked = (edges + edges.T + scipy.sparse.identity(edges.shape[0]) > 0).astype(float)
    scale = scipy.sparse.diags(numpy.asarray(linked.sum(axis=1)).ravel() ** -0.5)
    return (scale @ linked @ scale).tocsr()


def forward(first: Any, second: Any, features: Array, weights: list[Array]) -> Array:
    hidden = numpy.maximum(first @ (features @ weights[0]), 0)
    scores = numpy.exp(second @ (hidden @ weights[1]))
    return numpy.asarray(scores / scores.sum(axis=1, keepdims=True))


def main() -> None:
    comm = MPI.COMM_WORLD
    graph = normalised_adjacency(sys.argv[1])
    own = own_rows(comm, graph.shape[0])
    random = numpy.random.default_rng(1)
    features = random.normal(size=(graph.shape[0], FEATURES))
    weights = [random.normal(size=shape) / shape[0] ** 0.5 for shape in ((FEATURES, HIDDEN), (HIDDEN, CLASSES))]

    # The layers differ in width, so each has its own best algorithm. The first calls time a few.
    layers = [Product(comm, graph[own], width, trials=TRIALS) for width in (HIDDEN, CLASSES)]
    for _ in range(4 * TRIALS):
        classes = forward(layers[0], layers[1], features[own], weights)

    serial = forward(graph, graph, features, weights)[own]
    error = comm.allreduce(abs(classes - serial).max(initial=0), MPI.MAX)
    if comm.rank == 0:
        for number, layer in enumerate(layers, 1):
            print(f"layer {number}: {layer.choice.config} ({layer.choice.match})")
        print(f"largest difference from SciPy: {error:.1e}")
    sys.exit(0 if error < 1e-12 else 1)


if __name__ == "__main__":
    main()
