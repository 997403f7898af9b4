"""The commands of the Python package, against the program's own answers."""
import json
import os
import subprocess
import sys
import tempfile
import unittest
from collections.abc import Mapping
from pathlib import Path

import numpy
import scipy.io
import scipy.sparse

import catune

CANNON = Path(__file__).resolve().parents[3] / "examples/algorithms/cannon.yaml"


def from_program(*words):
    return json.loads(subprocess.run([sys.executable, "-m", "catune", *words, "--json"], capture_output=True).stdout)


class Commands(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def test_predict_answers_as_the_program_does(self):
        answer = catune.predict("nbody", n=5000, ranks=96, machine="edison")
        self.assertEqual(dict(answer), from_program("predict", "nbody", "n=5000", "--ranks=96", "--machine=edison"))
        self.assertIsInstance(answer.best.config, Mapping)
        self.assertEqual(answer.best.seconds, answer.best.predicted.seconds.total)
        self.assertEqual(answer.to_pandas().total.min(), answer.best.seconds)

    def test_keywords_become_keys_and_options(self):
        answer = catune.predict("nbody", n=1e4, c=[2, 4], overlap=False, algorithm="ring", ranks=range(16, 49, 16),
                                ranks_per_node=numpy.int64(4))
        self.assertEqual([(case.ranks, case.ranks_per_node) for case in answer.cases], [(16, 4), (32, 4), (48, 4)])
        self.assertEqual(set(answer.to_pandas().c), {2, 4})
        with self.assertRaisesRegex(catune.UsageError, "3 cases"):
            answer.best
        # The key partition comes before the option --partition.
        sparse = catune.predict("spmm", rows=512, density=0.1, cols=8, algorithm="col-a", partition="nonzeros", ranks=4)
        self.assertEqual(sparse.best.config["partition"], "nonzeros")

    def test_errors_are_exceptions_with_the_cause(self):
        for cause, call in [("did you mean 'cutoff'", lambda: catune.predict("nbody", n=8, cutof=1, ranks=2)),
                            ("unknown kernel 'nbdy'", lambda: catune.tune("nbdy", ranks=2)),
                            ("unknown option '--quik'", lambda: catune.calibrate(quik=True)),
                            ("missing.yaml", lambda: catune.Table("missing.yaml")),
                            ("mean '--ranks-per-node'", lambda: catune.predict("nbody", n=8, ranks=2, rank_per_node=2)),
                            ("no list of values", lambda: catune.predict("nbody", n=8, ranks=[])),
                            ("an axis is", lambda: catune.map("nbody", x=("n", 2), y="ranks=2:4")),
                            ("list of words", lambda: catune.profile("ls -l", ranks=1))]:
            with self.subTest(cause), self.assertRaisesRegex(catune.UsageError, cause):
                call()

    def test_a_scipy_matrix_stands_for_its_file(self):
        matrix = scipy.sparse.random(300, 300, 0.05, random_state=1)
        scipy.io.mmwrite("a.mtx", matrix)
        answers = [catune.predict("spmm", matrix=each, cols=16, ranks=6).best for each in (matrix, Path("a.mtx"))]
        self.assertEqual(answers[0], answers[1])
        self.assertEqual(os.listdir(), ["a.mtx"])

    def test_tuning_leads_to_a_table_and_a_look_up(self):
        matrix = scipy.sparse.random(200, 200, 0.05, random_state=2)
        tuned = catune.tune("spmm", matrix=matrix, cols=8, ranks=1, machine="generic", trials=1, verify=True)
        self.assertLess(tuned.best.result.error, 1e-12)
        table = catune.table()
        self.assertEqual(list(table.to_pandas().seconds), [tuned.best.seconds])
        found = catune.Table(table).lookup("spmm", matrix=matrix.tocsc(), cols=8, ranks=1)
        self.assertEqual((found.match, found.config), ("exact", tuned.best.config))

    def test_a_calibration_serves_as_the_machine(self):
        try:
            machine = catune.calibrate("torus.yaml", on="sim:torus", ranks=4, quick=True, budget=20)
        except catune.UsageError as error:
            self.assertIn("SimGrid", str(error))
            self.skipTest("built without SimGrid")
        self.assertIn("flops_per_second", repr(machine))
        self.assertEqual(catune.predict(CANNON, n=512, ranks=4, machine=machine).cases[0].machine, "sim:torus")

    def test_profile_counts_a_program(self):
        program = "from mpi4py import MPI; [MPI.COMM_WORLD.Allreduce(MPI.IN_PLACE, [bytearray(80), MPI.DOUBLE]) " \
                  "for _ in range(7)]"
        calls = catune.profile([sys.executable, "-c", program], ranks=2).to_pandas().set_index("name")
        self.assertEqual(calls["count"].filter(like="llreduce").sum(), 14)

    def test_a_map_has_cells_and_a_picture(self):
        regimes = catune.map("nbody", x=("n", 256, 1e6), y="ranks=4:64", points=4, machine="generic")
        self.assertEqual(regimes.to_pandas().groupby("ranks").n.count().to_dict(), dict.fromkeys([4, 8, 16, 32, 64], 4))
        self.assertIn("image/svg+xml", regimes._repr_html_())

    def test_a_notebook_shows_text_as_text(self):
        Path("odd.yaml").write_text("name: odd\nparameters: {ranks_: ['<b>&'], total: [1]}\n"
                                    "plan: {grid: {i: ranks}, steps: [work: 1e6]}\n")
        answer = catune.predict("odd.yaml", ranks=2)
        self.assertIn("<td>&lt;b&gt;&amp;</td>", answer._repr_html_())
        self.assertEqual(answer.rows()[0]["key.total"], 1)


if __name__ == "__main__":
    unittest.main()
