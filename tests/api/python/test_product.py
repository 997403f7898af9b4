"""catune.runtime against SciPy. Every rank runs every test."""
import tracemalloc
import unittest

import numpy
import scipy.sparse
from mpi4py import MPI
from numpy.testing import assert_allclose

import catune
from catune.runtime import Product, own_rows

COMM = MPI.COMM_WORLD
A = scipy.sparse.random(90, 70, 0.1, format="csr", random_state=1)
B = numpy.random.default_rng(1).normal(size=(70, 12))
ROWS, INNER = own_rows(COMM, 90), own_rows(COMM, 70)


def product_of(a, cols=4, **options):
    return Product(COMM, a, cols, b_rows=len(B[INNER]), **options)


class Products(unittest.TestCase):
    def test_every_form_of_a(self):
        wide = A[ROWS].copy()
        wide.indices, wide.indptr = wide.indices.astype(numpy.int64), wide.indptr.astype(numpy.int64)
        for a in A[ROWS], A[ROWS].tocoo(), wide, A[ROWS].toarray(), numpy.asfortranarray(A[ROWS].toarray()):
            assert_allclose(product_of(a) @ B[INNER, :4], A[ROWS] @ B[:, :4], atol=1e-13)

    def test_every_layout_of_b_and_c(self):
        product = product_of(A[ROWS], keys={"algorithm": "col-a", "c": [1, 3]})
        self.assertIn("algorithm=col-a", product.choice.config)
        for whole in (B[:, :4], B[:, ::3], B[:, 3::-1], numpy.asfortranarray(B)[:, 2:6], B[:, :4].astype("float32"),
                      numpy.broadcast_to(B[0, :4], (70, 4)), numpy.ones((70, 4), int)):
            for out in None, numpy.empty((30, 4), order="F"), numpy.empty((30, 9))[:, 1:5]:
                assert_allclose(product.multiply(whole[INNER], out), A[ROWS] @ whole, atol=1e-13)
        self.assertEqual(product.profile().calls, 21)
        assert_allclose(product_of(A[ROWS], 1) @ B[INNER, 5], A[ROWS] @ B[:, 5], atol=1e-13)

    def test_single_precision(self):
        for cols in 4, 5:
            product = product_of(A[ROWS], cols, keys={"precision": "single"})
            for b in B[INNER, :cols], B[INNER].astype("float32")[:, :cols]:
                self.assertEqual((product @ b).dtype, numpy.float32)
                for out in None, numpy.empty((30, cols)), numpy.empty((30, cols), "float32", order="F"):
                    assert_allclose(product.multiply(b, out), A[ROWS] @ B[:, :cols], atol=1e-5)
        with self.assertRaisesRegex(catune.Error, "array of doubles"):
            product_of(A[ROWS]).multiply(B[INNER, :4], numpy.empty((30, 4), "float32"))

    def test_a_rank_may_have_no_rows(self):
        own = slice(None) if COMM.rank == 1 else slice(0)
        product = Product(COMM, A[own], 12, b_rows=len(B[own]))
        assert_allclose(product @ B[own], A[own] @ B, atol=1e-13)

    def test_no_array_is_copied(self):
        product = Product(COMM, scipy.sparse.eye(3000 * COMM.size, format="csr")[own_rows(COMM, 3000 * COMM.size)], 16)
        b, out = numpy.ones((3000, 32))[:, :16], numpy.empty((3000, 16), order="F")
        tracemalloc.start()
        product.multiply(b, out)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        self.assertLess(peak, out.nbytes / 20)
        self.assertTrue((out == 1).all())

    def test_the_operator_takes_any_width(self):
        operator = product_of(A[ROWS]).linear_operator()
        for block in B[:, 0], B[:, :3], B[:, :4], B[:, :10], numpy.asfortranarray(B):
            assert_allclose(operator @ block, A @ block, atol=1e-13)

    def test_replace_and_trials(self):
        product = product_of(A[ROWS], trials=2, calls_per_trial=1)
        product.replace(2 * A[ROWS])
        for _ in range(4):
            assert_allclose(product @ B[INNER, :4], 2 * A[ROWS] @ B[:, :4], atol=1e-13)
        self.assertEqual((product.choice.match, len(product.choice.trials)), ("tuned", 2))

    def test_one_rank_fails_all(self):
        def on_last(bad, good):
            return bad if COMM.rank == COMM.size - 1 else good

        product, b = product_of(A[ROWS]), B[INNER, :4]
        for call in [lambda: product_of(on_last("text", A[ROWS])), lambda: product_of(A[ROWS], on_last(2.5, 4)),
                     lambda: product_of(on_last(1j * A[ROWS], A[ROWS])), lambda: product @ on_last(b[1:], b),
                     lambda: product @ on_last(1j * b, b), lambda: product.replace(on_last(None, A[ROWS])),
                     lambda: product.multiply(b, on_last(numpy.empty((30, 4), "float32"), None))]:
            with self.assertRaisesRegex(catune.Error, f"rank {COMM.size - 1}: "):
                call()
        with self.assertRaisesRegex(catune.Error, "70 columns, but the ranks have 90 rows of B"):
            Product(COMM, A[ROWS], 4)
        assert_allclose(product @ b, A[ROWS] @ B[:, :4], atol=1e-13)


if __name__ == "__main__":
    # A rank that fails alone must not leave the others waiting.
    if not unittest.main(exit=False, failfast=True).result.wasSuccessful():
        COMM.Abort(1)
