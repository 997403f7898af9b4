#!/usr/bin/env python3
"""Keeps what a release has promised: its headers, examples, interface and stored data, and its answers from that data.

    tests/released/freeze.py PREFIX tests/released/VERSION

PREFIX is the release's installation. The data is written in the working folder, which must be empty. The files will
name both, and this host.
"""
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from interface import GENERIC, SOLVER, Catune, offered, output_of

FILES = {
    "solver.yaml": """format: 1
name: solver
problem: {n: 64}
parameters: {block: [16, 32], mode: [ring, tree]}
command: [sh, -c, 'echo Solved in $0.$1 s', '{block}', '{n}', '{mode}']
starts_ranks: true
output: {total: 'Solved in (\\S+) s'}
""",
    "sweep.yaml": """format: 1
on: sim:torus
machine: machine.yaml
tune:
  - {kernel: nbody, keys: {n: 512}, ranks: [4, 16], trials: 3}
  - {kernel: spmm, keys: {rows: 256, density: 0.02, cols: 8}, ranks: 8, trials: 3}
  - {kernel: fmm, keys: {n: 2000, digits: 3, algorithm: fmm}, ranks: 1, trials: 1}
""",
    "queue.yaml": """format: 1
name: queue
cores_per_node: 1
launch: [mpiexec, -n, '{ranks}']
job_variable: QUEUE_JOB
submit: [echo, '4711']
job_id: '^([0-9]+)'
status: [echo, queued]
states: {queued: queued, running: running, ended: ended}
""",
}
QUESTIONS = [f"best best.{form} {problem}" for form in ("yaml", "json") for problem in (
    "nbody n=512 --ranks 16", "spmm rows=256 density=0.02 cols=8 --ranks 8",
    "fmm n=2000 digits=3 --ranks 1", "solver n=64 --ranks 1")]
CONCORD = f"run concord samples=30 features=24 lambda1=0.3 tolerance=1e-10 --ranks 1 {GENERIC}"
TREEPM = ("run treepm n=64 softening=0.02 steps=4 subcycles=1 overload=3 interlace=off short_range=p3m leaf=16 "
          f"--ranks 1 {GENERIC}")


def write_job(catune):
    """One that has ended, and whose trials have not been collected."""
    catune.text(f"tune nbody n=96 algorithm=ring overlap=off --ranks 1 --on queue.yaml --detach {GENERIC}")
    mpi = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMPI_MCA_plm_rsh_agent": ""}
    subprocess.run(next(Path.cwd().glob("catune.db.jobs/*/job.sh")), env={**os.environ, **mpi, "QUEUE_JOB": "4711"},
                   check=True)


def write_checkpoints(catune):
    """Both are from the middle of a run."""
    catune.text(f"{TREEPM} --checkpoint treepm.h5 --checkpoint-every 0")
    Path("treepm.h5.previous").replace("treepm.h5")
    words = [catune.prefix / "bin/catune", *CONCORD.split(), "--checkpoint", "concord.bin", "--checkpoint-every", "0"]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        while not Path("concord.bin").exists():
            assert run.poll() is None, "concord wrote no checkpoint"
        first = Path("concord.bin").read_bytes()
        run.send_signal(signal.SIGINT)
    Path("concord.bin").write_bytes(first)


def main():
    prefix, kept = (Path(word).resolve() for word in sys.argv[1:])
    assert not any(Path.cwd().iterdir()), "the working folder is not empty"
    catune = Catune(prefix, Path.cwd())
    for name, text in FILES.items():
        Path(name).write_text(text)
    catune.text("calibrate --quick --on sim:torus --ranks 32 --db catune.db")
    for line in ("sweep sweep.yaml", f"tune {SOLVER} --ranks 1", "table -o best.yaml", "table -o best.json"):
        catune.text(line)
    answers = {"table": catune.json("table"), "best": {line: catune.json(line) for line in QUESTIONS}, "runs": {}}
    for line, checkpoint in ((CONCORD, "concord.bin"), (TREEPM, "treepm.h5")):
        answers["runs"][f"{line} --checkpoint {checkpoint}"] = catune.json(line)["cases"][0]["best"]["result"]
    write_checkpoints(catune)
    write_job(catune)

    shutil.copytree(Path.cwd(), kept / "data")
    shutil.copytree(prefix / "include", kept / "include")
    shutil.copytree(prefix / "share/doc/catune/examples", kept / "examples",
                    ignore=shutil.ignore_patterns("*.md", "*.py"))
    shutil.copy(prefix / "share/catune/catune_lookup.f90", kept / "include")
    (kept / "answers.json").write_text(json.dumps(answers, indent=1) + "\n")
    (kept / "interface.txt").write_text("".join(f"{line}\n" for line in sorted(offered(catune))))
    print(output_of(["du", "-sh", kept]))


if __name__ == "__main__":
    main()
