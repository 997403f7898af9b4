"""The tuned product C = AB on an mpi4py communicator.

Each rank owns consecutive rows of A, B and C, in rank order. Every rank makes each call but `choice`. One that fails on
any rank raises catune.Error on all.
"""
import operator
import os
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy
from mpi4py import MPI
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _runtime
from ._command_line import StrPath, word_of
from .errors import Error
from .results import Record

Array = NDArray[numpy.floating[Any]]
Outcome = TypeVar("Outcome")


def own_rows(comm: MPI.Comm, rows: int) -> slice:
    """This rank's even share of so many rows."""
    return slice(rows * comm.rank // comm.size, rows * (comm.rank + 1) // comm.size)


def has_blas_layout(array: NDArray[Any]) -> bool:
    """Whether its rows or its columns are contiguous, with or without gaps between them."""
    if array.flags.forc:
        return bool(array.flags.aligned)
    (rows, cols), (down, across), size = array.shape, array.strides, array.itemsize
    return bool(array.flags.aligned) and (((across == size or cols == 1) and down >= cols * size)
                                          or ((down == size or rows == 1) and across >= rows * size))


def as_count(value: int) -> int:
    if not 0 <= operator.index(value) < 2**63:
        raise ValueError(f"{value} is no count")
    return operator.index(value)


def as_reals(values: ArrayLike, dtype: DTypeLike = numpy.float64) -> Array:
    return numpy.asarray(values).astype(dtype, casting="same_kind", copy=False)


def as_matrix(values: ArrayLike, dtype: DTypeLike = numpy.float64) -> Array:
    """It copies only what the library cannot read in place. A vector is one column."""
    if hasattr(values, "tocsr"):
        raise ValueError("B must be dense")
    array = as_reals(values, dtype)
    if array.ndim not in (1, 2):
        raise ValueError(f"a matrix has one or two dimensions, not {array.ndim}")
    matrix = array if array.ndim == 2 else array[:, None]
    return matrix if has_blas_layout(matrix) else matrix.copy()


def arrays_of(a: Any) -> tuple[list[NDArray[Any]], tuple[int, ...]]:
    """With the shape."""
    if not hasattr(a, "tocsr"):
        dense = as_matrix(a)
        return [dense], dense.shape
    rows = a.tocsr()
    parts = rows.indptr, rows.indices[:rows.nnz], as_reals(rows.data[:rows.nnz])
    return [numpy.ascontiguousarray(part) for part in parts], rows.shape


def check_mpi() -> None:
    own, is_started = _runtime.own_mpi()
    theirs = MPI.Get_library_version().rstrip("\0")
    if own.strip() != theirs.strip():
        names = [text.splitlines()[0].split(",")[0] for text in (own, theirs)]
        raise Error(f"catune was built with {names[0]} and mpi4py with {names[1]}; build both with one MPI")
    if not is_started:
        raise Error("MPI has not been started")


class Product:
    """Multiplies by one matrix A many times. It keeps none of the caller's arrays.

    `a` has this rank's rows and all columns: a SciPy sparse matrix or a NumPy array. B has `cols` columns, and this
    rank has `b_rows` of its rows; by default as many as of A. `keys` fix or narrow the choice, as in
    {"algorithm": "col-a", "c": [2, 4]}. `table` and `machine` are files. `trials` configurations are timed on the
    first calls.
    """

    def __init__(self, comm: MPI.Intracomm, a: Any, cols: int, *, b_rows: int | None = None,
                 keys: Mapping[str, Any] | None = None, table: StrPath = "", machine: StrPath = "", trials: int = 0,
                 calls_per_trial: int = 3, memory_bytes: int = 0) -> None:
        check_mpi()
        if comm == MPI.COMM_NULL:
            raise Error("the communicator is null")
        self.comm = comm
        self._dtype: numpy.dtype[Any] = numpy.dtype(numpy.float64)

        def prepare() -> tuple[Any, ...]:
            arrays, shape = arrays_of(a)
            words = " ".join(f"{name}={word_of(each)}" for name, each in (keys or {}).items() if each is not None)
            if "precision=single" in words.lower().split():
                self._dtype = numpy.dtype(numpy.float32)
            counts = [as_count(shape[0] if b_rows is None else b_rows), as_count(cols), as_count(memory_bytes)]
            if max(as_count(trials), as_count(calls_per_trial)) >= 2**31:
                raise ValueError("there are too many trials")
            return arrays, shape, counts, [os.fsencode(each) for each in (words, table, machine)]

        arrays, shape, (own_b_rows, self.cols, memory), texts = self._on_all_ranks(prepare)
        self._a_rows, self._b_rows, widths = zip(*comm.allgather((shape[0], own_b_rows, shape[1])))
        self._result_shape = shape[0], self.cols
        self.shape = sum(self._a_rows), sum(self._b_rows)
        if set(widths) != {self.shape[1]}:
            other = next(width for width in widths if width != self.shape[1])
            raise Error(f"A has {other} columns, but the ranks have {self.shape[1]} rows of B; see b_rows")
        self._product = self._collective(lambda: _runtime.Product(
            comm.py2f(), arrays, own_b_rows, self.cols, texts[0], texts[1], texts[2], trials, calls_per_trial, memory))

    def _on_all_ranks(self, prepare: Callable[[], Outcome]) -> Outcome:
        """Raises on every rank if it fails on any."""
        failure = None
        try:
            outcome = prepare()
        except Exception as error:
            failure = error
        for rank, cause in enumerate(self.comm.allgather(None if failure is None else str(failure))):
            if cause is not None:
                raise Error(f"rank {rank}: {cause}") from failure
        return outcome

    @staticmethod
    def _collective(call: Callable[[], Outcome]) -> Outcome:
        try:
            return call()
        except _runtime.CollectiveError as error:
            raise Error(str(error)) from None

    def _operands(self, b: ArrayLike, out: Array | None) -> tuple[Array, Array, Array]:
        """B as the library reads it, and the result as the caller gets it and as the library writes it."""
        # The usual case skips the checks, which take as long as a small product's messages.
        if out is None and type(b) is numpy.ndarray and b.ndim == 2 and b.dtype is self._dtype and b.flags.carray:
            out = numpy.empty(self._result_shape, self._dtype)
            return b, out, out
        dtype = self._dtype if out is None or out.dtype != numpy.float64 else out.dtype
        given = as_matrix(b, dtype)
        if out is None:
            out = numpy.empty(self._result_shape[:2 if numpy.ndim(b) == 2 or self.cols > 1 else 1], dtype)
        result = out if out.ndim != 1 else out[:, None]
        if out.dtype != dtype or result.ndim != 2 or not (out.flags.writeable and has_blas_layout(result)):
            raise ValueError("out must be a writable array of doubles, or with precision=single of floats, "
                             "whose rows or columns are contiguous")
        return given, out, result

    def multiply(self, b: ArrayLike, out: Array | None = None) -> Array:
        """This rank's rows of AB. Doubles whose rows or columns are contiguous are used in place. `out` may be `b`.

        With precision=single among the keys the result is float32, unless `out` is an array of doubles.
        """
        try:
            given, out, result = self._operands(b, out)
        except Exception as failure:
            # The other ranks are in the call by now, and learn of it there, at no cost to calls that succeed.
            try:
                self._product.fail()
            except _runtime.CollectiveError:
                raise Error(f"rank {self.comm.rank}: {failure}") from failure
            raise
        try:
            self._product.multiply(given, result)
        except _runtime.CollectiveError as error:
            raise Error(str(error).replace("its part of B is -1 x -1", "its B or out was refused")) from None
        return out

    def __matmul__(self, b: ArrayLike) -> Array:
        return self.multiply(b)

    def replace(self, a: Any) -> None:
        """Takes another A of the same shape, and keeps the configuration."""
        def prepare() -> list[NDArray[Any]]:
            arrays, shape = arrays_of(a)
            if shape[1] != self.shape[1]:
                raise ValueError(f"A has {shape[1]} columns, not {self.shape[1]}")
            return arrays

        arrays = self._on_all_ranks(prepare)
        self._collective(lambda: self._product.replace(arrays))

    @property
    def choice(self) -> Record:
        """The `config` of the next call, its `match`, and the `trials` so far."""
        return Record(self._product.choice())

    def profile(self, reset: bool = False) -> Record:
        """The seconds of each phase and the counts, each with its `min`, `mean` and `max` over the ranks."""
        fields = self._collective(self._product.profile)
        if reset:
            self._product.reset_profile()
        return Record(fields)

    def linear_operator(self) -> Any:
        """A, for SciPy's solvers. Every rank runs the solver on the same whole vectors, and they share the products.

        A block of any width goes through in pieces of `cols` columns. The rows of the result are then gathered.
        """
        from scipy.sparse.linalg import LinearOperator  # type: ignore[import]

        rank = self.comm.rank
        own_b, own_c = (slice(sum(rows[:rank]), sum(rows[:rank + 1])) for rows in (self._b_rows, self._a_rows))

        def times(block: ArrayLike) -> Array:
            whole = as_matrix(block)
            width = whole.shape[1]
            result = numpy.empty((self.shape[0], width))
            for first in range(0, width, self.cols):
                piece = whole[own_b, first:first + self.cols]
                if piece.shape[1] == self.cols:
                    self.multiply(piece, result[own_c, first:first + self.cols])
                else:
                    padded = numpy.zeros((len(piece), self.cols))
                    padded[:, :piece.shape[1]] = piece
                    result[own_c, first:] = self.multiply(padded)[:, :piece.shape[1]]
            self.comm.Allgatherv(MPI.IN_PLACE, (result, [rows * width for rows in self._a_rows]))
            return result

        def refuse(block: ArrayLike) -> Array:
            raise NotImplementedError("the operator has no transpose; make another Product of A.T")

        return LinearOperator(self.shape, times, refuse, times, numpy.float64, refuse)
