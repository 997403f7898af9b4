"""Small files under the names that the manual's commands use."""
import random
import re
import shutil
import sqlite3
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SIDE = 6  # of the mesh, whose nodes are also the variables of the samples
MELT = {"px": "*", "py": "*", "pz": "*", "cells": 5, "headroom": 1, "skin": 0.3, "steps": 20}
REFUSAL = "this cluster takes no jobs"
PROGRAMS = {"solver": 'echo "Solved in 0.$6 s"',
            "slurm/sinfo": "for i in $(seq 16); do echo \"n$i|all*|2:32:1|64|256000|(null)\"; done",
            "slurm/scontrol": "echo 'ClusterName = example'; echo 'MpiDefault = pmix'",
            "slurm/squeue": "", "slurm/srun": "exit 1", "slurm/sbatch": f"echo {REFUSAL} >&2; exit 1"}


def samples() -> str:
    draw = random.Random(1)
    rows = [",".join(f"v{i}" for i in range(SIDE * SIDE))]
    for _ in range(200):
        value, row = 0.0, []
        for _ in range(SIDE * SIDE):
            value = 0.5 * value + draw.gauss(0, 1)
            row.append(f"{value:.4f}")
        rows.append(",".join(row))
    return "\n".join(rows) + "\n"


def meshes() -> dict[str, str]:
    points = [(i % SIDE, i // SIDE) for i in range(SIDE * SIDE)]
    corners = [x + SIDE * y for x, y in points if max(x, y) < SIDE - 1]
    squares = [(i, i + 1, i + 1 + SIDE, i + SIDE) for i in corners]
    su2 = ["NDIME= 2", f"NELEM= {len(squares)}", *("9 {} {} {} {}".format(*each) for each in squares),
           f"NPOIN= {len(points)}", *(f"{x} {y}" for x, y in points), "NMARK= 0"]
    obj = [*(f"v {x} {y} 0" for x, y in points), *("f " + " ".join(str(i + 1) for i in each) for each in squares)]
    return {"wing.su2": "\n".join(su2) + "\n", "cortex.obj": "\n".join(obj) + "\n",
            "atlas.csv": "cluster\n" + "".join(f"{y // 2}\n" for _, y in points)}


def benchmarks() -> dict[str, str]:
    def rows(form: str, latency: float) -> str:
        return "".join(form.format(size=4**i, time=latency + 4**i / 5000) for i in range(1, 11))

    def imb(name: str, ranks: int, columns: str, form: str) -> str:
        return f"# Benchmarking {name}\n# #processes = {ranks}\n #bytes #repetitions {columns}\n" + rows(form, ranks / 4)

    def allreduce(ranks: int) -> str:
        return imb("Allreduce", ranks, "t_min[usec] t_max[usec] t_avg[usec]", "{size} 1000 {time} {time} {time}\n")

    return {"latency.out": "# OSU MPI Latency Test v7.4\n# Size Latency (us)\n" + rows("{size} {time}\n", 1.5),
            "allreduce.out": "# OSU MPI Allreduce Latency Test v7.4\n# Size Avg Latency(us)\n" + rows("{size} {time}\n", 9),
            "imb/pingpong.out": imb("PingPong", 2, "t[usec] Mbytes/sec", "{size} 1000 {time} 1.0\n"),
            "imb/allreduce.out": allreduce(48), "IMB_Allreduce_24.out": allreduce(24), "IMB_Allreduce_96.out": allreduce(96)}


def shown_in(page: str, first_line: str) -> str:
    """The indented block of a page that starts so."""
    block = re.search(rf"^    {re.escape(first_line)}\n(    .*\n)*", (ROOT / "docs" / page).read_text(), re.MULTILINE)
    return re.sub(r"^    ", "", block[0], flags=re.MULTILINE)


def write(folder: Path) -> None:
    draw = random.Random(2)
    sweep = "on: sim:torus\ntune: [{kernel: nbody, keys: {n: 256}, ranks: 4, trials: 1}]\n"
    files = {
        "cells.csv": samples(), "samples.csv": samples(), **meshes(), **benchmarks(),
        "stars.csv": "x,y,z\n" + "".join(f"{draw.random()},{draw.random()},{draw.random()}\n" for _ in range(2000)),
        "sweep.yaml": sweep, "study.yaml": sweep.partition("\n")[2],
        "grid.yaml": "groups: [{on: 'sim:torus', problems: [{kernel: nbody, keys: {n: 256}, ranks: 2}]}]\n",
        # The stand-in is no MPI program.
        "solver.yaml": shown_in("guides/own-program.md", "format: 1") + "runs_on: example\n",
        "in.melt": "".join(f"variable {name} index {value}\n" for name, value in MELT.items())
        + (ROOT / "examples/lammps/film.in").read_text(),
        "fat-tree.yaml": (ROOT / "experiments/machines/generic.yaml").read_text(),
        "summa.yaml": shown_in("guides/own-algorithm.md", "name: summa"),
        "runs.csv": shown_in("guides/timings.md", "ranks,nodes,n,run,seconds,solve,halo"),
        "times.csv": shown_in("guides/timings.md", "n,ranks,nodes,px,block,seconds,failure"),
        "timings.csv": "ranks,algorithm,c,seconds\n64,ring,1,0.004\n64,ring,4,0.001\n",
        "walls.csv": "user,algorithm,c,Wall (ms)\nlab,ring,1,4\nlab,ring,4,1\n"}
    matrix = "%%MatrixMarket matrix coordinate pattern general\n99 99 99\n" + "".join(f"{i} {i}\n" for i in range(1, 100))
    grid = (ROOT / "experiments/validation/grid.yaml").read_text()
    files |= {f"MATRICES/{name}": matrix for name in re.findall(r"[\w-]+\.mtx", grid)}
    files |= {name: f"#!/bin/sh\n{script}\n" for name, script in PROGRAMS.items()}
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    for name in PROGRAMS:
        (folder / name).chmod(0o755)
    for name in ("other.db", "torus.db"):
        with sqlite3.connect(folder / name) as database:
            database.executescript((ROOT / "tests/results/fixtures/format-1.sql").read_text())
    (folder / "catune.db").touch()  # so that it keeps every calibration
    (folder / "matrices").mkdir()
    for name in ("docs", "examples", "experiments", "results"):
        shutil.copytree(ROOT / name, folder / name)
