#!/usr/bin/env python3
"""How time and memory grow with the input, through the command line.

    experiments/sizes.py inputs    each kind of file at one size and at ten times that
    experiments/sizes.py trials    a database of 10,000 trials and one of 100,000
"""
import os
import random
import sqlite3
import subprocess
import sys
import time
from pathlib import Path
from typing import Callable, Iterator

from study import CATUNE, run_named


def cost_of(line: str) -> tuple[float, float]:
    """Seconds, and the peak resident MB."""
    began = time.monotonic()
    run = subprocess.Popen([CATUNE, *line.split()], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    said = run.stderr.read()
    _, status, usage = os.wait4(run.pid, 0)
    if status != 0:
        sys.exit(f"catune {line}\n{said}")
    return time.monotonic() - began, usage.ru_maxrss / 1e3


def compare(name: str, small: tuple[float, float], large: tuple[float, float]) -> None:
    print(f"| {name} | {large[0]:.2f} | {large[0] / small[0]:.1f}x | {large[1]:.0f} | {large[1] / small[1]:.1f}x |", flush=True)


def matrix(n: int) -> Iterator[str]:
    yield f"%%MatrixMarket matrix coordinate real general\n{n // 10} {n // 10} {n}"
    yield from (f"{i // 10 + 1} {random.randrange(n // 10) + 1} {random.random():.6f}" for i in range(n))


def table(n: int) -> Iterator[str]:
    yield "x,y,z"
    yield from (f"{random.random():.6f},{random.random():.6f},{random.random():.6f}" for _ in range(n))


def mesh(n: int) -> Iterator[str]:
    yield from (f"v {i // 2} {i % 2} 0" for i in range(n))
    yield from (f"f {i} {i + 1} {i + 2}" for i in range(1, n - 1))


def edges(n: int) -> Iterator[str]:
    yield "source,target"
    yield from (f"n{i // 10},n{i // 100 * 10 + i % 10}" for i in range(n))


def timings(n: int) -> Iterator[str]:
    """Cases of ten configurations each."""
    yield "n,ranks,algorithm,c,seconds"
    for i in range(n):
        yield f"{1000 + i // 40},{256 << i // 10 % 4},{['ring', 'symmetric'][i % 2]},{1 << i // 2 % 5},{1 + random.random():.4f}"


def write(lines: Iterator[str]) -> None:
    with open("input", "w") as file:
        file.writelines(line + "\n" for line in lines)


def inputs() -> None:
    kinds: dict[str, tuple[Callable[[int], Iterator[str]], int, str]] = {
        "`predict`, entries of a matrix": (matrix, 10**6, "predict spmm matrix=input cols=8 algorithm=col-a --ranks 1"),
        "`predict`, rows of a table": (table, 500_000, "predict gram data=input --ranks 1"),
        "`predict`, particles": (table, 500_000, "predict nbody particles=input --ranks 1"),
        "`reorder`, nodes of a mesh": (mesh, 200_000, "reorder input -o ordered.obj"),
        "`cluster`, edges": (edges, 200_000, "cluster input")}
    for name, (lines, size, command) in kinds.items():
        costs = []
        for n in (size, 10 * size):
            write(lines(n))
            costs.append(cost_of(command))
        compare(f"{name}: {10 * size:,}", *costs)


def trials() -> None:
    commands = ["import input nbody --from far", "table -o best.yaml", "best best.yaml nbody n=1234 --ranks 512", "report",
                "merge catune.db --db all.db"]
    costs = []
    for n in (10_000, 100_000):
        Path(str(n)).mkdir()
        os.chdir(str(n))
        write(timings(n))
        costs.append([cost_of(command) for command in commands])
        assert sqlite3.connect("all.db").execute("SELECT count(*) FROM trials").fetchone() == (n,)
    for command, small, large in zip(commands, *costs):
        compare(f"`{command.split()[0]}`, trials: 100,000", small, large)


if __name__ == "__main__":
    run_named([inputs, trials], __doc__)
